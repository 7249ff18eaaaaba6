"""A cut along mesh edges: the nodal forces that cross it, and how the nodes on it can move."""

import numpy as np
from dolfinx import fem

from ...arrays import Array
from ...assembly.compat import add_vector, tabulated_form
from ...assembly.settings import changing
from ...elements import pairs, shell
from ...elements.polynomials import EDGES
from ...system.modal.modal_system import ModalSystem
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
        if isinstance(system, ModalSystem):
            add_vector(forces, system.elements.form(1, cells, chosen, system.u, interfaces.whole))
        else:
            _add_in_plane(forces, system, cells, chosen)
    sheets.summed(forces)
    if not isinstance(system, ModalSystem):
        for load, scaled in system.loads.on_cells:
            own = load._replace(forces=load.forces * mine[load.cells, None])
            forces -= (system.factor if scaled else 1.0) * own.nodal(sheets)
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
    if moved and isinstance(system, ModalSystem) and not system.constant_base:
        steps = system.u.x.array + _STEP * np.vstack([units, 0 * units[0]])
        *others, now = (system.elements.displacements(u, both, heights) for u in steps)
        places, rates = places + now, (np.array(others) - now) / _STEP
    else:
        rates = np.array([system.small_displacements(u, both, heights) for u in units])
    places[:, 1] -= places[:, 0]
    rates[:, :, 1] -= rates[:, :, 0]
    return places, rates.swapaxes(0, 1)


def freedom(system: System, corners: Array) -> Array:
    """The projectors on what no support holds of these corners' dofs. Collective."""
    sheets, springs = system.sheets, system.supports.springs
    dofs = sheets.vertex_dofs.reshape(-1, sheets.vertex_dofs.shape[2])[corners]
    free = ~system.fixed[dofs][:, :, None] * np.eye(dofs.shape[1])
    if sheets.total(len(springs)):
        across = sheets.zeros()
        for nodes, slots in ((slice(0, 3), slice(0, 2)), (slice(6, 9), slice(3, 5))):
            sign = np.sign(springs[:, nodes] @ [1.0, np.pi])[..., None]
            np.add.at(across, sheets.vertex_dofs[:, :, slots], sign * springs[:, nodes])
        sheets.summed(across)
        for slots in (slice(0, 2), slice(3, 5)):
            normal = across[dofs[:, slots]] * ~system.fixed[dofs[:, slots]]
            normal /= np.maximum(np.linalg.norm(normal, axis=1, keepdims=True), 1e-300)
            free[:, slots, slots] -= normal[:, :, None] * normal[:, None]
    return free


def _add_in_plane(forces: Array, system: System, cells: Array, chosen: Array) -> None:
    sheets, interfaces = system.sheets, system.interfaces
    integrals = [(shell.residual(), cells), interfaces.integral(1, chosen)]
    coefficients = [sheets.cell_index, system.u, fem.Function(sheets.space)]
    constants = [interfaces.whole]
    add_vector(forces, tabulated_form(sheets.space, 1, integrals, coefficients, constants, system))
    if (fields := system.expansion.values) is not None:
        expansion, integrals = sheets.zeros(), [(shell.expansion(), cells)]
        coefficients = [sheets.cell_index, fields]
        form = tabulated_form(sheets.space, 1, integrals, coefficients, constants, system)
        add_vector(expansion, form)
        forces -= expansion
