"""A pair's natural modes and its opening Δ at finite rotations, with their derivatives.

At each vertex, d leads from the lower face to the upper one, e is their mean unit normal, and Fx
and Fy are the means of the two cells' tangents. The gap and the slips there are

    gap = d·e        slip = F·(d − gap e).

Δ interpolates these linearly, and adds what the linear element makes of both cells' angles and
bubbles. So faces that bend alike do not open, whatever their curvature.

`both` is the lower and the upper cell, which have been moved. Dofs are in the same order.
"""

from typing import Any

import numpy as np

from ...arrays import Array
from ..compiling import compiled, plain
from ..matrices import add_transposed, fill_product
from ..pairs import START
from ..polynomials import CUBIC, LAGRANGE, QUADRATIC
from ..shell import SHAPE_ROWS
from .cells import ANGLES, BUBBLES, DOF_COUNT, EDGE_BUBBLES, MODES, MOTION, NORMALS
from .modes import add_mode_curvature, mode_gradients
from .nodes import add_between_dofs, add_motion_curvature, add_on_dofs, fill_motion_rate
from .vectors import (
    AXES,
    Vector,
    add_at,
    add_projection_curvature,
    blend,
    dot,
    projection,
    stretching,
    times,
    vector_at,
)

# The modes: the gap and the slips at each vertex, the lower cell's angles, the upper one's, and the
# differences of their bubbles.
LOWER, _UPPER, _BUBBLES, PAIR_MODES = 9, 15, 21, 27
_D, _M, _F, _VERTEX = 0, 3, 6, 12  # a vertex's variables: d, the sum of the normals, Fx and Fy

type Variables = tuple[Vector, Vector, Vector, Vector]


@plain
def _changes(pair: Any, both: Any, below: Array, above: Array, vertex: int) -> Variables:
    """What these motions of the two cells add to a vertex's variables."""
    at, lower, upper = NORMALS + 3 * vertex, stretching(both[0], below), stretching(both[1], above)
    turned = blend(pair.h_lower, vector_at(below, at), pair.h_upper, vector_at(above, at))
    apart = blend(1.0, vector_at(above, 3 * vertex), -1.0, vector_at(below, 3 * vertex))
    return (
        blend(1.0, apart, -1.0, turned),
        blend(1.0, vector_at(below, at), 1.0, vector_at(above, at)),
        blend(0.5, lower[0], 0.5, upper[0]),
        blend(0.5, lower[1], 0.5, upper[1]),
    )


@plain
def _variables(pair: Any, both: Any, vertex: int) -> Variables:
    d, m, Fx, Fy = _changes(pair, both, both[0].y, both[1].y, vertex)
    below, above = both[0].shifts[vertex], both[1].shifts[vertex]
    return (
        blend(1.0, d, 1.0, (above[0] - below[0], above[1] - below[1], 0.0)),
        blend(1.0, m, 2.0, AXES[2]),
        blend(1.0, Fx, 1.0, AXES[0]),
        blend(1.0, Fy, 1.0, AXES[1]),
    )


@plain
def _gradient(variables: Variables, f: Vector) -> Variables:
    """Of f·(gap, slips)."""
    d, m, Fx, Fy = variables
    F, (gap, unit, by_m) = blend(f[1], Fx, f[2], Fy), projection(d, m)
    (tilt, _, tilt_by_m), slip = projection(F, m), blend(1.0, d, -gap, unit)
    return (
        blend(1.0, F, f[0] - tilt, unit),
        blend(f[0] - tilt, by_m, -gap, tilt_by_m),
        times(f[1], slip),
        times(f[2], slip),
    )


@plain
def _add_on_motion(
    on_y: Array, pair: Any, cell: Any, side: int, vertex: int, forces: Variables
) -> None:
    """Take forces on a vertex's variables to the motion of the lower or the upper cell."""
    sign, h = (1.0, pair.h_upper) if side else (-1.0, pair.h_lower)
    add_at(on_y, 3 * vertex, sign, forces[0])
    add_at(on_y, NORMALS + 3 * vertex, 1.0, blend(1.0, forces[1], -h, forces[0]))
    for other in range(3):
        along = cell.gradients[other]
        add_at(on_y, 3 * other, 0.5, blend(along[0], forces[2], along[1], forces[3]))


@plain
def fill_modes(modes: Array, pair: Any, both: Any) -> None:
    """The modes."""
    for vertex in range(3):
        d, m, Fx, Fy = _variables(pair, both, vertex)
        gap, unit, _ = projection(d, m)
        slip = blend(1.0, d, -gap, unit)
        modes[3 * vertex], modes[3 * vertex + 1] = gap, dot(Fx, slip)
        modes[3 * vertex + 2] = dot(Fy, slip)
    lower, upper = both[0].modes, both[1].modes
    for k in range(6):
        modes[LOWER + k], modes[_UPPER + k] = lower[ANGLES + k], upper[ANGLES + k]
        modes[_BUBBLES + k] = upper[BUBBLES + k] - lower[BUBBLES + k]


