"""Loads on a cell that has turned.

With the tangents Fx and Fy of the triangle through the vertices, and ν = Fx × Fy, a point of the
cell lies at the interpolant of the vertices + F·bubbles + ν·(the w of the angles α). A force that
keeps its direction has the potential

    W = fixed·y + moments·φ + Σ (on_angles·ν) α + Σ on_bubbles·(F bubble) + on_modes·modes.

One that turns with the surface, such as a pressure, has components `turning` along Fx, Fy and ν at
each vertex, and its rest in `on_modes`. Its stiffness is unsymmetric. `curving` has components
along the changes of ∂n/∂x and ∂n/∂y. With them the forces of a couple on several layers follow the
tangents of one plane, and still cancel where bending has stretched the layers unequally.
"""

from typing import Any

import numpy as np

from ...arrays import Array
from ..compiling import compiled, plain
from .cells import ANGLES, BUBBLES, EDGE_BUBBLES, MODES, MOTION, NORMALS, ROTATION_DOF, ROTATIONS
from .nodes import add_on_dofs, rotation
from .vectors import AXES, Vector, add_at, blend, cross, dot, tangents, vector_at


@plain
def _on_normal(load: Any, modes: Array) -> Vector:
    """∂W/∂ν."""
    total = (0.0, 0.0, 0.0)
    for k in range(6):
        total = blend(1.0, total, modes[ANGLES + k], vector_at(load.on_angles[k], 0))
    return total


@plain
def _on_turn(load: Any, cell: Any, vertex: int, other: int) -> float:
    """The force at a vertex, for a unit change of the normal at another."""
    curving, gradient = load.curving[vertex], cell.gradients[other]
    return curving[0] * gradient[0] + curving[1] * gradient[1]


@compiled
def load_work(load: Any, cell: Any) -> float:
    """W."""
    on_y, on_modes = np.zeros(MOTION), np.zeros(MODES)
    add_load_forces(on_y, on_modes, 1.0, load, cell)
    work = 0.0
    for k in range(MODES):
        work += on_modes[k] * cell.modes[k]
    for k in range(EDGE_BUBBLES):
        work += load.fixed[k] * cell.y[k]
    for vertex in range(3):
        work += dot(vector_at(load.moments[vertex], 0), rotation(cell, vertex))
    return work


@compiled
def add_nodal_load(forces: Array, weight: float, load: Any, cell: Any) -> None:
    """Add weight × the load's forces on the cell's dofs."""
    on_y, on_modes = np.zeros(MOTION), np.zeros(MODES)
    add_load_forces(on_y, on_modes, weight, load, cell)
    add_on_dofs(forces, cell, on_y)
    for mode in range(MODES):
        for dof in range(len(forces)):
            forces[dof] += on_modes[mode] * cell.rates[mode, dof]
    for vertex in range(3):
        for k in range(ROTATIONS[cell.family]):
            work = dot(vector_at(load.moments[vertex], 0), vector_at(cell.turns[vertex, k], 0))
            forces[ROTATION_DOF[cell.family, vertex] + k] += weight * work


@compiled
def add_load_forces(on_y: Array, on_modes: Array, weight: float, load: Any, cell: Any) -> None:
    """Add weight × the load's forces on the motion and on the modes. `moments` is left out."""
    Fx, Fy = tangents(cell)
    nu, on_normal = cross(Fx, Fy), _on_normal(load, cell.modes)
    on_x, on_y_axis = cross(Fy, on_normal), cross(on_normal, Fx)
    for k in range(MODES):
        on_modes[k] += weight * load.on_modes[k]
    for k in range(6):
        on_modes[ANGLES + k] += weight * dot(vector_at(load.on_angles[k], 0), nu)
    for edge in range(3):
        force, at = vector_at(load.on_bubbles[edge], 0), BUBBLES + 2 * edge
        on_modes[at] += weight * dot(force, Fx)
        on_modes[at + 1] += weight * dot(force, Fy)
        on_x = blend(1.0, on_x, cell.modes[at], force)
        on_y_axis = blend(1.0, on_y_axis, cell.modes[at + 1], force)
    for k in range(EDGE_BUBBLES):
        on_y[k] += weight * load.fixed[k]
    for vertex in range(3):
        turning, gradient = load.turning[vertex], cell.gradients[vertex]
        add_at(on_y, 3 * vertex, weight, blend(turning[0], Fx, turning[1], Fy))
        add_at(on_y, 3 * vertex, weight * turning[2], nu)
        for other in range(3):
            share = weight * _on_turn(load, cell, vertex, other)
            add_at(on_y, 3 * vertex, share, vector_at(cell.y, NORMALS + 3 * other))
            add_at(on_y, 3 * vertex, -share, vector_at(cell.tilts[other], 0))
        add_at(on_y, 3 * vertex, weight, blend(gradient[0], on_x, gradient[1], on_y_axis))


@compiled
def add_load_stiffness(H: Array, weight: float, load: Any, cell: Any, J: Array) -> None:
    """Add weight × the derivative of the load's forces by y, at constant forces on the modes."""
    (Fx, Fy), on_normal = tangents(cell), _on_normal(load, cell.modes)
    for moved in range(3):
        gx, gy = cell.gradients[moved, 0], cell.gradients[moved, 1]
        for axis in range(3):
            column, unit = 3 * moved + axis, AXES[axis]
            turn, twist = cross(unit, blend(gx, Fy, -gy, Fx)), cross(unit, on_normal)
            for vertex in range(3):
                turning, gradient = load.turning[vertex], cell.gradients[vertex]
                H[3 * vertex + axis, column] += weight * (turning[0] * gx + turning[1] * gy)
                share = weight * _on_turn(load, cell, vertex, moved)
                H[3 * vertex + axis, NORMALS + column] += share
                force = blend(turning[2], turn, gradient[0] * gy - gradient[1] * gx, twist)
                for k in range(3):
                    H[3 * vertex + k, column] += weight * force[k]
            for mode in range(6):
                on_angle = weight * dot(vector_at(load.on_angles[mode], 0), turn)
                on_bubble = weight * load.on_bubbles[mode // 2, axis] * (gy if mode % 2 else gx)
                for k in range(MOTION):
                    value = on_angle * J[ANGLES + mode, k] + on_bubble * J[BUBBLES + mode, k]
                    H[k, column] += value
                    H[column, k] += value
