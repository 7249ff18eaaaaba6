"""From a cell's dofs q to its motion y, in which the modes and the loads are written.

y holds the displacements of the three corners, n − ez for their unit normals, and the edges'
in-plane bubbles, all in the cell's own axes. A node has a displacement and a rotation vector φ.
The cell's corner hangs on it by a rigid link, and has the normal N:

    n = exp(φ) N        corner's displacement = node's + (exp(φ) − 1) link

In the x-y plane N = ez, there are no links, and φ = (θy, −θx, 0) for the slopes θ. A bubble is the
mid-side displacement less the mean of the edge's ends, and turns with the edge. A support there
holds several layers at one pivot, which lies e below a layer's plane. The layer's dof then leaves
out what its turning adds beyond first order, e (n − N − φ × N).

On a surface, a constraint in an oblique direction takes one dof out of y. A spring ties that
*slack* dof to the others, and carries no force.
"""

from typing import Any

import numpy as np

from ...arrays import Array
from ..compiling import compiled, plain
from ..polynomials import EDGES
from .cells import (
    BUBBLE_DOF,
    DISPLACEMENT_DOF,
    EDGE_BUBBLES,
    MOTION,
    NORMALS,
    QUADRATIC_IN_PLANE,
    ROTATION_DOF,
    ROTATIONS,
)
from .rotations import add_turning_curvature, factors, turning, turning_rate
from .vectors import AXES, Vector, add_at, blend, cross, dot, vector_at


@plain
def rotation(cell: Any, vertex: int) -> Vector:
    """φ, in the cell's axes."""
    phi, at = (0.0, 0.0, 0.0), ROTATION_DOF[cell.family, vertex]
    for k in range(ROTATIONS[cell.family]):
        phi = blend(
            1.0, phi, cell.q[at + k] + cell.initial[at + k], vector_at(cell.turns[vertex, k], 0)
        )
    return phi


@plain
def set_motion(cell: Any) -> None:
    """Set the cell's y, and its rates by the rotation dofs, from the cell's q."""
    q, y, initial, family = cell.q, cell.y, cell.initial, cell.family
    for vertex in range(3):
        phi = rotation(cell, vertex)
        f, N, link = (
            factors(phi),
            vector_at(cell.normals[vertex], 0),
            vector_at(cell.links[vertex], 0),
        )
        turned, swung, linear = turning(phi, f, N), turning(phi, f, link), cross(phi, N)
        for axis in range(3):
            moved = swung[axis] + cell.pivots[vertex, axis] * (turned[axis] - linear[axis])
            for k in range(3):
                dof = DISPLACEMENT_DOF[family, vertex, k]
                moved += cell.moves[vertex, k, axis] * (q[dof] + initial[dof])
            y[3 * vertex + axis] = moved + (axis == 2) * cell.warp[vertex]
            y[NORMALS + 3 * vertex + axis] = turned[axis] + cell.tilts[vertex, axis]
        for k in range(ROTATIONS[family]):
            step = vector_at(cell.turns[vertex, k], 0)
            turned, swung = turning_rate(phi, f, N, step), turning_rate(phi, f, link, step)
            linear = cross(step, N)
            for axis in range(3):
                beyond = cell.pivots[vertex, axis] * (turned[axis] - linear[axis])
                cell.swing_rates[vertex, k, axis] = swung[axis] + beyond
                cell.normal_rates[vertex, k, axis] = turned[axis]
    y[EDGE_BUBBLES:].fill(0.0)
    _add_bubbles(y, cell, q)
    _add_bubbles(y, cell, initial)


@plain
def fill_motion_rate(rate: Array, cell: Any, step: Array) -> None:
    """rate = ∂y/∂q step."""
    family = cell.family
    rate.fill(0.0)
    for vertex in range(3):
        for k in range(3):
            moved = step[DISPLACEMENT_DOF[family, vertex, k]]
            add_at(rate, 3 * vertex, moved, vector_at(cell.moves[vertex, k], 0))
        for k in range(ROTATIONS[family]):
            turned = step[ROTATION_DOF[family, vertex] + k]
            add_at(rate, 3 * vertex, turned, vector_at(cell.swing_rates[vertex, k], 0))
            add_at(rate, NORMALS + 3 * vertex, turned, vector_at(cell.normal_rates[vertex, k], 0))
    _add_bubbles(rate, cell, step)


@plain
def _add_bubbles(y: Array, cell: Any, q: Array) -> None:
    family = cell.family
    for edge in range(3 if BUBBLE_DOF[family] >= 0 else 0):
        for k in range(2):
            value = q[BUBBLE_DOF[family] + 2 * edge + k]
            for end in range(2 if family == QUADRATIC_IN_PLANE else 0):
                value -= q[2 * EDGES[edge, end] + k] / 2
            for axis in range(2):
                y[EDGE_BUBBLES + 2 * edge + axis] += cell.bulges[edge, k, axis] * value


