"""The shell at finite rotations, with its loads, as cell kernels.

With m the natural modes less those of the stress-free shape, the energy is ½ m·K m − f·m, where K
is the linear element's stiffness in that basis and f is the force of free expansion. With the
forces F = K m − f and J = ∂m/∂q, the tangent is Jᵀ K J + F·∂²m/∂q².

Coefficients: the cell's index, then u.
"""

from typing import Any

import numpy as np

from ...arrays import Array
from ..compiling import carray, compiled, kernel
from ..matrices import add_transposed, fill_product
from ..pairs import MIX, ONLY_MIX
from ..shell import SPRING_COUNT, add_springs
from .cells import (
    DOF_COUNT,
    ELASTIC,
    GEOMETRIC,
    LINEAR,
    LINEAR_ON_SURFACE,
    MODES,
    MOTION,
    PREDICTED,
    load_levels,
    nonlinear_tables,
)
from .loads import add_load_forces, add_load_stiffness, add_nodal_load
from .modes import add_mode_curvature, mode_gradients, strained
from .nodes import add_between_dofs, add_motion_curvature, add_slack_stiffness


@compiled
def _forces(cell: Any, strains: Array) -> Array:
    forces = np.empty(MODES)
    fill_product(forces, cell.K, strains)
    for mode in range(MODES):
        forces[mode] -= cell.expansion[mode]
    return forces


@compiled
def _add_springs(K: Array, cell: Any, c: Any, index: int) -> None:
    add_springs(K, c, index)
    if cell.family >= LINEAR_ON_SURFACE:
        add_slack_stiffness(K, cell)


@compiled
def _add_geometric_stiffness(K: Array, cell: Any, c: Any, on_modes: Array) -> None:
    settings, _, loads, _ = nonlinear_tables(c)
    share, on_y = settings[GEOMETRIC], np.zeros(MOTION)
    H, J = np.zeros((MOTION, MOTION)), mode_gradients(cell)
    for mode in range(MODES if settings[PREDICTED] else 0):
        on_modes[mode] = cell.predicted[mode]
    levels = load_levels(c)
    for which in range(len(levels) if cell.load >= 0 else 0):
        weight = levels[which]
        if weight:
            add_load_forces(on_y, on_modes, -weight, loads[cell.load + which], cell)
            add_load_stiffness(H, -weight, loads[cell.load + which], cell, J)
    add_mode_curvature(H, cell, on_modes)
    for i in range(MOTION if cell.load >= 0 or c[ONLY_MIX] else 0):
        for j in range(i + 1):
            symmetric = 0.0 if c[ONLY_MIX] else (H[i, j] + H[j, i]) / 2
            skew = (H[i, j] - H[j, i]) / 2 if c[MIX] else 0.0
            H[i, j], H[j, i] = symmetric + skew, symmetric - skew
    add_between_dofs(K, share, cell, H)
    if not c[ONLY_MIX]:
        add_transposed(on_y, J, on_modes)
        for k in range(MOTION):
            on_y[k] *= share
        add_motion_curvature(K, cell, on_y)


@kernel
def residual(b: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """Internal less external forces."""
    settings, cells, loads, _ = nonlinear_tables(c)
    cell = cells[int(w[0])]
    q = carray(w, 1 + DOF_COUNT[cell.family])[1:]
    forces, strains = carray(b, len(q)), strained(cell, q, settings[LINEAR])
    levels = load_levels(c)
    for which in range(len(levels) if cell.load >= 0 else 0):
        weight = levels[which]
        if weight:
            add_nodal_load(forces, -weight, loads[cell.load + which], cell)
    if settings[ELASTIC]:
        add_transposed(forces, cell.rates, _forces(cell, strains))
        if c[SPRING_COUNT] or cell.family >= LINEAR_ON_SURFACE:
            springs = np.zeros((len(q), len(q)))
            _add_springs(springs, cell, c, int(w[0]))
            add_transposed(forces, springs, q)


@kernel
def tangent(A: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """The tangent's symmetric part. MIX adds the loads' skew part; ONLY_MIX gives it alone."""
    settings, cells, _, _ = nonlinear_tables(c)
    cell = cells[int(w[0])]
    q = carray(w, 1 + DOF_COUNT[cell.family])[1:]
    K, strains = carray(A, (len(q), len(q))), strained(cell, q, settings[LINEAR])
    if settings[ELASTIC] and not c[ONLY_MIX]:
        whole = cell.rates.T @ (cell.K @ cell.rates)
        for i in range(len(q)):
            for j in range(len(q)):
                K[i, j] += whole[i, j]
        _add_springs(K, cell, c, int(w[0]))
    if settings[GEOMETRIC]:
        _add_geometric_stiffness(K, cell, c, _forces(cell, strains))