@compiled
def fill_mode_rates(modes: Array, pair: Any, both: Any, step: Array) -> None:
    """`gradients` @ step, without forming that matrix."""
    count, moved = len(step) // 2, np.empty((2, MOTION))
    for side in range(2):
        own = step[side * count : (side + 1) * count]
        fill_motion_rate(moved[side], both[side], own)
        at = LOWER + 6 * side
        fill_product(modes[at : at + 6], both[side].rates[ANGLES:], own)
    for k in range(6):
        modes[_BUBBLES + k] = moved[1, EDGE_BUBBLES + k] - moved[0, EDGE_BUBBLES + k]
    for vertex in range(3):
        variables = _variables(pair, both, vertex)
        rates = _changes(pair, both, moved[0], moved[1], vertex)
        for k in range(3):
            by = _gradient(variables, AXES[k])
            along = dot(by[2], rates[2]) + dot(by[3], rates[3])
            modes[3 * vertex + k] = dot(by[0], rates[0]) + dot(by[1], rates[1]) + along


@compiled
def add_nodal_forces(b: Array, pair: Any, both: Any, forces: Array) -> None:
    """b += `gradients`ᵀ forces, without forming that matrix."""
    count, on_y = len(b) // 2, np.zeros((2, MOTION))
    for vertex in range(3):
        on_vertex = _gradient(_variables(pair, both, vertex), vector_at(forces, 3 * vertex))
        for side in range(2):
            _add_on_motion(on_y[side], pair, both[side], side, vertex, on_vertex)
    for side in range(2):
        own = b[side * count : (side + 1) * count]
        for k in range(6):
            on_y[side, EDGE_BUBBLES + k] = (2 * side - 1) * forces[_BUBBLES + k]
            for dof in range(count):
                own[dof] += forces[LOWER + 6 * side + k] * both[side].rates[ANGLES + k, dof]
        add_on_dofs(own, both[side], on_y[side])


@compiled
def gradients(pair: Any, both: Any) -> Array:
    """∂modes/∂q."""
    (lower, upper), count = both, DOF_COUNT[both[0].family]
    rates, on_y = np.zeros((PAIR_MODES, 2 * count)), np.empty(MOTION)
    for vertex in range(3):
        variables = _variables(pair, both, vertex)
        for k in range(3):
            by = _gradient(variables, AXES[k])
            for side in range(2):
                on_y.fill(0.0)
                _add_on_motion(on_y, pair, both[side], side, vertex, by)
                add_on_dofs(rates[3 * vertex + k, side * count :], both[side], on_y)
    for k in range(6):
        for dof in range(count):
            rates[LOWER + k, dof] = lower.rates[ANGLES + k, dof]
            rates[_UPPER + k, count + dof] = upper.rates[ANGLES + k, dof]
            rates[_BUBBLES + k, dof] = -lower.rates[BUBBLES + k, dof]
            rates[_BUBBLES + k, count + dof] = upper.rates[BUBBLES + k, dof]
    return rates


