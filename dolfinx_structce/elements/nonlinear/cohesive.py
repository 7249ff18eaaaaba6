"""The cohesive element at finite rotations, as interior-facet kernels on (lower cell, upper cell).

`pair_modes` gives its opening. Then the law and the history work as they do at small rotations.

Coefficients: the cell's index, then u.
"""

from typing import Any

import numpy as np

from ...arrays import Array
from ..cohesive import fill_stiffness, fill_tractions
from ..compiling import carray, compiled, kernel
from ..pairs import ONLY_MIX, tables
from ..shell import SHAPE_ROWS
from .cells import DOF_COUNT, ELASTIC, GEOMETRIC, LINEAR, NEGLIGIBLE, PREDICTED, nonlinear_tables
from .modes import move
from .pair_modes import (
    LOWER,
    PAIR_MODES,
    add_geometric_stiffness,
    add_nodal_forces,
    fill_mode_forces,
    fill_mode_rates,
    fill_modes,
    fill_opening,
    gradients,
    opening_matrix,
)


@compiled
def move_pair(pair: Any, c: Any, q: Array) -> None:
    """Bring the kinematics of its two cells to the dofs q."""
    (settings, cells, _, _), count = nonlinear_tables(c), len(q) // 2
    move(cells[pair.lower], q[:count], not settings[LINEAR])
    move(cells[pair.upper], q[count:], not settings[LINEAR])


@compiled
def open_pair(delta: Array, index: int, c: Any, q: Array) -> None:
    """Move a pair to the dofs q, and fill in its Δ."""
    pair, (settings, cells, _, given) = tables(c)[1][index], nonlinear_tables(c)
    both, modes = (cells[pair.lower], cells[pair.upper]), np.empty(PAIR_MODES)
    move_pair(pair, c, q)
    if settings[LINEAR]:
        fill_mode_rates(modes, pair, both, q)
    else:
        fill_modes(modes, pair, both)
    fill_opening(delta, pair, both, modes)
    for row in range(0 if settings[LINEAR] else SHAPE_ROWS):
        delta[row] -= given[index, 0, row]


@compiled
def _pair(w: Any, c: Any) -> tuple[int, Array]:
    """The pair's index and its dofs."""
    count = DOF_COUNT[nonlinear_tables(c)[1][0].family]
    return tables(c)[2][int(w[0])], carray(w, 2 + 2 * count)[2:]


@compiled
def _has_forces(forces: Array, pair: Any, both: Any, c: Any, delta: Array, weight: float) -> bool:
    """Fill in weight × the tractions' forces on the modes, unless there are none."""
    moments = np.empty((SHAPE_ROWS, 1))
    if not fill_tractions(moments, delta, pair, c):
        return False
    fill_mode_forces(forces, pair, both, moments[:, 0])
    for k in range(PAIR_MODES):
        forces[k] *= weight * pair.area
    return True


@kernel
def residual(b: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """∫ (∂Δ/∂q)ᵀ t dA."""
    (index, q), delta, forces = _pair(w, c), np.empty(SHAPE_ROWS), np.empty(PAIR_MODES)
    pair, cells = tables(c)[1][index], nonlinear_tables(c)[1]
    both = cells[pair.lower], cells[pair.upper]
    open_pair(delta, index, c, q)
    if _has_forces(forces, pair, both, c, delta, 1.0):
        add_nodal_forces(carray(b, len(q)), pair, both, forces)


@kernel
def tangent(A: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """The derivative of the residual, as the settings have it."""
    (index, q), (settings, cells, _, given) = _pair(w, c), nonlinear_tables(c)
    K, M = carray(A, (len(q), len(q))), np.empty((SHAPE_ROWS, SHAPE_ROWS))
    delta, forces = np.empty(SHAPE_ROWS), np.empty(PAIR_MODES)
    pair = tables(c)[1][index]
    both = cells[pair.lower], cells[pair.upper]
    open_pair(delta, index, c, q)
    if settings[ELASTIC] and fill_stiffness(M, delta, pair, c):
        for i in range(SHAPE_ROWS):
            for j in range(SHAPE_ROWS):
                M[i, j] *= pair.area
        G = opening_matrix(pair, both) @ gradients(pair, both)
        np.dot(G.T, M @ G, K)
    if settings[PREDICTED]:
        delta = given[index, 1]
    share = 0.0 if c[ONLY_MIX] else settings[GEOMETRIC]
    if share and _has_forces(forces, pair, both, c, delta, share):
        largest = 0.0
        for k in range(LOWER):
            largest = max(largest, abs(forces[k]))
        if largest * np.sqrt(pair.area) >= settings[NEGLIGIBLE]:
            add_geometric_stiffness(K, pair, both, forces)
