"""Solves with S + C on rank 0, for a constant dense S and a sparse C that changes.

C touches only the dofs T of the pairs that are off their base, often a third of the window. S + C
condenses onto T as H + C. That alone is factorised in each iteration, and it has the same negative
pivots as S + C.
"""

import numpy as np
from petsc4py import PETSc
from scipy.linalg import blas, lapack

from ..arrays import Array
from .dense_schur import DenseSchur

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

    def __init__(self, base: PETSc.Mat, first: PETSc.Mat) -> None:
        """`first` is a C that touches about the dofs that later ones will."""
        self._comm = base.comm.tompi4py()
        self._is_root = self._comm.rank == 0
        self._all = PETSc.IS().createStride(base.size[0] * self._is_root, 0, 1, PETSc.COMM_SELF)
        template = base.createVecRight()
        self._scatter, self._vector = PETSc.Scatter.toZero(template)
        template.destroy()
        _, columns, values = self._gather(first)
        self._in_T = np.zeros(self._all.size, dtype=bool)
        self._in_T[columns[values != 0]] = True
        self._schur = DenseSchur(self._gather(base), self._in_T)
        self.usable = self._comm.bcast(self._schur.definite)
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
        if len(self._schur.T):
            factor, failed = lapack.dpotrf(self._sum(), lower=1, clean=0, overwrite_a=1)
            self._cholesky = None if failed else factor

    def negative_pivots(self, count: bool) -> int:
        """How many there are, on all ranks. Unless `count`, any number is given as 1."""
        found = int(len(self._schur.T) > 0 and self._cholesky is None)
        if found and count:
            factor, pivots = self._indefinite()
            # Each 2 × 2 pivot of Bunch and Kaufman has one eigenvalue of either sign.
            found = int((factor.diagonal()[pivots > 0] < 0).sum() + (pivots < 0).sum() // 2)
        return int(self._comm.bcast(found)) if self._comm.size > 1 else found

    def apply(self, _pc: PETSc.PC, x: PETSc.Vec, y: PETSc.Vec) -> None:
        """Solve."""
        self._scatter.scatter(x, self._vector)
        if self._is_root:
            self._vector.array[:] = self._solve(self._vector.array)
        self._scatter.scatter(self._vector, y, mode=PETSc.ScatterMode.REVERSE)

    def free(self) -> None:
        """Destroy the PETSc objects. Collective."""
        for item in (self._scatter, self._all, self._vector):
            item.destroy()
        del self._schur
        self._cholesky = self._pivoted = None

    def _solve(self, right: Array) -> Array:
        on_T, left = self._schur.condense(right)
        if self._cholesky is not None:
            on_T = blas.dtrsv(self._cholesky, on_T, lower=1)
            on_T = blas.dtrsv(self._cholesky, on_T, lower=1, trans=1)
        elif len(on_T):
            on_T = lapack.dsytrs(*self._indefinite(), on_T, lower=1)[0]
        return self._schur.extend(on_T, left)

    def _place(self, rows: Array, columns: Array) -> None:
        """Widen T to hold these entries of C, and find their places in H."""
        touched = self._in_T.copy()
        touched[rows] = touched[columns] = True
        if len(new := np.flatnonzero(touched & ~self._in_T)):
            self._in_T = touched
            self._schur.keep(new)
        size, position = len(self._schur.T), np.empty(len(touched), dtype=np.intp)
        position[self._schur.T] = np.arange(size)
        rows, columns = position.take(rows), position.take(columns)
        self._lower = np.flatnonzero(columns >= rows)  # of Cᵀ, and all that LAPACK reads
        self._places = (rows * size + columns).take(self._lower)

    def _sum(self) -> Array:
        total = self._schur.H.copy(order="F")
        np.add.at(total.ravel(order="F"), self._places, self._values.take(self._lower))
        return total

    def _indefinite(self) -> tuple[Array, Array]:
        if self._pivoted is None:
            work = 64 * len(self._schur.T)
            self._pivoted = lapack.dsytrf(self._sum(), lower=1, lwork=work, overwrite_a=1)[:2]
        return self._pivoted

    def _gather(self, matrix: PETSc.Mat) -> tuple[Array, Array, Array]:
        """The starts of the rows, the columns and the values, on rank 0."""
        whole = matrix if self._comm.size == 1 else matrix.createSubMatrices(self._all)[0]
        starts, columns, values = whole.getValuesCSR()
        if whole is not matrix:
            whole.destroy()
        return starts, columns, values