@plain
def fill_opening(delta: Array, pair: Any, both: Any, modes: Array) -> None:
    """The coefficients of Δ for these modes. For speed, the next two spell this map out again."""
    lower, upper = both[0].bending, both[1].bending
    for row in range(SHAPE_ROWS):
        below = above = 0.0
        for k in range(6):
            below += lower[row, k] * modes[LOWER + k]
            above += upper[row, k] * modes[_UPPER + k]
        delta[row] = above - below if row < CUBIC else pair.h_lower * below + pair.h_upper * above
    for k in range(9):
        for term in range(3):
            delta[START[k % 3] + term] += LAGRANGE[0, term, k // 3] * modes[k]
    for k in range(6):
        for term in range(QUADRATIC):
            delta[START[1 + k % 2] + term] += LAGRANGE[1, term, 3 + k // 2] * modes[_BUBBLES + k]


@plain
def fill_mode_forces(forces: Array, pair: Any, both: Any, moments: Array) -> None:
    """The transpose of `fill_opening`, for forces on the coefficients of Δ."""
    forces.fill(0.0)
    for row in range(SHAPE_ROWS):
        below, above = (-1.0, 1.0) if row < CUBIC else (pair.h_lower, pair.h_upper)
        for k in range(6):
            forces[LOWER + k] += below * moments[row] * both[0].bending[row, k]
            forces[_UPPER + k] += above * moments[row] * both[1].bending[row, k]
    for k in range(9):
        for term in range(3):
            forces[k] += LAGRANGE[0, term, k // 3] * moments[START[k % 3] + term]
    for k in range(6):
        for term in range(QUADRATIC):
            forces[_BUBBLES + k] += LAGRANGE[1, term, 3 + k // 2] * moments[START[1 + k % 2] + term]


@compiled
def opening_matrix(pair: Any, both: Any) -> Array:
    """The matrix of `fill_opening`."""
    B = np.zeros((SHAPE_ROWS, PAIR_MODES))
    for row in range(SHAPE_ROWS):
        below, above = (-1.0, 1.0) if row < CUBIC else (pair.h_lower, pair.h_upper)
        for k in range(6):
            B[row, LOWER + k] = below * both[0].bending[row, k]
            B[row, _UPPER + k] = above * both[1].bending[row, k]
    for k in range(9):
        for term in range(3):
            B[START[k % 3] + term, k] = LAGRANGE[0, term, k // 3]
    for k in range(6):
        for term in range(QUADRATIC):
            B[START[1 + k % 2] + term, _BUBBLES + k] = LAGRANGE[1, term, 3 + k // 2]
    return B


@compiled
def _curvature(variables: Variables, f: Vector) -> Array:
    """The Hessian of f·(gap, slips) in the vertex's variables."""
    (d, m, Fx, Fy), H = variables, np.zeros((_VERTEX, _VERTEX))
    (gap, unit, by_m), (tilt, _, tilt_by_m) = (
        projection(d, m),
        projection(blend(f[1], Fx, f[2], Fy), m),
    )
    gap_rate, tilt_rate = np.zeros(_VERTEX), np.zeros(_VERTEX)
    add_at(gap_rate, _D, 1.0, unit)
    add_at(gap_rate, _M, 1.0, by_m)
    add_at(tilt_rate, _M, 1.0, tilt_by_m)
    add_projection_curvature(H, f[0] - tilt, d, m, _D, _M)
    for k, F in enumerate((Fx, Fy)):
        add_at(tilt_rate, _F + 3 * k, f[1 + k], unit)
        add_projection_curvature(H, -f[1 + k] * gap, F, m, _F + 3 * k, _M)
        for axis in range(3):
            H[_D + axis, _F + 3 * k + axis] += f[1 + k]
            H[_F + 3 * k + axis, _D + axis] += f[1 + k]
    for i in range(_VERTEX):
        for j in range(_VERTEX):
            H[i, j] -= gap_rate[i] * tilt_rate[j] + tilt_rate[i] * gap_rate[j]
    return H


@compiled
def _variable_gradients(pair: Any, both: Any, count: int) -> Array:
    """∂/∂q of the variables of all three vertices."""
    Z, moved = np.empty((3 * _VERTEX, 2 * count)), np.zeros((2, MOTION))
    step = np.zeros(count)
    for column in range(2 * count):
        side, dof = divmod(column, count)
        step[dof] = 1.0
        fill_motion_rate(moved[side], both[side], step)
        for vertex in range(3):
            for k, rate in enumerate(_changes(pair, both, moved[0], moved[1], vertex)):
                for axis in range(3):
                    Z[vertex * _VERTEX + 3 * k + axis, column] = rate[axis]
        step[dof] = 0.0
        moved[side].fill(0.0)
    return Z


@compiled
def add_geometric_stiffness(K: Array, pair: Any, both: Any, forces: Array) -> None:
    """K += forces · ∂²modes/∂q²."""
    count, on_y = len(K) // 2, np.zeros((2, MOTION))
    Z, HZ = _variable_gradients(pair, both, count), np.empty((3 * _VERTEX, 2 * count))
    for vertex in range(3):
        variables, f = _variables(pair, both, vertex), vector_at(forces, 3 * vertex)
        for side in range(2):
            _add_on_motion(on_y[side], pair, both[side], side, vertex, _gradient(variables, f))
        rows = slice(vertex * _VERTEX, (vertex + 1) * _VERTEX)
        np.dot(_curvature(variables, f), Z[rows], HZ[rows])
    whole, on_modes = Z.T @ HZ, np.zeros(MODES)
    for side in range(2):
        H, block = np.zeros((MOTION, MOTION)), np.zeros((count, count))
        for k in range(6):
            on_modes[ANGLES + k] = forces[LOWER + 6 * side + k]
        add_mode_curvature(H, both[side], on_modes)
        add_between_dofs(block, 1.0, both[side], H)
        add_transposed(on_y[side], mode_gradients(both[side]), on_modes)
        add_motion_curvature(block, both[side], on_y[side])
        for i in range(count):
            for j in range(count):
                whole[side * count + i, side * count + j] += block[i, j]
    for i in range(2 * count):
        for j in range(2 * count):
            K[i, j] += whole[i, j]
