"""A load as forces on cells, and those as weights on the dofs.

Each is the work of a force on the frame of Allman's element, so a line load is the paper's TᵀQ*.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..discretise.entity_sets import EntitySet, check_slopes, entity_set, turns_about
from ..discretise.stack import Stack
from ..elements.polynomials import LAGRANGE, QUADRATIC
from ..elements.shell import face_shapes
from ..errors import InputError
from ..mesh.cells import place
from ..mesh.planform import edge_keys
from ..model.conditions import MOTIONS, Load

_DRILLS = 0.1  # the share of a moment about the normal beyond which it is no rounding of the mesh


class CellForces(NamedTuple):
    """Forces on some of this rank's cells. A cell may be listed several times.

    Attributes:
        means: Of each cubic monomial, over where the force acts.
        forces: The totals on u, v, w and the two slopes, in the cell's axes.
        offsets: Of where they act, above the plane of the cell's dofs.
        turning: Whether they turn with the surface.
        own_w: Whether they act on Allman's cubic, as an opening does, and not on the frame.
        drilling: The moments about the cell's normal, which leans against those of its corners.
    """

    cells: Array
    means: Array
    forces: Array
    offsets: Array
    turning: bool = False
    own_w: bool = False
    drilling: Array | float = 0.0

    def shapes(self, sheets: Sheets) -> Array:
        """The `face_shapes` on which they do work."""
        return face_shapes(sheets.vertices(self.cells), self.own_w, np.zeros(len(self.cells)))

    def nodal(self, sheets: Sheets) -> Array:
        """The weights of their work at small rotations in the plane. Collective."""
        degree, forces, means = sheets.layout.degree, self.forces.copy(), self.means
        forces[:, 3:] -= self.offsets[:, None] * forces[:, :2]
        slopes = (forces[:, 3:, None] * means[:, None, :QUADRATIC]).reshape(-1, 2 * QUADRATIC)
        terms = np.hstack([forces[:, 2:3] * means, slopes])
        plate = np.einsum("kt,ktd->kd", terms, self.shapes(sheets))
        nodal = means[:, :QUADRATIC] @ LAGRANGE[degree - 1, :, : 3 * degree]
        membrane = (nodal[:, :, None] * forces[:, None, :2]).reshape(-1, 6 * degree)
        vector = sheets.zeros()
        np.add.at(vector, sheets.dofs[self.cells], np.hstack([membrane, plate]))
        return sheets.summed(vector)


def mean_of(sheets: Sheets, key: str, where: EntitySet, quantity: str) -> CellForces:
    """The forces whose work is the mean of a displacement, slope or rotation over a set."""
    if quantity.startswith("slope"):
        check_slopes(sheets.layout, key, where)
    component, sign = MOTIONS[quantity]
    if turns_about(sheets.layout.surface.frames[where.triangles, 2], np.eye(6)[component, 3:]):
        raise InputError(
            f"{key}.quantity: {quantity} is about the surface's normal here, and a shell has no "
            "such rotation; probe the displacements of two points instead"
        )
    intensity = _in_cell_axes(sheets, where, sign * np.eye(6)[component] / where.measure.sum())
    return _on_cells(sheets, where, intensity, where.shares[:, :, None, None] * np.eye(5), False)


def forces_of(sheets: Sheets, key: str, load: Load) -> CellForces:
    """A load's forces."""
    assert load.region is not None
    planform = sheets.layout.planform
    where = entity_set(sheets.layout, key, load.region, load.layer)
    split = _split(sheets.layout.stack, where.shares)
    if load.line_moment is not None:
        assert where.normals is not None
        edges, boundary = (
            edge_keys(planform.region(r).entities) for r in (load.region, "boundary")
        )
        if not np.isin(edges, boundary).all():
            raise InputError(
                f"{key}: line_moment needs an edge of the part, and {load.region!r} runs inside "
                "it; use moment = [mx, my] there"
            )
        intensity = np.pad(-load.line_moment * where.normals, ((0, 0), (3, 1)))
        return _on_cells(sheets, where, intensity, split, True)
    if load.pressure is not None:
        intensity = -load.pressure * np.eye(6)[2]
        return _on_cells(sheets, where, intensity, split, True)
    moment = np.array((*(load.moment or ()), 0.0, 0.0, 0.0)[:3])
    _check_moment(sheets, key, where, moment)
    given = np.array([*(load.force or load.line_force or (0, 0, 0)), *moment])
    intensity = _in_cell_axes(
        sheets, where, given / (1 if load.line_force else where.measure.sum())
    )
    turning = load.moment is not None
    return _on_cells(sheets, where, intensity, split, turning)


def _in_cell_axes(sheets: Sheets, where: EntitySet, load: Array) -> Array:
    """From a force and a moment to what acts on u, v, w, the slopes and the turn about w."""
    frames = sheets.layout.surface.frames[where.triangles]
    moment = frames @ load[3:]
    return np.column_stack([frames @ load[:3], -moment[:, 1], moment[:, 0], moment[:, 2]])


def _check_moment(sheets: Sheets, key: str, where: EntitySet, moment: Array) -> None:
    surface = sheets.layout.surface
    drilling = np.abs(surface.normals[where.triangles] @ moment) * where.nodes[:, :3]
    if drilling.max() > (1e-3 if surface.is_flat else _DRILLS) * np.linalg.norm(moment):
        raise InputError(
            f"{key}.moment: at {place(surface.centre(where.triangles[drilling.argmax() // 3]))} "
            "it turns about the surface's normal, which a shell cannot carry at a node. Apply it "
            "as a couple of forces, or use line_moment along a curved edge"
        )


def _split(stack: Stack, shares: Array) -> Array:
    """From a load to each layer's part of it: (zones, layers, 5, 5).

    Within a sublaminate, a force is a uniform stress and a moment a linear one, so that the number
    of its shells makes no difference. The faces of a sandwich take a moment as a couple.
    """
    together = (stack.sublaminate[:, None] == stack.sublaminate) | stack.core.any()
    total = shares @ together
    within = shares / np.where(total > 0, total, 1.0)
    height = stack.centres - (within * stack.centres) @ together
    own = stack.spread
    inertia = np.where(total > 0, (within * (own + height**2)) @ together, 1.0)
    split = shares[:, :, None, None] * np.eye(5)
    for axis in range(2):
        split[:, :, axis, 3 + axis] = -shares * height / inertia
        split[:, :, 3 + axis, 3 + axis] *= own / inertia
    return split


def _on_cells(
    sheets: Sheets, where: EntitySet, intensity: Array, split: Array, turning: bool
) -> CellForces:
    """split × intensity, which is in the cells' axes, on the layers' own mid-planes."""
    stack = sheets.layout.stack
    cells, zone = sheets.cell[:, where.triangles].T, stack.zone[where.triangles]
    which, layer = np.nonzero((where.shares[zone] > 0) & (cells >= 0))
    totals, zone = (where.measure[:, None] * intensity)[which], zone[which]
    forces = np.einsum("kij,kj->ki", split[zone, layer], totals[:, :5])
    offsets, drilling = (stack.centres - stack.planes)[zone, layer], where.shares[zone, layer]
    cells, means = cells[which, layer], where.means[which]
    return CellForces(cells, means, forces, offsets, turning, drilling=drilling * totals[:, 5])
