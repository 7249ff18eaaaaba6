"""A cut along mesh edges: the nodal forces that cross it, and how the nodes on it can move."""

import numpy as np

from ...arrays import Array
from ...assembly.compat import add_vector
from ...assembly.settings import changing
from ...elements import pairs
from ...elements.polynomials import EDGES
from ...system.flat import FlatKinematics
from ...system.system import System

_STEP = 1e-7  # of the finite differences


def forces_on(system: System, triangles: Array) -> Array:
    """What the rest of the part exerts on the columns over these triangles, with damage held.

    A mid-side force goes to the edge's ends, so that a vertex stands for half of each edge.
    Collective.
    """
    sheets, interfaces, forces = system.sheets, system.interfaces, system.sheets.zeros()
    mine = np.isin(sheets.triangle, triangles)
    cells, chosen = sheets.cells[mine], np.flatnonzero(mine[interfaces.cells[:, 0]])
    with changing(interfaces.whole, pairs, {"frozen": True}):
        add_vector(forces, system.kinematics.form(1, cells, chosen, interfaces.whole))
    if is_flat := isinstance(system.kinematics, FlatKinematics):
        forces -= system.shells.expansion(system.expansion.values, cells)
    sheets.summed(forces)
    for load, group in system.loads.on_cells if is_flat else ():
        own = load._replace(forces=load.forces * mine[load.cells, None])
        forces -= system.loads.levels[group] * own.nodal(sheets)
    if sheets.layout.surface.in_plane and sheets.layout.degree == 2:
        nodes, halves = sheets.dofs[cells, :12].reshape(-1, 6, 2), sheets.zeros()
        # Columns that share an edge balance its force, so this moves those on the cut only.
        count = sheets.summed(np.bincount(nodes[:, 3:].ravel(), minlength=len(forces)) * 1.0)
        middle = forces[nodes[:, 3:]] / count[nodes[:, 3:]]
        np.add.at(halves, nodes[:, EDGES], np.repeat(middle[:, :, None] / 2, 2, axis=2))
        forces += sheets.summed(halves)
    return forces


def motion(system: System, corners: Array, moved: bool) -> tuple[Array, Array]:
    """Each corner's position and normal, (n, 2, 3), and their rates by its dofs, (n, dofs, 2, 3).

    They are those at u if `moved` and rotations are finite, and else those of the perfect part.
    """
    sheets, both = system.sheets, np.column_stack([corners, corners])
    heights = np.tile([0.0, 1.0], (len(corners), 1))
    units = np.zeros((sheets.vertex_dofs.shape[2], len(system.force)))
    for dof, step in enumerate(units):
        step[sheets.vertex_dofs[:, :, dof]] = 1.0
    places = sheets.positions(both, heights)
    if moved and system.finite:
        steps = system.u.x.array + _STEP * np.vstack([units, 0 * units[0]])
        *others, now = (system.modal.elements.displacements(u, both, heights) for u in steps)
        places, rates = places + now, (np.array(others) - now) / _STEP
    else:
        rates = np.array([system.kinematics.small_displacements(u, both, heights) for u in units])
    places[:, 1] -= places[:, 0]
    rates[:, :, 1] -= rates[:, :, 0]
    return places, rates.swapaxes(0, 1)


def freedom(system: System, corners: Array) -> Array:
    """The projectors on what no support holds of these corners' dofs. Collective."""
    sheets, count = system.sheets, system.sheets.vertex_dofs.shape[2]
    dofs, columns = sheets.vertex_dofs.reshape(-1, count)[corners], []
    for dof in range(count):
        unit = sheets.zeros()
        unit[sheets.vertex_dofs[:, :, dof]] = 1.0
        columns.append((system.supports.free_part(unit * ~system.fixed) * ~system.fixed)[dofs])
    return np.stack(columns, axis=2)
