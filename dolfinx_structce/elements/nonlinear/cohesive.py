"""The cohesive element at finite rotations, as interior-facet kernels on (lower cell, upper cell).

At each vertex, d leads from the lower face to the upper one, e is their mean unit normal, and Fx
and Fy are the means of the two cells' tangents. The gap and the slips there are

    gap = d·e        slip = F·(d − gap e).

Δ interpolates these linearly, and adds what the linear element makes of both cells' angles and
bubbles. So faces that bend alike do not open, whatever their curvature. Then the law and the
history work as they do at small rotations.

Coefficients: the cell's index, then u. y is the lower cell's motion, then the upper one's.
"""

from typing import Any

import numpy as np

from ...arrays import Array
from ..cohesive import fill_stiffness, fill_tractions
from ..compiling import carray, compiled, kernel, plain
from ..pairs import ONLY_MIX, START, tables
from ..polynomials import CUBIC, LAGRANGE, QUADRATIC
from ..shell import SHAPE_ROWS
from .cells import (
    ANGLES,
    BUBBLES,
    DOF_COUNT,
    EDGE_BUBBLES,
    ELASTIC,
    GEOMETRIC,
    LINEAR,
    MODES,
    MOTION,
    NEGLIGIBLE,
    NORMALS,
    PREDICTED,
    nonlinear_tables,
)
from .modes import add_mode_curvature, mode_gradients, move, normal
from .nodes import add_between_dofs, add_motion_curvature, add_on_dofs
from .shell import add_transposed
from .vectors import (
    Vector,
    add_at,
    add_projection_curvature,
    blend,
    dot,
    projection,
    tangents,
    vector_at,
)

# The element's modes: the gap and the slips at each vertex, the lower cell's angles, the upper
# one's, and the differences of their bubbles.
_LOWER, _UPPER, _BUBBLES, _PAIR_MODES = 9, 15, 21, 27
_D, _M, _F, _VERTEX = 0, 3, 6, 12  # a vertex's variables: d, the sum of the normals, Fx and Fy


@plain
def _vertex(
    pair: Any, lower: Any, upper: Any, vertex: int
) -> tuple[Vector, Vector, Vector, Vector]:
    at, below, above = NORMALS + 3 * vertex, tangents(lower), tangents(upper)
    turned = blend(pair.h_lower, vector_at(lower.y, at), pair.h_upper, vector_at(upper.y, at))
    apart = blend(1.0, vector_at(upper.y, 3 * vertex), -1.0, vector_at(lower.y, 3 * vertex))
    shift = lower.shifts[vertex], upper.shifts[vertex]
    apart = blend(1.0, apart, 1.0, (shift[1][0] - shift[0][0], shift[1][1] - shift[0][1], 0.0))
    return (
        blend(1.0, apart, -1.0, turned),
        blend(1.0, normal(lower, vertex), 1.0, normal(upper, vertex)),
        blend(0.5, below[0], 0.5, above[0]),
        blend(0.5, below[1], 0.5, above[1]),
    )


@plain
def _add_on_motion(
    on_y: Array, pair: Any, cell: Any, side: int, vertex: int, forces: Array
) -> None:
    """Take forces on a vertex's variables to the motion of the lower or the upper cell."""
    sign, h = (1.0, pair.h_upper) if side else (-1.0, pair.h_lower)
    for axis in range(3):
        on_y[3 * vertex + axis] += sign * forces[_D + axis]
        on_y[NORMALS + 3 * vertex + axis] += forces[_M + axis] - h * forces[_D + axis]
        for other in range(3):
            along_x = cell.gradients[other, 0] * forces[_F + axis]
            on_y[3 * other + axis] += (
                along_x + cell.gradients[other, 1] * forces[_F + 3 + axis]
            ) / 2


@compiled
def _vertex_gradients(d: Vector, m: Vector, Fx: Vector, Fy: Vector) -> Array:
    """Of the gap, of the two slips, and of Fx·e and Fy·e, by the vertex's variables."""
    rates, (gap, unit, by_m) = np.zeros((5, _VERTEX)), projection(d, m)
    add_at(rates[0], _D, 1.0, unit)
    add_at(rates[0], _M, 1.0, by_m)
    for k, F in enumerate((Fx, Fy)):
        tilt, _, tilt_by_m = projection(F, m)
        add_at(rates[1 + k], _D, 1.0, blend(1.0, F, -tilt, unit))
        add_at(rates[1 + k], _M, -1.0, blend(gap, tilt_by_m, tilt, by_m))
        add_at(rates[1 + k], _F + 3 * k, 1.0, blend(1.0, d, -gap, unit))
        add_at(rates[3 + k], _M, 1.0, tilt_by_m)
        add_at(rates[3 + k], _F + 3 * k, 1.0, unit)
    return rates


