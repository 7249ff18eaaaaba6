"""Allman's cubic plate triangle.

The nine dofs are (w₁, w₂, w₃, ∂x w₁, ∂y w₁, ∂x w₂, ∂y w₂, ∂x w₃, ∂y w₃). They define a frame: along
each edge w̄ is cubic and its normal slope linear. Inside, w is the cubic whose moments M do the
same work on w as on the frame, H α = B T W̄ in the paper's symbols, with

    α·B T W̄ = ∮ (M n)·∇w̄ − (div M·n) w̄ ds = ∫ M:∇θ + div M·(θ − ∇w̄) dA.

The second form holds for any extensions w̄ and θ of the frame and its gradient, because
div div M = 0 for a cubic. It needs no normals, so the orientation of the triangle is immaterial.

The linear curvature that does the frame's work against *every* linear M turns out to be that of a
cubic. It therefore solves H α = B T W̄ whatever D is, and is computed here with D = I.
"""

import numpy as np

from ..arrays import Array
from .compiling import compiled
from .matrices import add_inner, product, solve_positive
from .polynomials import (
    AT_NODES,
    CUBIC,
    EDGES,
    FROM_BERNSTEIN,
    LAGRANGE,
    LINEAR,
    POWERS,
    QUADRATIC,
    gradient,
    jacobian,
    strain,
)

PLATE_DOFS = 9
_CENTRE = 4  # the Bernstein coefficient that belongs to no edge


@compiled
def frame_deflection(vertices: Array) -> Array:
    """The continuous cubic that has the frame's edges and holds all quadratics: (CUBIC, 9)."""
    net = np.zeros((CUBIC, PLATE_DOFS))
    for control in range(CUBIC):
        if control == _CENTRE:
            continue
        i, j = POWERS[control, 0], POWERS[control, 1]
        vertex = 1 if i >= 2 else 2 if j >= 2 else 0
        net[control, vertex] = 1.0
        for axis in range(2):
            position = (3 - i - j) * vertices[0, axis] + i * vertices[1, axis]
            position += j * vertices[2, axis]
            net[control, 3 + 2 * vertex + axis] = position / 3 - vertices[vertex, axis]
        weight = -1 / 6 if i == 3 or j == 3 or i + j == 0 else 1 / 4
        for dof in range(PLATE_DOFS):
            net[_CENTRE, dof] += weight * net[control, dof]
    return product(FROM_BERNSTEIN, net)


@compiled
def frame_slope(vertices: Array) -> Array:
    """The continuous quadratic θ that equals the frame's gradient on the edges: (2, QUADRATIC, 9).

    It is the slope field of the discrete Kirchhoff triangle.
    """
    slope = np.zeros((2, QUADRATIC, PLATE_DOFS))
    for axis in range(2):
        for term in range(QUADRATIC):
            for vertex in range(3):
                slope[axis, term, 3 + 2 * vertex + axis] = LAGRANGE[0, term, vertex]
    for edge in range(3):
        start, end = EDGES[edge, 0], EDGES[edge, 1]
        along = (vertices[end, 0] - vertices[start, 0], vertices[end, 1] - vertices[start, 1])
        for axis in range(2):
            for term in range(QUADRATIC):
                bubble = LAGRANGE[1, term, 3 + edge] * along[axis] / (along[0] ** 2 + along[1] ** 2)
                slope[axis, term, end] += 1.5 * bubble
                slope[axis, term, start] -= 1.5 * bubble
                for other in range(2):
                    slope[axis, term, 3 + 2 * start + other] -= 0.75 * bubble * along[other]
                    slope[axis, term, 3 + 2 * end + other] -= 0.75 * bubble * along[other]
    return slope


@compiled
def deflection(vertices: Array) -> Array:
    """Allman's cubic w for each dof, the paper's N_w: (CUBIC, 9)."""
    _, inverse = jacobian(vertices)
    curved = CUBIC - LINEAR
    basis = np.zeros((CUBIC, curved))
    for term in range(curved):
        basis[LINEAR + term, term] = 1.0
    basis_curvature = strain(gradient(basis, inverse), inverse)
    slope = frame_slope(vertices)
    frame_curvature = strain(slope, inverse)
    frame_gradient = gradient(frame_deflection(vertices), inverse)

    H, BT = np.zeros((curved, curved)), np.zeros((curved, PLATE_DOFS))
    shear, mismatch = np.zeros((2, curved)), np.zeros((2, PLATE_DOFS))
    for point in range(3):
        moment = basis_curvature[point]
        add_inner(H, 1 / 3, moment, basis_curvature[point])
        add_inner(BT, 1 / 3, moment, frame_curvature[point])
        # The linear function that is 1 at this midpoint and 0 at the others is 1 − 2 L.
        d_xi, d_eta = -2 * LAGRANGE[0, 1, point], -2 * LAGRANGE[0, 2, point]
        d_x = d_xi * inverse[0, 0] + d_eta * inverse[1, 0]
        d_y = d_xi * inverse[0, 1] + d_eta * inverse[1, 1]
        for term in range(curved):
            shear[0, term] += d_x * moment[0, term] + d_y * moment[2, term]
            shear[1, term] += d_x * moment[2, term] + d_y * moment[1, term]
        for axis in range(2):
            for term in range(QUADRATIC):
                for dof in range(PLATE_DOFS):
                    gap = slope[axis, term, dof] - frame_gradient[axis, term, dof]
                    mismatch[axis, dof] += AT_NODES[3 + point, term] * gap
    add_inner(BT, 1 / 3, shear, mismatch)
    solve_positive(H, BT)

    # The linear part makes w take its nodal values.
    w = product(basis, BT)
    for vertex in range(3):
        for term in range(LINEAR):
            shape = LAGRANGE[0, term, vertex]
            w[term, vertex] += shape
            for other in range(curved):
                for dof in range(PLATE_DOFS):
                    w[term, dof] -= shape * AT_NODES[vertex, LINEAR + other] * BT[other, dof]
    return w
