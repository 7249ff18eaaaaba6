"""A cell's natural modes, which no rigid motion changes, with their derivatives by the motion y.

An edge from vertex i to j has the chord length l and the unit chord t. Its modes are the angles
α = −asin(n·t) by which its ends turn against the chord, the change of its arc length

    s = l (1 + (2 αi² − αi αj + 2 αj²) / 30),

and its bubbles. The bowing term in s couples bending to stretching with one constraint an edge, so
it cannot lock.
"""

from typing import Any

import numpy as np

from ...arrays import Array
from ..compiling import compiled, plain
from ..matrices import fill_product
from ..polynomials import EDGES
from .cells import ANGLES, BUBBLES, EDGE_BUBBLES, MODES, MOTION, NORMALS
from .nodes import add_on_edge, add_on_vertex, set_motion
from .vectors import (
    Vector,
    add_at,
    add_projection_curvature,
    blend,
    dot,
    length,
    projection,
    times,
    vector_at,
)

_EDGE = 9  # an edge's variables: its chord, then the normals at its ends


@plain
def normal(cell: Any, vertex: int) -> Vector:
    """n."""
    y, at = cell.y, NORMALS + 3 * vertex
    return y[at], y[at + 1], 1 + y[at + 2]


@plain
def _chord(cell: Any, edge: int) -> tuple[Vector, float]:
    """The chord, and its change of length without the cancellation of two square roots."""
    i, j, corners, y = EDGES[edge, 0], EDGES[edge, 1], cell.corners, cell.y
    first = (corners[j, 0] - corners[i, 0], corners[j, 1] - corners[i, 1], 0.0)
    moved = blend(1.0, vector_at(y, 3 * j), -1.0, vector_at(y, 3 * i))
    chord = blend(1.0, first, 1.0, moved)
    lengths = length(chord) + length(first)
    return chord, dot(moved, blend(1.0, chord, 1.0, first)) / lengths


@plain
def _bowing(start: float, end: float) -> tuple[float, float, float]:
    """s / l − 1, and its derivatives by the two angles."""
    value = (2 * start**2 - start * end + 2 * end**2) / 30
    return value, (4 * start - end) / 30, (4 * end - start) / 30


@plain
def _edge_gradients(cell: Any, edge: int) -> Any:
    """Of s, αi and αj: each by the chord, by ni and by nj."""
    chord, at, none = _chord(cell, edge)[0], ANGLES + 2 * edge, (0.0, 0.0, 0.0)
    l, bowing = length(chord), _bowing(cell.modes[at], cell.modes[at + 1])
    start, end = (
        _angle_gradients(normal(cell, EDGES[edge, 0]), chord),
        _angle_gradients(normal(cell, EDGES[edge, 1]), chord),
    )
    bowed = blend(l * bowing[1], start[0], l * bowing[2], end[0])
    arc = (
        blend((1 + bowing[0]) / l, chord, 1.0, bowed),
        times(l * bowing[1], start[1]),
        times(l * bowing[2], end[1]),
    )
    return arc, (start[0], start[1], none), (end[0], none, end[1])


@plain
def _angle_gradients(n: Vector, chord: Vector) -> tuple[Vector, Vector, float, float]:
    """Of α, by the chord and by n. Then n·t, and the derivative of α by that."""
    sine, by_normal, by_chord = projection(n, chord)
    rate = -1 / np.sqrt(1 - sine**2)
    return times(rate, by_chord), times(rate, by_normal), sine, rate


@plain
def move(cell: Any, q: Array, finite: bool) -> None:
    """Bring the cell's kinematics to the dofs q, or to rest unless rotations are `finite`."""
    same = True
    for dof in range(len(q)):
        value = q[dof] if finite else 0.0
        same &= cell.q[dof] == value
        cell.q[dof] = value
    if same:
        return
    set_motion(cell)
    cell.rates.fill(0.0)
    for edge in range(3):
        (chord, stretch), at = _chord(cell, edge), ANGLES + 2 * edge
        for end in range(2):
            cell.modes[at + end] = -np.arcsin(projection(normal(cell, EDGES[edge, end]), chord)[0])
            cell.modes[BUBBLES + 2 * edge + end] = cell.y[EDGE_BUBBLES + 2 * edge + end]
            add_on_edge(cell.rates[BUBBLES + 2 * edge + end], cell, edge, 1.0 - end, float(end))
        cell.modes[edge] = stretch + length(chord) * _bowing(cell.modes[at], cell.modes[at + 1])[0]
        for k, by in enumerate(_edge_gradients(cell, edge)):
            row = cell.rates[at + k - 1 if k else edge]
            add_on_vertex(row, cell, EDGES[edge, 0], times(-1.0, by[0]), by[1])
            add_on_vertex(row, cell, EDGES[edge, 1], by[0], by[2])


