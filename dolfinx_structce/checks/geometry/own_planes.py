"""From the dofs of a cell on a surface to those of a flat element in the cell's own plane."""

import numpy as np

from ...arrays import Array
from ...elements.allman import PLATE_DOFS
from ...elements.polynomials import NODES
from ...system.modal.mode_basis import mode_dofs
from ...system.system import System


def to_own_planes(system: System) -> Array:
    """(cells, flat dofs, dofs): the strains of the natural modes, plus the cell's rigid motion."""
    sheets, cells = system.sheets, system.modal.elements.cells
    count, degree = sheets.dofs.shape[1], sheets.layout.degree
    system.modal.elements.modes(sheets.zeros())  # renews the rates
    flat = mode_dofs(cells["corners"], degree) @ cells["rates"][:, :, :count]

    moved = np.zeros((len(cells), 3, 3, count))  # by corner and axis
    for corner in range(3):
        for first, name in ((3 * corner, "moves"), (9 + 3 * corner, "swing_rates")):
            moved[:, corner, :, first : first + 3] = cells[name][:, corner].swapaxes(1, 2)
    gradient = np.einsum("cvj,cvid->cijd", cells["gradients"], moved)
    spin = (gradient[:, 1, 0] - gradient[:, 0, 1])[:, None] / 2
    nodes = NODES[: 3 * degree] @ (cells["corners"][:, 1:] - cells["corners"][:, :1])
    flat[:, 0:-PLATE_DOFS:2] += moved[:, :1, 0] - nodes[..., 1:] * spin
    flat[:, 1:-PLATE_DOFS:2] += moved[:, :1, 1] + nodes[..., :1] * spin
    flat[:, -PLATE_DOFS:-6] += moved[:, :, 2]
    flat[:, -6:] += np.tile(gradient[:, 2], (1, 3, 1))
    return flat