@compiled
def _opening_shapes(pair: Any, lower: Any, upper: Any) -> Array:
    """The coefficients of Δ for each of the element's modes."""
    B = np.zeros((SHAPE_ROWS, _PAIR_MODES))
    for component in range(3):
        for vertex in range(3):
            for term in range(3):
                B[START[component] + term, 3 * vertex + component] = LAGRANGE[0, term, vertex]
    for k in range(6):
        for row in range(SHAPE_ROWS):
            B[row, _LOWER + k] = (-1.0 if row < CUBIC else pair.h_lower) * lower.bending[row, k]
            B[row, _UPPER + k] = (1.0 if row < CUBIC else pair.h_upper) * upper.bending[row, k]
        for term in range(QUADRATIC):
            B[START[1 + k % 2] + term, _BUBBLES + k] = LAGRANGE[1, term, 3 + k // 2]
    return B


@compiled
def opening(index: int, c: Any, q: Array) -> tuple[Array, Array]:
    """Move a pair's cells to the dofs q. Gives its Δ, and its `_opening_shapes`."""
    pair, (settings, cells, _, given) = tables(c)[1][index], nonlinear_tables(c)
    lower, upper, count = cells[pair.lower], cells[pair.upper], len(q) // 2
    B, at = _opening_shapes(pair, lower, upper), np.zeros(len(q)) if settings[LINEAR] else q
    move(lower, at[:count])
    move(upper, at[count:])
    if settings[LINEAR]:
        return B @ (pair_rates(index, c) @ q), B
    modes = np.empty(_PAIR_MODES)
    for vertex in range(3):
        d, m, Fx, Fy = _vertex(pair, lower, upper, vertex)
        gap, unit, _ = projection(d, m)
        slip = blend(1.0, d, -gap, unit)
        modes[3 * vertex], modes[3 * vertex + 1] = gap, dot(Fx, slip)
        modes[3 * vertex + 2] = dot(Fy, slip)
    for k in range(6):
        modes[_LOWER + k], modes[_UPPER + k] = lower.modes[ANGLES + k], upper.modes[ANGLES + k]
        modes[_BUBBLES + k] = upper.modes[BUBBLES + k] - lower.modes[BUBBLES + k]
    delta = B @ modes
    for row in range(SHAPE_ROWS):
        delta[row] -= given[index, 0, row]
    return delta, B


@compiled
def pair_rates(index: int, c: Any) -> Array:
    """∂modes/∂q of a pair whose cells have been moved."""
    pair, cells = tables(c)[1][index], nonlinear_tables(c)[1]
    lower, upper, count = cells[pair.lower], cells[pair.upper], DOF_COUNT[cells[0].family]
    rates, on_y = np.zeros((_PAIR_MODES, 2 * count)), np.empty(MOTION)
    for vertex in range(3):
        gradients = _vertex_gradients(*_vertex(pair, lower, upper, vertex))
        for k in range(3):
            for side, cell in enumerate((lower, upper)):
                on_y.fill(0.0)
                _add_on_motion(on_y, pair, cell, side, vertex, gradients[k])
                add_on_dofs(rates[3 * vertex + k, side * count :], cell, on_y)
    for k in range(6):
        for dof in range(count):
            rates[_LOWER + k, dof] = lower.rates[ANGLES + k, dof]
            rates[_UPPER + k, count + dof] = upper.rates[ANGLES + k, dof]
            rates[_BUBBLES + k, dof] = -lower.rates[BUBBLES + k, dof]
            rates[_BUBBLES + k, count + dof] = upper.rates[BUBBLES + k, dof]
    return rates


@compiled
def _vertex_curvature(
    d: Vector, m: Vector, Fx: Vector, Fy: Vector, f: Vector
) -> tuple[Array, Array]:
    """The Hessian and the gradient of f·(gap, slips) in the vertex's variables."""
    rates, H = _vertex_gradients(d, m, Fx, Fy), np.zeros((_VERTEX, _VERTEX))
    gap, tilt = projection(d, m)[0], projection(blend(f[1], Fx, f[2], Fy), m)[0]
    add_projection_curvature(H, f[0] - tilt, d, m, _D, _M)
    for k, F in enumerate((Fx, Fy)):
        add_projection_curvature(H, -f[1 + k] * gap, F, m, _F + 3 * k, _M)
        for axis in range(3):
            H[_D + axis, _F + 3 * k + axis] += f[1 + k]
            H[_F + 3 * k + axis, _D + axis] += f[1 + k]
        for i in range(_VERTEX):
            for j in range(_VERTEX):
                H[i, j] -= f[1 + k] * (
                    rates[0, i] * rates[3 + k, j] + rates[3 + k, i] * rates[0, j]
                )
    gradient = np.empty(_VERTEX)
    for i in range(_VERTEX):
        gradient[i] = dot(f, (rates[0, i], rates[1, i], rates[2, i]))
    return H, gradient


@compiled
def _add_geometric_stiffness(K: Array, pair: Any, c: Any, forces: Array) -> None:
    """K += forces · ∂²modes/∂q²."""
    cells, count = nonlinear_tables(c)[1], len(K) // 2
    both = cells[pair.lower], cells[pair.upper]
    on_y, forced = np.zeros((2, MOTION)), np.empty(MOTION)
    unit = np.zeros((_VERTEX, _VERTEX))
    for k in range(_VERTEX):
        unit[k, k] = 1.0
    Z, HZ = np.zeros((3 * _VERTEX, 2 * count)), np.empty((3 * _VERTEX, 2 * count))
    for vertex in range(3):
        d, m, Fx, Fy = _vertex(pair, both[0], both[1], vertex)
        H, gradient = _vertex_curvature(d, m, Fx, Fy, vector_at(forces, 3 * vertex))
        rows = slice(vertex * _VERTEX, (vertex + 1) * _VERTEX)
        for side in range(2):
            _add_on_motion(on_y[side], pair, both[side], side, vertex, gradient)
            for k in range(_VERTEX):
                forced.fill(0.0)
                _add_on_motion(forced, pair, both[side], side, vertex, unit[k])
                add_on_dofs(Z[rows.start + k, side * count :], both[side], forced)
        np.dot(H, Z[rows], HZ[rows])
    whole, on_modes = Z.T @ HZ, np.zeros(MODES)
    for side in range(2):
        H, block = np.zeros((MOTION, MOTION)), np.zeros((count, count))
        for k in range(6):
            on_modes[ANGLES + k] = forces[_LOWER + 6 * side + k]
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


@compiled
def _add_nodal_forces(b: Array, pair: Any, c: Any, forces: Array) -> None:
    """b += `pair_rates`ᵀ forces, without forming those rates."""
    cells, count = nonlinear_tables(c)[1], len(b) // 2
    lower, upper = cells[pair.lower], cells[pair.upper]
    on_y, on_vertex = np.zeros((2, MOTION)), np.empty(_VERTEX)
    for vertex in range(3):
        on_vertex.fill(0.0)
        gradients = _vertex_gradients(*_vertex(pair, lower, upper, vertex))
        add_transposed(on_vertex, gradients, forces[3 * vertex : 3 * vertex + 3])
        for side, cell in enumerate((lower, upper)):
            _add_on_motion(on_y[side], pair, cell, side, vertex, on_vertex)
    for side, cell in enumerate((lower, upper)):
        own = b[side * count : (side + 1) * count]
        for k in range(6):
            on_y[side, EDGE_BUBBLES + k] = (2 * side - 1) * forces[_BUBBLES + k]
            for dof in range(count):
                own[dof] += forces[_LOWER + 6 * side + k] * cell.rates[ANGLES + k, dof]
        add_on_dofs(own, cell, on_y[side])


@compiled
def _pair(w: Any, c: Any) -> tuple[int, Array]:
    """The pair's index and its dofs."""
    count = DOF_COUNT[nonlinear_tables(c)[1][0].family]
    return tables(c)[2][int(w[0])], carray(w, 2 + 2 * count)[2:]


@compiled
def _mode_forces(pair: Any, c: Any, delta: Array, B: Array, weight: float) -> Array:
    """The tractions' forces on the modes, or nothing."""
    moments = np.empty((SHAPE_ROWS, 1))
    if not fill_tractions(moments, delta, pair, c):
        return np.empty(0)
    forces = np.zeros(_PAIR_MODES)
    for row in range(SHAPE_ROWS):
        for k in range(_PAIR_MODES):
            forces[k] += weight * pair.area * moments[row, 0] * B[row, k]
    return forces


@kernel
def residual(b: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """∫ (∂Δ/∂q)ᵀ t dA."""
    index, q = _pair(w, c)
    delta, B = opening(index, c, q)
    forces = _mode_forces(tables(c)[1][index], c, delta, B, 1.0)
    if len(forces):
        _add_nodal_forces(carray(b, len(q)), tables(c)[1][index], c, forces)


@kernel
def tangent(A: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """The derivative of the residual, as the settings have it."""
    (index, q), settings = _pair(w, c), nonlinear_tables(c)[0]
    pair, K = tables(c)[1][index], carray(A, (len(q), len(q)))
    (delta, B), M = opening(index, c, q), np.empty((SHAPE_ROWS, SHAPE_ROWS))
    if settings[ELASTIC] and fill_stiffness(M, delta, pair, c):
        for i in range(SHAPE_ROWS):
            for j in range(SHAPE_ROWS):
                M[i, j] *= pair.area
        G = B @ pair_rates(index, c)
        np.dot(G.T, M @ G, K)
    if settings[GEOMETRIC] and not c[ONLY_MIX]:
        if settings[PREDICTED]:
            delta = nonlinear_tables(c)[3][index, 1]
        forces, largest = _mode_forces(pair, c, delta, B, settings[GEOMETRIC]), 0.0
        for k in range(min(len(forces), _LOWER)):
            largest = max(largest, abs(forces[k]))
        if len(forces) and largest * np.sqrt(pair.area) >= settings[NEGLIGIBLE]:
            _add_geometric_stiffness(K, pair, c, forces)
