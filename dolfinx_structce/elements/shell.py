"""The flat laminated shell: a linear or quadratic membrane on Allman's plate.

A cell's dofs are (u, v) at its 3 or 6 membrane nodes, then the nine of the plate. With
s = (εx, εy, γxy, κx, κy, κxy) and κ = −(∂xx w, ∂yy w, 2 ∂xy w), and with e the temperature, its
z gradient, the moisture and its z gradient, the energy per area is ½ (s, e)·C (s, e). The
section C is 10 × 10, and its leading 6 × 6 block is ABD.

Coefficients: the cell's index, then what each kernel names. The constant is `shell_handle`.
"""

from typing import Any

import numpy as np

from ..arrays import Array
from .allman import PLATE_DOFS, deflection, frame_deflection, frame_slope
from .compiling import carray, compiled, handle_of, kernel, pointer
from .matrices import add_inner, product
from .polynomials import CUBIC, EDGES, LAGRANGE, QUADRATIC, gradient, jacobian, strain

STRAINS, FIELDS = 6, 4
SECTION = STRAINS + FIELDS
SHAPE_ROWS = CUBIC + 2 * QUADRATIC  # w, ∂x w and ∂y w
SPRING_COUNT, HANDLE_SIZE = 8, 9


def shell_handle(
    degree: int, sections: Array, section_of_cell: Array, first_spring: Array, springs: Array
) -> Array:
    """The kernels' constant.

    A row of `springs` is three of a cell's dofs, then √k n on them. `first_spring` has the first
    row of each cell, and the number of rows.
    """
    return np.array([degree, *handle_of(sections, section_of_cell, first_spring, springs)])


@compiled
def section_of(handle: Any, cell: int) -> Array:
    """A cell's section C."""
    sections = carray(pointer(handle[1]), (int(handle[2]), SECTION, SECTION), np.float64)
    return sections[carray(pointer(handle[3]), int(handle[4]), np.int64)[cell]]


@compiled
def midpoint_strains(vertices: Array, degree: int) -> tuple[float, Array]:
    """The area, and s for each dof at the edge midpoints: (3, 6, dofs)."""
    area, inverse = jacobian(vertices)
    in_plane = 6 * degree
    membrane = np.zeros((2, QUADRATIC, in_plane))
    for dof in range(in_plane):
        for term in range(QUADRATIC):
            membrane[dof % 2, term, dof] = LAGRANGE[degree - 1, term, dof // 2]
    stretch = strain(membrane, inverse)
    w = deflection(vertices)
    bending = strain(gradient(w, inverse), inverse)
    result = np.zeros((3, STRAINS, in_plane + PLATE_DOFS))
    for point in range(3):
        for row in range(3):
            for dof in range(in_plane):
                result[point, row, dof] = stretch[point, row, dof]
            for dof in range(PLATE_DOFS):
                result[point, 3 + row, in_plane + dof] = -bending[point, row, dof]
    return area, result


@compiled
def _add_stiffness(K: Array, handle: Any, cell: int, vertices: Array) -> None:
    degree, section = int(handle[0]), section_of(handle, cell)
    area, strains = midpoint_strains(vertices, degree)
    ABD = section[:STRAINS, :STRAINS]
    for point in range(3):
        add_inner(K, area / 3, strains[point], product(ABD, strains[point]))
    add_springs(K, handle, cell)


@compiled
def add_springs(K: Array, handle: Any, cell: int) -> None:
    """Add the stiffness of the springs by which supports hold a cell in oblique directions."""
    first = carray(pointer(handle[5]), int(handle[6]), np.int64)
    springs = carray(pointer(handle[7]), (int(handle[8]), 6), np.float64)
    for row in range(first[cell], first[cell + 1]):
        spring = springs[row]
        for i in range(3):
            for j in range(3):
                K[int(spring[i]), int(spring[j])] += spring[3 + i] * spring[3 + j]


@kernel
def stiffness(A: Any, w: Any, c: Any, x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """K, which is constant."""
    dofs = 6 * int(c[0]) + PLATE_DOFS
    _add_stiffness(carray(A, (dofs, dofs)), c, int(w[0]), carray(x, (3, 3)))


@kernel
def residual(b: Any, w: Any, c: Any, x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """K u − f, from the coefficients u and the cell's share of the nodal forces."""
    dofs = 6 * int(c[0]) + PLATE_DOFS
    K = np.zeros((dofs, dofs))
    _add_stiffness(K, c, int(w[0]), carray(x, (3, 3)))
    for i in range(dofs):
        b[i] -= w[1 + dofs + i]
        for j in range(dofs):
            b[i] += K[i, j] * w[1 + j]


@kernel
def expansion(b: Any, w: Any, c: Any, x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """The nodal forces of free expansion, from the coefficient e at the vertices."""
    section = section_of(c, int(w[0]))
    area, strains = midpoint_strains(carray(x, (3, 3)), int(c[0]))
    for point in range(3):
        for field in range(FIELDS):
            value = (
                w[1 + FIELDS * EDGES[point, 0] + field] + w[1 + FIELDS * EDGES[point, 1] + field]
            )
            for row in range(STRAINS):
                resultant = section[row, STRAINS + field] * value / 2
                for dof in range(strains.shape[2]):
                    b[dof] -= area / 3 * resultant * strains[point, row, dof]


@compiled
def face_shapes(vertices: Array, own_w: bool, own_slope: Array) -> Array:
    """w, ∂x w and ∂y w for each plate dof of each cell: (cells, 22, 9).

    w is Allman's cubic if `own_w`, or else the frame's. The slope goes from the frame's to the
    gradient of Allman's cubic as `own_slope` goes from 0 to 1.
    """
    shapes = np.empty((len(vertices), SHAPE_ROWS, PLATE_DOFS))
    for cell in range(len(vertices)):
        corners = vertices[cell]
        cubic, frame = deflection(corners), frame_slope(corners)
        w, slope = (
            cubic if own_w else frame_deflection(corners),
            gradient(cubic, jacobian(corners)[1]),
        )
        for dof in range(PLATE_DOFS):
            for term in range(CUBIC):
                shapes[cell, term, dof] = w[term, dof]
            for axis in range(2):
                for term in range(QUADRATIC):
                    gap = slope[axis, term, dof] - frame[axis, term, dof]
                    row = CUBIC + QUADRATIC * axis + term
                    shapes[cell, row, dof] = frame[axis, term, dof] + own_slope[cell] * gap
    return shapes


def scale_curved_slope(shapes: Array, share: Array) -> None:
    """Keep only this share of what each cell's slope has beyond the plane of its nodal values."""
    cells = np.flatnonzero(share < 1)
    plane = np.zeros((2, QUADRATIC, PLATE_DOFS))
    for axis in range(2):
        plane[axis, :, 3 + axis :: 2] = LAGRANGE[0, :, :3]
    curved = shapes[cells, CUBIC:] - plane.reshape(-1, PLATE_DOFS)
    shapes[cells, CUBIC:] -= (1 - share[cells, None, None]) * curved
