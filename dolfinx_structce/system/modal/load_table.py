"""Forces on cells as the rows that `elements.nonlinear.loads` reads."""

import numpy as np

from ...arrays import Array
from ...assembly.sheets import Sheets
from ...discretise.surface import SLOPE_AXES
from ...elements.nonlinear.cells import ANGLES, BUBBLES, LOAD
from ...elements.polynomials import CUBIC, LAGRANGE, QUADRATIC
from ...terms.cell_forces import CellForces
from ...terms.kinematics import GroupedLoads
from .mode_basis import angle_shapes

_REALS = LOAD.itemsize // 8


def load_rows(sheets: Sheets, load: CellForces) -> Array:
    """A row for each listed cell. At small rotations they do the work of `load.nodal`."""
    rows, count, means = np.zeros(len(load.cells), LOAD), len(load.cells), load.means[:, :QUADRATIC]
    forces, offsets = load.forces[:, :3], load.offsets[:, None]
    shapes = angle_shapes(sheets.vertices(load.cells), load.shapes(sheets))
    on_vertices, on_bubbles = means @ LAGRANGE[0, :, :3], means @ LAGRANGE[1, :, 3:]
    on_angles = np.einsum("kt,kta->ka", load.means, shapes[:, :CUBIC])
    moments = load.forces[:, 3:] - offsets * forces[:, :2]
    slopes = shapes[:, CUBIC:].reshape(count, 2, QUADRATIC, 6)
    rows["on_modes"][:, ANGLES:BUBBLES] = np.einsum("ki,kt,kita->ka", moments, means, slopes)
    at_vertices = on_vertices[:, :, None] * forces[:, None]
    if load.turning:
        rows["turning"] = at_vertices
        rows["curving"] = -sheets.plane[load.cells, None, None] * at_vertices[:, :, :2]
        rows["on_modes"][:, ANGLES:BUBBLES] += on_angles * forces[:, 2:]
        in_plane = on_bubbles[:, :, None] * forces[:, None, :2]
        rows["on_modes"][:, BUBBLES:] = in_plane.reshape(count, 6)
    else:
        moments, flat = load.forces[:, 3:], at_vertices.reshape(count, 9)
        rows["fixed"] = np.hstack([flat, offsets * flat])
        rows["on_angles"] = on_angles[:, :, None] * forces[:, None]
        rows["on_bubbles"] = on_bubbles[:, :, None] * forces[:, None]
    moments = moments @ SLOPE_AXES
    moments[:, 2] = load.drilling
    rows["moments"] = on_vertices[:, :, None] * moments[:, None]
    return rows


def load_table(sheets: Sheets, loads: GroupedLoads, groups: int) -> tuple[Array, Array]:
    """The loaded cells, and for each a row with its loads of each group."""
    cells = np.unique(np.concatenate([sheets.cells[:0], *(load.cells for load, _ in loads)]))
    table = np.zeros((len(cells), groups, _REALS))
    for load, group in loads:
        rows = load_rows(sheets, load).view(float).reshape(-1, _REALS)
        np.add.at(table[:, group], np.searchsorted(cells, load.cells), rows)
    return cells, table.view(LOAD).ravel()
