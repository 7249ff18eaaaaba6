"""A dense, positive definite S condensed onto a set of dofs T, which can grow at little cost.

With T₀ the first set and R the other dofs, S_RR = L Lᵀ and W = S_T₀R L⁻ᵀ. In z = Lᵀ x_R + Wᵀ x_T₀,
the energy is ½ |z|² + ½ x_T₀·H₀ x_T₀. Dofs of R that join T fix Qᵀ z = B x_T, for an orthonormal Q.
So H = H₀ + Bᵀ B, and nothing is factorised again.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import blas, lapack

from ..arrays import Array


class DenseSchur:
    """S is given by the starts of its rows, its columns and its values. `kept` masks T₀.

    Attributes:
        definite: Whether S is. If not, nothing else is of use.
        T: The dofs, in the order in which they joined.
        H: The lower triangle of the Schur complement on them, in Fortran's order.
    """

    def __init__(self, csr: tuple[Array, Array, Array], kept: Array) -> None:
        self.T, self._R = np.flatnonzero(kept), np.flatnonzero(~kept)
        self._L, self._W, self.H = _blocks(csr, self._R, self.T)
        self._Q, self._B = np.empty((len(self._R), 0)), np.empty((0, len(self.T)))
        self.definite = _factorise(self._L)
        if self.definite and self._W.size:
            blas.dtrsm(1.0, self._L, self._W, 1, 1, 1, overwrite_b=1)
            blas.dsyrk(-1.0, self._W, 1.0, self.H, lower=1, overwrite_c=1)
        self.definite = self.definite and _factorise(self.H.copy(order="F"))

    def keep(self, dofs: Array) -> None:
        """Let these dofs join T."""
        count, old = len(dofs), len(self.T)
        V = np.zeros((len(self._R), count), order="F")
        V[np.searchsorted(self._R, dofs), np.arange(count)] = 1.0
        blas.dtrsm(1.0, self._L, V, 0, 1, overwrite_b=1)  # x = Vᵀ (z − Wᵀ x_T₀) on the new dofs
        rows = np.hstack([(self._W @ V).T, np.zeros((count, old - len(self._W))), np.eye(count)])
        for _ in range(2):  # once is not enough against round-off
            along = V.T @ self._Q
            V -= self._Q @ along.T
            rows[:, :old] -= along @ self._B
        Q, U = np.linalg.qr(V)
        rows = blas.dtrsm(1.0, U, rows, trans_a=1)
        H = np.zeros((old + count,) * 2, order="F")
        H[:old, :old] = self.H
        self.H = blas.dsyrk(1.0, rows, 1.0, H, trans=1, lower=1, overwrite_c=1)
        self._Q = np.hstack([self._Q, Q])
        self._B = np.vstack([np.hstack([self._B, np.zeros((len(self._B), count))]), rows])
        self.T = np.append(self.T, dofs)

    def condense(self, forces: Array) -> tuple[Array, Array]:
        """The forces on T that do the same work, and the part of z that they leave to `extend`."""
        z = self._divide(forces[self._R], transposed=False)
        along = z @ self._Q
        on_T = along @ self._B
        first = len(self._W)
        on_T[:first] += forces[self.T[:first]] - self._W @ z
        return on_T, z - self._Q @ along

    def extend(self, on_T: Array, left: Array) -> Array:
        """All values, from those on T and what `condense` left."""
        values = np.empty(len(self._R) + len(self._W))
        z = left + self._Q @ (self._B @ on_T)
        values[self._R] = self._divide(z - on_T[: len(self._W)] @ self._W, transposed=True)
        values[self.T] = on_T
        return values

    def _divide(self, values: Array, transposed: bool) -> Array:
        if not len(values):
            return values
        return blas.dtrsv(self._L, values, lower=1, trans=transposed, overwrite_x=1)  # type: ignore[no-any-return]


def _blocks(csr: tuple[Array, Array, Array], R: Array, T: Array) -> tuple[Array, Array, Array]:
    """S_RR, S_TR and S_TT."""
    (starts, columns, values), size = csr, len(R)
    shapes = (size, size), (len(T), size), (len(T), len(T))
    RR, TR, TT = (np.empty(shape, order="F") for shape in shapes)
    place = np.argsort(np.append(R, T))
    for at, (start, end) in zip(place.tolist(), pairwise(starts.tolist()), strict=True):
        row = np.zeros(len(place))
        row[place.take(columns[start:end])] = values[start:end]
        if at < size:
            RR[:, at], TR[:, at] = row[:size], row[size:]
        else:
            TT[:, at - size] = row[size:]
    return RR, TR, TT


def _factorise(matrix: Array) -> bool:
    """Replace a lower triangle by its Cholesky factor, and tell whether there is one."""
    return not (matrix.size and lapack.dpotrf(matrix, lower=1, clean=0, overwrite_a=1)[1])