@plain
def add_on_vertex(result: Array, cell: Any, vertex: int, force: Vector, on_normal: Vector) -> None:
    """Add the forces on the dofs that do the work of these on a corner and on its normal."""
    family = cell.family
    for k in range(3):
        moving = dot(vector_at(cell.moves[vertex, k], 0), force)
        result[np.uint64(DISPLACEMENT_DOF[family, vertex, k])] += moving
    for k in range(ROTATIONS[family]):
        turned = dot(vector_at(cell.swing_rates[vertex, k], 0), force)
        turned += dot(vector_at(cell.normal_rates[vertex, k], 0), on_normal)
        result[np.uint64(ROTATION_DOF[family, vertex] + k)] += turned


@plain
def add_on_edge(result: Array, cell: Any, edge: int, along_x: float, along_y: float) -> None:
    """The same for the force on an edge's bubble."""
    family = cell.family
    for k in range(2 if BUBBLE_DOF[family] >= 0 else 0):
        force = cell.bulges[edge, k, 0] * along_x + cell.bulges[edge, k, 1] * along_y
        result[BUBBLE_DOF[family] + 2 * edge + k] += force
        for end in range(2 if family == QUADRATIC_IN_PLANE else 0):
            result[2 * EDGES[edge, end] + k] -= force / 2


@plain
def add_on_dofs(result: Array, cell: Any, on_y: Array) -> None:
    """result += (∂y/∂q)ᵀ on_y."""
    for k in range(3):
        add_on_vertex(result, cell, k, vector_at(on_y, 3 * k), vector_at(on_y, NORMALS + 3 * k))
    for k in range(3 if BUBBLE_DOF[cell.family] >= 0 else 0):
        add_on_edge(result, cell, k, on_y[EDGE_BUBBLES + 2 * k], on_y[EDGE_BUBBLES + 2 * k + 1])


@compiled
def add_between_dofs(A: Array, weight: float, cell: Any, H: Array) -> None:
    """A += weight (∂y/∂q)ᵀ H ∂y/∂q."""
    Y = np.zeros((MOTION, len(A)))
    for k in range(9):
        add_on_vertex(Y[k], cell, k // 3, AXES[k % 3], (0.0, 0.0, 0.0))
        add_on_vertex(Y[NORMALS + k], cell, k // 3, (0.0, 0.0, 0.0), AXES[k % 3])
    for k in range(6):
        add_on_edge(Y[EDGE_BUBBLES + k], cell, k // 2, 1.0 - k % 2, float(k % 2))
    whole = Y.T @ (H @ Y)
    for i in range(len(A)):
        for j in range(len(A)):
            A[i, j] += weight * whole[i, j]


@compiled
def add_motion_curvature(A: Array, cell: Any, forces: Array) -> None:
    """A += forces · ∂²y/∂q²."""
    H = np.empty((3, 3))
    for vertex in range(3):
        phi, at, pivots = (
            rotation(cell, vertex),
            ROTATION_DOF[cell.family, vertex],
            cell.pivots[vertex],
        )
        f, force = factors(phi), vector_at(forces, 3 * vertex)
        pivoted = (pivots[0] * force[0], pivots[1] * force[1], pivots[2] * force[2])
        on_normal = blend(1.0, vector_at(forces, NORMALS + 3 * vertex), 1.0, pivoted)
        H.fill(0.0)
        add_turning_curvature(H, phi, f, vector_at(cell.normals[vertex], 0), on_normal)
        add_turning_curvature(H, phi, f, vector_at(cell.links[vertex], 0), force)
        for k in range(ROTATIONS[cell.family]):
            for m in range(ROTATIONS[cell.family]):
                for i in range(3):
                    for j in range(3):
                        A[at + k, at + m] += (
                            cell.turns[vertex, k, i] * H[i, j] * cell.turns[vertex, m, j]
                        )


@plain
def add_slack_stiffness(A: Array, cell: Any) -> None:
    """A += the springs of a surface's slack dofs."""
    family = cell.family
    for place in range(3):
        moving, turned = DISPLACEMENT_DOF[family, place, 0], ROTATION_DOF[family, place]
        bulged = BUBBLE_DOF[family] + 2 * place
        for i in range(3):
            for j in range(3):
                A[moving + i, moving + j] += cell.slack[place, 0, i, j]
                A[turned + i, turned + j] += cell.slack[place, 1, i, j]
                if BUBBLE_DOF[family] >= 0 and i < 2 and j < 2:
                    A[bulged + i, bulged + j] += cell.slack[place, 2, i, j]
