"""The strains and resultants of the shells on one rank."""

from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..assembly.system import System
from ..elements.allman import PLATE_DOFS
from ..elements.polynomials import CUBIC, LAGRANGE, QUADRATIC
from ..elements.shell import FIELDS, SECTION, STRAINS

# ∂/∂ξ and ∂/∂η of 1, ξ, η, ξ², ξη and η² at the centroid, which is their mean over a cell.
_MEAN_GRADIENT = np.array([[0, 3, 0, 2, 1, 0], [0, 0, 3, 0, 1, 2]]).T / 3

_inverses: WeakKeyDictionary[Sheets, Array] = WeakKeyDictionary()


def _polynomials(system: System) -> tuple[Array, Array]:
    """The monomial coefficients of each cell's (u, v) and slope, but for a rigid motion."""
    degree, q, interfaces = system.layout.degree, system.element_dofs(), system.interfaces
    nodal = q[:, :-PLATE_DOFS].reshape(-1, 3 * degree, 2).transpose(0, 2, 1)
    slope = np.einsum(
        "ctd,cd->ct", interfaces.shapes[interfaces.column, CUBIC:], q[:, -PLATE_DOFS:]
    )
    return nodal @ LAGRANGE[degree - 1, :, : 3 * degree].T, slope.reshape(-1, 2, QUADRATIC)


def _inverse_jacobians(sheets: Sheets) -> Array:
    if sheets not in _inverses:
        corners = sheets.vertices(sheets.cells)
        _inverses[sheets] = np.linalg.inv((corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1))
    return _inverses[sheets]


def mean_state(system: System) -> Array:
    """Each cell's mean (s, e) of `elements.shell`: strain, curvature, temperature and moisture."""
    inverse = _inverse_jacobians(system.sheets)
    membrane, slope = _polynomials(system)
    state = np.zeros((len(inverse), SECTION))
    for first, field in ((0, membrane), (3, -slope)):
        gradient = field @ _MEAN_GRADIENT @ inverse
        state[:, first], state[:, first + 1] = gradient[:, 0, 0], gradient[:, 1, 1]
        state[:, first + 2] = gradient[:, 0, 1] + gradient[:, 1, 0]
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
