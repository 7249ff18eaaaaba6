"""Fields as Functions on the layered mesh, with a value for each cell or for each corner."""

from numbers import Integral

import numpy as np
from dolfinx import fem

from ..arrays import Array
from ..discretise.held_nodes import node_numbers
from ..errors import InputError
from ..system.system import System
from .interlaminar.recovery import Recovery
from .layers import mean_state
from .plies import patches
from .points import COLUMNS, pairs_of, survey

_PLY_FIELDS = ("stress", "strain", "interlaminar")
_LAYER_FIELDS = ("displacement", "link", "axes")


def interface_function(system: System, name: str, interface: int | str = 1) -> fem.Function:
    """A field of an interface, on the cells below and above it, and zero elsewhere.

    "damage", "spent" and "mode_mix" are scalars. "opening" and "traction" are vectors
    (normal, along x, along y).
    """
    _check_name(name, "an interface", tuple(COLUMNS))
    chosen = pairs_of(system, interface)
    means = survey(system, chosen).means[:, COLUMNS[name]]
    values = np.zeros((len(system.sheets.cells), *means.shape[1:]))
    values[system.interfaces.cells[chosen]] = means[:, None]
    return _function(system, name, values)


def ply_function(
    system: System, name: str, ply: int, recovery: Recovery | None = None
) -> fem.Function:
    """The "stress" or "strain" (11, 22, 12) of a ply, numbered from 1 at the bottom.

    It is the mean through the ply, on the cells of the layer that holds it, and zero elsewhere.
    "interlaminar" is (normal, along x, along y) on its top face, on the layer that holds that.
    """
    _check_name(name, "a ply", _PLY_FIELDS)
    count = len(system.layout.stack.laminate.plies)
    if isinstance(ply, bool) or not isinstance(ply, Integral) or not 1 <= ply <= count:
        raise InputError(f"ply: there is no ply {ply!r}; they run from 1 at the bottom to {count}")
    state = mean_state(system)
    values = np.zeros((len(state), 3))
    parts = patches(system, int(ply) - 1)
    if name == "interlaminar":
        tops = (recovery or Recovery(system)).on_tops(state)
        for patch in {patch.place[0]: patch for patch in parts}.values():  # the highest in a zone
            values[patch.cells] = tops[patch.place]
        return _function(system, name, values)
    for patch in parts:
        values[patch.cells] = state[patch.cells] @ getattr(patch, name).mean(axis=0).T
    return _function(system, name, values)


def layer_function(system: System, name: str) -> fem.Function:
    """The shells' "displacement", their "link" from the point that u moves, or their "axes"."""
    _check_name(name, "a layer", _LAYER_FIELDS)
    sheets, supports = system.sheets, system.supports
    if name == "axes":
        return _function(system, name, sheets.layout.surface.frames[sheets.triangle])
    values = np.zeros((len(sheets.cells), 3, 3))
    if name == "displacement":
        values = system.kinematics.displacements(sheets.corners, 0.0)
    elif supports.nodes is not None:
        nodes, normals = supports.nodes, sheets.layout.surface.normals[sheets.triangle]
        at = node_numbers(sheets.layout, sheets.layer, sheets.triangle)
        values = sheets.plane[:, None, None] * normals - nodes.height[at, None] * nodes.normal[at]
    function = fem.Function(fem.functionspace(sheets.mesh, ("DG", 1, (3,))), name=name)
    function.x.array.reshape(-1, 3)[function.function_space.dofmap.list.reshape(-1, 3)] = values
    return function


def _check_name(name: str, owner: str, known: tuple[str, ...]) -> None:
    if name not in known:
        raise InputError(f"name: {owner} has no field {name!r}; its fields are {', '.join(known)}")


def _function(system: System, name: str, values: Array) -> fem.Function:
    space = system.sheets.cell_index.function_space
    if values.ndim > 1:
        space = fem.functionspace(space.mesh, ("DG", 0, values.shape[1:]))
    function = fem.Function(space, name=name)
    function.x.array.reshape(-1, *values.shape[1:])[space.dofmap.list.ravel()] = values
    return function