@compiled
def strained(cell: Any, q: Array, linear: float) -> Array:
    """Give the modes less the stress-free ones, and move the cell unless it is `linear`."""
    move(cell, q, not linear)
    strains = np.empty(MODES)
    if linear:
        fill_product(strains, cell.rates, q)
    else:
        for mode in range(MODES):
            strains[mode] = cell.modes[mode] - cell.unstressed[mode]
    return strains


@compiled
def mode_gradients(cell: Any) -> Array:
    """J = ∂modes/∂y."""
    J = np.zeros((MODES, MOTION))
    for edge in range(3):
        for k, by in enumerate(_edge_gradients(cell, edge)):
            row = J[ANGLES + 2 * edge + k - 1 if k else edge]
            for end in range(2):
                add_at(row, 3 * EDGES[edge, end], 2.0 * end - 1, by[0])
                add_at(row, NORMALS + 3 * EDGES[edge, end], 1.0, by[1 + end])
    for k in range(6):
        J[BUBBLES + k, EDGE_BUBBLES + k] = 1.0
    return J


@compiled
def add_mode_curvature(H: Array, cell: Any, forces: Array) -> None:
    """H += forces · ∂²modes/∂y²."""
    own, rates = np.empty((_EDGE, _EDGE)), np.empty((3, _EDGE))  # rates: of αi, αj and l
    for edge in range(3):
        _fill_edge_curvature(own, rates, cell, forces, edge)
        i, j = EDGES[edge, 0], EDGES[edge, 1]
        # Where each block of the edge's variables lies in y, and with which sign.
        blocks = ((0, 3 * j, 1), (0, 3 * i, -1), (3, NORMALS + 3 * i, 1), (6, NORMALS + 3 * j, 1))
        for own_row, row, row_sign in blocks:
            for own_column, column, column_sign in blocks:
                for k in range(3):
                    for m in range(3):
                        value = own[own_row + k, own_column + m]
                        H[row + k, column + m] += row_sign * column_sign * value


@plain
def _fill_edge_curvature(H: Array, rates: Array, cell: Any, forces: Array, edge: int) -> None:
    for k in range(_EDGE):
        rates[0, k] = rates[1, k] = rates[2, k] = 0.0
        for m in range(_EDGE):
            H[k, m] = 0.0
    chord, at, tension = _chord(cell, edge)[0], ANGLES + 2 * edge, forces[edge]
    l, bowing = length(chord), _bowing(cell.modes[at], cell.modes[at + 1])
    add_at(rates[2], 0, 1 / l, chord)
    for end in range(2):
        n = normal(cell, EDGES[edge, end])
        by_chord, by_normal, sine, rate = _angle_gradients(n, chord)
        moment = forces[at + end] + tension * l * bowing[1 + end]
        add_at(rates[end], 0, 1.0, by_chord)
        add_at(rates[end], 3 + 3 * end, 1.0, by_normal)
        add_projection_curvature(H, moment * rate, n, chord, 3 + 3 * end, 0)
        for k in range(_EDGE):
            for m in range(_EDGE):
                H[k, m] += moment * sine * rate * rates[end, k] * rates[end, m]
    across_weight = (1 + bowing[0]) / l
    for k in range(_EDGE):
        start, end, longer = rates[0, k], rates[1, k], rates[2, k]
        bowed = bowing[1] * start + bowing[2] * end
        for m in range(_EDGE):
            across = ((k == m and k < 3) - longer * rates[2, m]) * across_weight
            mixed = (
                longer * (bowing[1] * rates[0, m] + bowing[2] * rates[1, m]) + bowed * rates[2, m]
            )
            angles = (4 * start - end) * rates[0, m] + (4 * end - start) * rates[1, m]
            H[k, m] += tension * (across + mixed + l / 30 * angles)
