"""Refuse a user's conditions that a surface's slack dofs could not keep."""

import numpy as np

from ..discretise.constraints import MOVES
from ..discretise.held_nodes import node_numbers
from ..errors import InputError
from ..mesh.cells import place
from .system import System

_COUPLED = 1e-6
_MISFIT = 0.06  # of a prescribed displacement, as between two supports


def check_conditions(system: System) -> None:
    """A slack dof only follows others, so holding it alone would be a spring. Collective."""
    supports, sheets = system.supports, system.sheets
    if not system.user_bcs or supports.nodes is None:
        return
    vertices, first = np.unique(node_numbers(sheets.layout, sheets.layer, sheets.triangle), True)
    dofs, following = (
        sheets.vertex_dofs.reshape(-1, 2, 3)[first],
        supports.nodes.following[vertices],
    )
    added, values = sheets.zeros(), supports.values(system.levels_at(system.factor))
    for bc in system.user_bcs:
        added[bc.dof_indices()[0]] = 1.0
        bc.set(values)
    held, values = added[dofs] > 0, values[dofs]
    loose = ((np.abs(following) > _COUPLED) & ~system.fixed[dofs][:, :, None]).any(axis=3)
    misfit = np.abs((following @ values[..., None])[..., 0] - values)
    contrary = misfit > 1e-9 + _MISFIT * np.abs(values).max(axis=2, keepdims=True)
    wrong = np.argwhere(held & (loose | contrary))
    found = [(int(vertices[vertex]), int(kind)) for vertex, kind, _ in wrong]
    if not (found := [part for part in sheets.comm.allgather(min(found, default=None)) if part]):
        return
    (vertex, kind), points = min(found), sheets.layout.surface.points
    at = f"add_bc: at the node {place(points[vertex % len(points)])}"
    if kind == MOVES:
        raise InputError(
            f"{at}, a support holds a direction that is oblique to the axes, and a condition "
            "cannot override it. Hold all three displacements to suit it, or use a Support"
        )
    raise InputError(
        f"{at}, the rotations depend on each other, since a smooth shell does not turn about its "
        "normal. Hold all three, with no part along the normal or against a support, or use a "
        "Support"
    )
