"""A section through a laminate as 9-node solids, with a cohesive spring at each node of a mark.

The displacement has three components, which vary along x and z only. Nothing of the package's
elements or solver is used: only its materials, and its criteria for onset and toughness.
"""

from collections.abc import Callable
from itertools import pairwise, product

import numpy as np
from scipy import sparse

from dolfinx_structce import Laminate
from dolfinx_structce.arrays import Array

from ..solid.hexahedron import ply_stiffness

_GRADING = 0.3
_ALONG_X, _ALONG_Z = (0, 5, 4), (4, 3, 2)  # the strains that the derivatives of u, v and w enter


def graded(stations: list[float], fine: list[tuple[float, float]], size: float) -> Array:
    """Cell boundaries on all stations: `size` apart in the `fine` ranges, and wider elsewhere."""
    nodes = [stations[0]]
    for low, high in pairwise(stations):
        x = np.linspace(low, high, 4001)
        distance = np.min([np.maximum(0, np.maximum(a - x, x - b)) for a, b in fine], axis=0)
        count = np.cumsum((x[1] - x[0]) / (size + _GRADING * distance))
        inner = np.linspace(count[0], count[-1], int(np.ceil(count[-1] - count[0])) + 1)[1:]
        nodes += list(np.interp(inner, count, x))
    return np.array(nodes)


class Section:
    """The elastic part of the model.

    `covers(ply, x)` says where a ply lies, and `bonded(x)` where the marks start intact. The
    section is in plane stress, unless `stretched`: the load factor is then the strain along y.

    Attributes:
        x, z, sublaminate: Of each node. The nodes on a mark are doubled.
        K, force: The stiffness, and the forces of a unit strain along y.
        jump: From the dofs to the (slip x, slip y, opening) of each spring.
        length: That each spring stands for.
    """

    def __init__(
        self,
        laminate: Laminate,
        x: Array,
        size: float,
        bonded: Callable[[Array], Array],
        covers: Callable[[int, float], bool] = lambda ply, x: True,
        stretched: bool = False,
    ) -> None:
        faces = np.cumsum([0, *(ply.thickness for ply in laminate.plies)])
        marks = faces[list(laminate.interfaces)]
        # Equal plies need no boundary between them.
        kept = [k for k, (a, b) in enumerate(pairwise(laminate.plies), 1) if a != b]
        stations = sorted({0.0, *faces[kept], *marks, faces[-1]})
        z = graded(stations, [(mark, mark) for mark in marks], size)
        middles = (z[1:] + z[:-1]) / 2
        part, plies = np.searchsorted(marks, middles), np.searchsorted(faces, middles) - 1
        row = 2 * np.arange(len(middles)) + part
        number = np.arange((2 * len(x) - 1) * (row[-1] + 3)).reshape(2 * len(x) - 1, -1)
        self.x, self.z, self.sublaminate = np.full((3, number.size), np.nan)
        self.force = np.zeros(3 * number.size)
        filled = np.array([[covers(k, at) for k in plies] for at in (x[1:] + x[:-1]) / 2])
        moduli = [_moduli(ply_stiffness(laminate.plies[k]), stretched) for k in plies]
        dofs, matrices = [], []
        for i, j in np.argwhere(filled):
            nodes = number[2 * i : 2 * i + 3, row[j] : row[j] + 3]
            self.x[nodes] = np.linspace(x[i], x[i + 1], 3)[:, None]
            self.z[nodes], self.sublaminate[nodes] = np.linspace(z[j], z[j + 1], 3), part[j] + 1
            dofs.append((3 * nodes.reshape(-1, 1) + np.arange(3)).ravel())
            matrix, force = _element(x[i + 1] - x[i], z[j + 1] - z[j], moduli[j])
            matrices.append(matrix)
            self.force[dofs[-1]] += force
        places = np.repeat(dofs, 27, axis=1).ravel(), np.tile(dofs, 27).ravel()
        self.K = sparse.csr_array((np.ravel(matrices), places), shape=(len(self.force),) * 2)

        lengths = np.zeros(number.shape)
        for j in np.flatnonzero(np.diff(part)):
            for i in np.flatnonzero(filled[:, j] & filled[:, j + 1] & bonded((x[1:] + x[:-1]) / 2)):
                lengths[2 * i : 2 * i + 3, row[j] + 2] += (
                    (x[i + 1] - x[i]) * np.array([1, 4, 1]) / 6
                )
        below, self.length = number[lengths > 0], lengths[lengths > 0]
        pick = sparse.eye_array(len(self.force), format="csr")
        lower = (3 * below[:, None] + np.arange(3)).ravel()
        self.jump = pick[lower + 3] - pick[lower]


def _moduli(C: Array, stretched: bool) -> Array:
    return C if stretched else C - np.outer(C[1], C[1]) / C[1, 1]


def _strains() -> tuple[Array, Array, Array]:
    """The x and z parts of B on the unit square at 3 × 3 Gauss points, and the weights."""
    t, w = np.polynomial.legendre.leggauss(3)
    N = np.column_stack([t * (t - 1) / 2, 1 - t**2, t * (t + 1) / 2])
    dN = np.column_stack([2 * t - 1, -4 * t, 2 * t + 1])
    B = np.zeros((2, 9, 6, 27))
    for (axis, rows), k in product(enumerate((_ALONG_X, _ALONG_Z)), range(3)):
        B[axis, :, rows[k], k::3] = np.kron(N, dN) if axis else np.kron(dN, N)
    return B[0], B[1], np.kron(w, w) / 4


_BX, _BZ, _WEIGHTS = _strains()


def _element(width: float, height: float, C: Array) -> tuple[Array, Array]:
    B = _BX / width + _BZ / height
    weighted = (width * height * _WEIGHTS)[:, None, None] * B.transpose(0, 2, 1) @ C
    return (weighted @ B).sum(axis=0), -weighted[:, :, 1].sum(axis=0)
