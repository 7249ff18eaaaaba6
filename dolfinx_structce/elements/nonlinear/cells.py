"""The tables of the nonlinear kernels, and their constant, which follows the cohesive one.

The settings choose what the kernels give:

    LINEAR      small rotations: the kinematics stay those of the stress-free state
    ELASTIC     the stiffness and the forces of the shells and interfaces
    GEOMETRIC   a factor on the stiffness that forces and loads give as the geometry changes
    PREDICTED   that stiffness from the predicted forces and openings
    NEGLIGIBLE  the moment of a pair's tractions below which their share of it is left out
"""

from typing import Any

import numpy as np
from numba import types

from ...arrays import Array
from ..compiling import carray, compiled, intrinsic, plain, pointer
from ..pairs import CONSTANT_SIZE
from ..shell import SHAPE_ROWS

# A cell's natural modes: the edges' lengths, two angles for each edge, then its two bubbles.
ANGLES, BUBBLES, MODES = 3, 9, 15
# Its motion y: the vertices' displacements, the changes of their normals, then the bubbles.
NORMALS, EDGE_BUBBLES, MOTION = 9, 18, 24

# A family is an order of a cell's dofs. In the x-y plane that of the linear element; on a surface
# three displacements a vertex, then three rotations a vertex, then two bubbles an edge.
LINEAR_IN_PLANE, QUADRATIC_IN_PLANE, LINEAR_ON_SURFACE, QUADRATIC_ON_SURFACE = range(4)
DOF_COUNT, MOST_DOFS = np.array([15, 21, 18, 24]), 24
ROTATIONS, BUBBLE_DOF = np.array([2, 2, 3, 3]), np.array([-1, 6, -1, 18])
ROTATION_DOF = np.array([[9, 11, 13], [15, 17, 19], [9, 12, 15], [9, 12, 15]])
DISPLACEMENT_DOF = np.array(
    [
        *([[2 * vertex, 2 * vertex + 1, w + vertex] for vertex in range(3)] for w in (6, 12)),
        *[np.arange(9).reshape(3, 3)] * 2,
    ]
)

# Vectors are in the cell's axes, and `nodes` says what they mean.
CELL = np.dtype(
    [
        ("family", np.int64),
        ("load", np.int64),  # the first of its rows of loads, one for each level; or −1
        ("corners", np.float64, (3, 2)),
        ("shifts", np.float64, (3, 2)),  # of the corners, from those of the planform
        ("warp", np.float64, (3,)),  # the corners' heights over the cell's plane
        ("gradients", np.float64, (3, 2)),  # of the area coordinates
        ("normals", np.float64, (3, 3)),
        ("tilts", np.float64, (3, 3)),  # N − ez
        ("links", np.float64, (3, 3)),
        ("pivots", np.float64, (3, 3)),
        ("moves", np.float64, (3, 3, 3)),  # at each vertex, the displacement for each of its dofs
        ("turns", np.float64, (3, 3, 3)),  # the same for φ
        ("bulges", np.float64, (3, 2, 2)),  # and for each edge's bubble
        ("slack", np.float64, (3, 3, 3, 3)),  # the springs on those three kinds of dofs
        ("initial", np.float64, (MOST_DOFS,)),  # the dofs of the stress-free shape
        ("bending", np.float64, (SHAPE_ROWS, 6)),  # what the angles add to w and to the slopes
        ("K", np.float64, (MODES, MODES)),
        ("unstressed", np.float64, (MODES,)),  # the modes of the stress-free shape
        ("expansion", np.float64, (MODES,)),  # the forces of free expansion on the modes
        ("predicted", np.float64, (MODES,)),
        # The kinematics at the dofs q, which all kernels and passes share. NaN in q renews them.
        ("q", np.float64, (MOST_DOFS,)),
        ("y", np.float64, (MOTION,)),
        ("swing_rates", np.float64, (3, 3, 3)),  # of each corner, by each rotation dof
        ("normal_rates", np.float64, (3, 3, 3)),
        ("modes", np.float64, (MODES,)),
        ("rates", np.float64, (MODES, MOST_DOFS)),  # ∂modes/∂q
    ]
)

# See `loads`. All fields are reals, so a table can be scaled and added through a plain view.
LOAD = np.dtype(
    [
        ("fixed", np.float64, (EDGE_BUBBLES,)),
        ("moments", np.float64, (3, 3)),
        ("on_angles", np.float64, (6, 3)),
        ("on_bubbles", np.float64, (3, 3)),
        ("turning", np.float64, (3, 3)),
        ("curving", np.float64, (3, 2)),
        ("on_modes", np.float64, (MODES,)),
    ]
)

LINEAR, ELASTIC, GEOMETRIC, PREDICTED, NEGLIGIBLE, HANDLES = range(6)
SIZE = HANDLES + 2 * 4


@intrinsic
def _reals_at(_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.float64)(address), generate


@plain
def reals(values: Array) -> Any:
    """An array as the pointer that kernels get, so that passes share their compiled functions."""
    return _reals_at(values.ctypes.data)


@compiled
def nonlinear_tables(c: Any) -> tuple[Array, Array, Array, Array]:
    """The settings, the cells, their loads, and each pair's stress-free and predicted Δ."""
    at = CONSTANT_SIZE + HANDLES
    return (
        carray(c, at)[CONSTANT_SIZE:],
        carray(pointer(c[at]), int(c[at + 1]), CELL),
        carray(pointer(c[at + 2]), int(c[at + 3]), LOAD),
        carray(pointer(c[at + 4]), (int(c[at + 5]), 2, SHAPE_ROWS), np.float64),
    )


@compiled
def load_levels(c: Any) -> Array:
    """The factor on each of a cell's rows of loads."""
    at = CONSTANT_SIZE + HANDLES + 6
    return carray(pointer(c[at]), int(c[at + 1]), np.float64)
