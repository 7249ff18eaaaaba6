"""Solves with S + C on rank 0, for a constant dense S and a sparse C that changes.

C touches only the dofs T of the pairs that are off their base, often a third of the window. With
G = S⁻¹ known, S + C condenses onto T as H + C, where H = (G_TT)⁻¹. That alone is factorised in
each iteration, and it has the same negative pivots as S + C.
"""

from itertools import pairwise

import numpy as np
from petsc4py import PETSc

from ..arrays import Array
from ..importing import fortran_routines

# Loaded now, since a solve can limit the threads only of libraries that are there when it starts.
BLAS, LAPACK = fortran_routines("blas"), fortran_routines("lapack")

# Measured against MUMPS, which is a third as fast per operation and has more overhead.
_SMALL, _LARGEST, _DENSE = 1500, 20_000, 0.1


def suits(base: PETSc.Mat) -> bool:
    """Whether S is small or dense enough for a `DenseFactor` to pay."""
    size = base.size[0]
    return size <= _SMALL or (size <= _LARGEST and base.getInfo()["nz_used"] > _DENSE * size**2)


class DenseFactor:
    """A PETSc preconditioner whose operator is C, and which applies (S + C)⁻¹.

    Attributes:
        usable: Whether S is positive definite.
    """

    def __init__(self, base: PETSc.Mat) -> None:
        self._comm = base.comm.tompi4py()
        self._is_root = self._comm.rank == 0
        self._all = PETSc.IS().createStride(base.size[0] * self._is_root, 0, 1, PETSc.COMM_SELF)
        template = base.createVecRight()
        self._scatter, self._vector = PETSc.Scatter.toZero(template)
        template.destroy()
        starts, columns, values = self._gather(base)
        self._G = np.zeros((self._all.size, self._all.size), order="F")
        for row, (start, end) in enumerate(pairwise(starts.tolist())):
            self._G[columns[start:end], row] = values[start:end]
        del columns, values
        self.usable = self._comm.bcast(self._is_root and self._invert(self._G))
        self._T = np.empty(0, dtype=np.intp)
        self._in_T = np.zeros(self._all.size, dtype=bool)
        self._pattern: tuple[bytes, ...] = ()
        self._cholesky: Array | None = None
        self._pivoted: tuple[Array, Array] | None = None

    def setUp(self, pc: PETSc.PC) -> None:
        """Take the current C, and try Cholesky's factorisation."""
        self._cholesky = self._pivoted = None
        starts, columns, values = self._gather(pc.getOperators()[1])
        nonzero = values != 0
        pattern = starts.tobytes(), columns.tobytes(), nonzero.tobytes()
        if pattern != self._pattern:  # which few iterations change
            self._pattern = pattern
            rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
            self._place(rows[nonzero], columns[nonzero])
        self._values = values[nonzero]
        if len(self._T):
            factor, failed = LAPACK.dpotrf(self._sum(), lower=1, clean=0, overwrite_a=1)
            self._cholesky = None if failed else factor

    def negative_pivots(self, count: bool) -> int:
        """How many there are, on all ranks. Unless `count`, any number is given as 1."""
        found = int(len(self._T) > 0 and self._cholesky is None)
        if found and count:
            factor, pivots = self._indefinite()
            # Each 2 × 2 pivot of Bunch and Kaufman has one eigenvalue of either sign.
            found = int((factor.diagonal()[pivots > 0] < 0).sum() + (pivots < 0).sum() // 2)
        return int(self._comm.bcast(found)) if self._comm.size > 1 else found

    def apply(self, _pc: PETSc.PC, x: PETSc.Vec, y: PETSc.Vec) -> None:
        """Solve."""
        self._scatter.scatter(x, self._vector)
        if self._is_root:
            self._vector.array[:] = self._solve(self._vector.array.copy())
        self._scatter.scatter(self._vector, y, mode=PETSc.ScatterMode.REVERSE)

    def free(self) -> None:
        """Destroy the PETSc objects. Collective."""
        for item in (self._scatter, self._all, self._vector):
            item.destroy()
        self._G = self._H = np.empty((0, 0))
        self._cholesky = self._pivoted = None

    def _solve(self, right: Array) -> Array:
        symv, T = BLAS.dsymv, self._T
        if len(T):
            on_T = symv(1.0, self._H, symv(1.0, self._G, right, lower=1)[T], lower=1)
            if self._cholesky is None:
                on_T = LAPACK.dsytrs(*self._indefinite(), on_T, lower=1)[0]
            else:
                on_T = BLAS.dtrsv(self._cholesky, on_T, lower=1)
                on_T = BLAS.dtrsv(self._cholesky, on_T, lower=1, trans=1)
            right[T] -= np.bincount(self._rows, self._values * on_T.take(self._columns), len(T))
        return symv(1.0, self._G, right, lower=1)

    def _place(self, rows: Array, columns: Array) -> None:
        """Widen T to hold these entries of C, and find their places in H."""
        touched = self._in_T.copy()
        touched[rows] = touched[columns] = True
        if np.count_nonzero(touched) > len(self._T):
            self._in_T, self._T = touched, np.flatnonzero(touched)
            self._H = self._G.T.take(self._T, axis=0).take(self._T, axis=1).T
            self._invert(self._H)
        position = np.cumsum(touched) - 1
        self._rows, self._columns = position.take(rows), position.take(columns)
        self._lower = np.flatnonzero(columns >= rows)  # of Cᵀ, and all that LAPACK reads
        self._places = (self._rows * len(self._T) + self._columns).take(self._lower)

    def _sum(self) -> Array:
        total = self._H.copy(order="F")
        np.add.at(total.ravel(order="F"), self._places, self._values.take(self._lower))
        return total

    def _indefinite(self) -> tuple[Array, Array]:
        if self._pivoted is None:
            work = 64 * len(self._T)
            self._pivoted = LAPACK.dsytrf(self._sum(), lower=1, lwork=work, overwrite_a=1)[:2]
        return self._pivoted

    def _invert(self, matrix: Array) -> bool:
        """Replace a lower triangle by that of the inverse, if the matrix is positive definite."""
        _, failed = LAPACK.dpotrf(matrix, lower=1, clean=0, overwrite_a=1)
        return not (failed or LAPACK.dpotri(matrix, lower=1, overwrite_c=1)[1])

    def _gather(self, matrix: PETSc.Mat) -> tuple[Array, Array, Array]:
        """The starts of the rows, the columns and the values, on rank 0."""
        whole = matrix if self._comm.size == 1 else matrix.createSubMatrices(self._all)[0]
        starts, columns, values = whole.getValuesCSR()
        if whole is not matrix:
            whole.destroy()
        return starts, columns, values
