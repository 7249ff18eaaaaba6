"""The strains and resultants of the shells on one rank."""

from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..elements.allman import PLATE_DOFS
from ..elements.polynomials import CUBIC, LAGRANGE, LINEAR
from ..elements.shell import FIELDS, SECTION, STRAINS
from ..system.system import System

# ∂/∂ξ and ∂/∂η of 1, ξ, η, ξ², ξη and η² at the centroid, which is their mean over a cell.
_MEAN_GRADIENT = np.array([[0, 3, 0, 2, 1, 0], [0, 0, 3, 0, 1, 2]]).T / 3
# Likewise ∂²/∂ξ², ∂²/∂ξ∂η and ∂²/∂η² of the terms from ξ² to η³.
_MEAN_HESSIAN = np.array([[6, 0, 0, 6, 2, 0, 0], [0, 3, 0, 0, 2, 2, 0], [0, 0, 6, 0, 0, 2, 6]]) / 3


class _MeanStrains:
    """From the cells' dofs to their mean strains."""

    def __init__(self, system: System) -> None:
        sheets, degree = system.sheets, system.layout.degree
        corners = sheets.vertices(sheets.cells)
        inverse = np.linalg.inv((corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1))
        self._inverse = inverse.transpose(1, 2, 0).copy()
        from_nodes = _MEAN_GRADIENT.T @ LAGRANGE[degree - 1, :, : 3 * degree]
        self._stretching = np.kron(from_nodes, np.eye(2))
        # From w, since the table's slopes are those of the slip, which may be eased.
        local = _MEAN_HESSIAN @ system.interfaces.shapes[:, LINEAR:CUBIC]
        (a, b), (c, d) = self._inverse
        to_axes = [[a * a, 2 * a * c, c * c], [b * b, 2 * b * d, d * d]]
        to_axes.append([2 * a * b, 2 * (a * d + b * c), 2 * c * d])
        self._bending = -np.transpose(to_axes, (2, 0, 1)) @ local[system.interfaces.column]

    def __call__(self, dofs: Array) -> Array:
        along_xi, along_eta = (self._stretching @ dofs[:, :-PLATE_DOFS].T).reshape(
            2, 2, 1, len(dofs)
        )
        (xx, xy), (yx, yy) = along_xi * self._inverse[0] + along_eta * self._inverse[1]
        bending = np.einsum("cid,cd->ci", self._bending, dofs[:, -PLATE_DOFS:])
        return np.column_stack([xx, yy, xy + yx, bending])


_known: WeakKeyDictionary[Sheets, _MeanStrains] = WeakKeyDictionary()


def mean_state(system: System) -> Array:
    """Each cell's mean (s, e) of `elements.shell`: strain, curvature, temperature and moisture."""
    if (strains := _known.get(system.sheets)) is None:
        strains = _known[system.sheets] = _MeanStrains(system)
    state = np.zeros((len(system.sheets.cells), SECTION))
    state[:, :STRAINS] = strains(system.kinematics.element_dofs())
    if (fields := system.expansion.values) is not None:
        nodes = fields.function_space.dofmap.list.reshape(-1, 3)
        state[:, STRAINS:] = fields.x.array.reshape(-1, FIELDS)[nodes].mean(axis=1)
    return state


def resultants(system: System, state: Array) -> tuple[Array, Array]:
    """N = ∫ σ dz and M = ∫ σ z dz of each cell, with z from the layer's local mid-plane."""
    stack, section = system.layout.stack, system.shells.section_of_cell
    both = np.einsum("cij,cj->ci", system.shells.sections[section, :STRAINS], state)
    offset = (stack.centres - stack.planes).ravel()[section]
    return both[:, :3], both[:, 3:] - offset[:, None] * both[:, :3]
