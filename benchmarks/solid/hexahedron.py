"""The 8-node solid with nine incompatible modes, condensed in the element (Wilson and Taylor).

The modes are 1 − ξ², 1 − η² and 1 − ζ² in each direction. Their gradients use the Jacobian at the
centre, scaled by det J₀ / det J, so that distorted elements pass the patch test.

Node i + 2 j + 4 k lies at (ξ, η, ζ) = (2i − 1, 2j − 1, 2k − 1). The dofs are eight u, eight v and
eight w. Strains are (xx, yy, zz, yz, xz, xy), with engineering shears.
"""

from typing import Any

import numpy as np

from dolfinx_structce.arrays import Array
from dolfinx_structce.elements.compiling import carray, compiled, kernel, pointer
from dolfinx_structce.elements.matrices import add_inner, product, solve_positive
from dolfinx_structce.model.laminate import Ply
from dolfinx_structce.model.lamination import strain_rotation

DOFS = 24
_MODES = 9
_GAUSS = 3**-0.5
_STRAIN_ROW = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


def ply_stiffness(ply: Ply) -> Array:
    """The 6 × 6 stiffness in laminate axes, in MPa."""
    c, s = np.cos(np.radians(ply.angle)), np.sin(np.radians(ply.angle))
    rotation = np.eye(6)
    rotation[np.ix_([0, 1, 5], [0, 1, 5])] = strain_rotation(ply.angle)
    rotation[3:5, 3:5] = [[c, -s], [s, c]]
    return rotation.T @ ply.material.solid_stiffness() @ rotation


@compiled
def _natural_gradients(point: tuple[float, float, float]) -> Array:
    gradients = np.empty((3, 8))
    for node in range(8):
        for i in range(3):
            gradients[i, node] = 0.125
            for j in range(3):
                sign = 2 * (node >> j & 1) - 1
                gradients[i, node] *= sign if i == j else 1 + sign * point[j]
    return gradients


@compiled
def _adjugate(J: Array) -> tuple[Array, float]:
    """det J · J⁻¹, and det J."""
    result = np.empty((3, 3))
    for i in range(3):
        for j in range(3):
            a, b, c, d = (j + 1) % 3, (j + 2) % 3, (i + 1) % 3, (i + 2) % 3
            result[i, j] = J[a, c] * J[b, d] - J[a, d] * J[b, c]
    return result, J[0, 0] * result[0, 0] + J[0, 1] * result[1, 0] + J[0, 2] * result[2, 0]


@compiled
def stiffness(corners: Array, faces: Array, moduli: Array) -> Array:
    """The 24 × 24 stiffness of a cell with `corners` (8, 3).

    Ply k lies between ζ = faces[k] and faces[k + 1], has the stiffness moduli[k], and gets its own
    2 × 2 × 2 Gauss points. So a cell may hold several plies.
    """
    K, B = np.zeros((DOFS + _MODES, DOFS + _MODES)), np.zeros((6, DOFS + _MODES))
    centre = _adjugate(product(_natural_gradients((0.0, 0.0, 0.0)), corners))[0]
    for ply in range(len(moduli)):
        half = (faces[ply + 1] - faces[ply]) / 2
        for p in range(8):
            zeta = faces[ply] + half * (1 + _GAUSS * (2 * (p >> 2) - 1))
            point = (_GAUSS * (2 * (p & 1) - 1), _GAUSS * (2 * (p >> 1 & 1) - 1), zeta)
            natural = _natural_gradients(point)
            adjugate, volume = _adjugate(product(natural, corners))
            gradients = product(adjugate, natural)
            for i in range(3):
                for j in range(3):
                    row = _STRAIN_ROW[i, j]
                    for node in range(8):
                        B[row, 8 * i + node] = gradients[j, node] / volume
                    for mode in range(3):
                        B[row, DOFS + 3 * i + mode] = -2 * point[mode] * centre[j, mode] / volume
            add_inner(K, half * volume, B, product(moduli[ply], B))
    condensed, coupling = K[:DOFS, :DOFS].copy(), K[DOFS:, :DOFS].copy()
    response = coupling.copy()
    solve_positive(K[DOFS:, DOFS:].copy(), response)
    add_inner(condensed, -1.0, coupling, response)
    return condensed


@kernel
def tangent(A: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """Row w[0] of the table of stiffnesses whose handle is c. Equal cells share a row."""
    table = carray(pointer(c[0]), (int(c[1]), DOFS * DOFS), np.float64)
    for entry in range(DOFS * DOFS):
        A[entry] += table[int(w[0]), entry]
