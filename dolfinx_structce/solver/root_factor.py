"""A PETSc preconditioner that factorises a window's matrix on rank 0."""

import numpy as np
from petsc4py import PETSc

from ..elements.compiling import Array

_SMALL = 5000  # dofs: on fewer, parallel MUMPS spends its time on messages
_DENSE = 0.25  # share of nonzeros from which LAPACK, thrice as fast per operation, beats MUMPS


def is_dense(matrix: PETSc.Mat) -> bool:
    """Whether a dense factorisation is the faster one, as for a window in a stack of plies."""
    return bool(matrix.getInfo()["nz_used"] > _DENSE * matrix.size[0] ** 2)


def suits_root(matrix: PETSc.Mat) -> bool:
    """Whether `RootFactor` is faster than MUMPS on the matrix's own communicator."""
    return is_dense(matrix) or (matrix.comm.size > 1 and matrix.size[0] <= _SMALL)


class RootFactor:
    """LAPACK's Cholesky if the matrix is dense and positive definite, otherwise MUMPS."""

    def __init__(self, matrix: PETSc.Mat, prefix: str) -> None:
        self._comm, self._dense = matrix.comm.tompi4py(), is_dense(matrix)
        self._is_root = self._comm.rank == 0
        self._all = PETSc.IS().createStride(matrix.size[0] * self._is_root, 0, 1, PETSc.COMM_SELF)
        self._copies: list[PETSc.Mat] | None = None
        self._full = PETSc.Mat()
        self._cholesky: Array | None = None
        template = matrix.createVecRight()
        self._scatter, self._right = PETSc.Scatter.toZero(template)
        template.destroy()
        self._solution = self._right.duplicate()
        self._mumps = PETSc.PC().create(PETSc.COMM_SELF)
        self._mumps.setOptionsPrefix(prefix)
        self._mumps.setFromOptions()

    def setUp(self, pc: PETSc.PC) -> None:
        """Gather the matrix. MUMPS factorises it only if it is then needed."""
        matrix = pc.getOperators()[1]
        if self._comm.size > 1:
            self._copies = matrix.createSubMatrices(self._all, self._all, self._copies)
            matrix = self._copies[0]
        if self._is_root:
            self._mumps.setOperators(matrix)
            if self._dense:
                from scipy.linalg.lapack import dpotrf

                values = matrix.convert("dense", self._full).getDenseArray()
                factor, failed = dpotrf(values, lower=True, clean=False, overwrite_a=True)
                self._cholesky = None if failed else factor

    def negative_pivots(self, most: int) -> int:
        """How many there are, on all ranks. If `most` is 0, any number may count as 1."""
        count = 0
        if self._is_root and self._cholesky is None:
            count = 1
            if most > 0 or not self._dense:
                self._mumps.setUp()
                count = self._mumps.getFactorMatrix().getMumpsInfog(12)
        return int(self._comm.bcast(count)) if self._comm.size > 1 else count

    def apply(self, _pc: PETSc.PC, x: PETSc.Vec, y: PETSc.Vec) -> None:
        """Solve."""
        self._scatter.scatter(x, self._right)
        if self._cholesky is not None:
            from scipy.linalg.blas import dtrsv

            half = dtrsv(self._cholesky, np.asarray(self._right.array_r), lower=True)
            self._solution.array[:] = dtrsv(self._cholesky, half, lower=True, trans=1)
        elif self._is_root:
            self._mumps.apply(self._right, self._solution)
        self._scatter.scatter(self._solution, y, mode=PETSc.ScatterMode.REVERSE)

    def free(self) -> None:
        """Destroy the PETSc objects. Collective."""
        self._cholesky = None
        vectors = (self._right, self._solution)
        matrices = (self._full, *(self._copies or ()))
        for item in (self._mumps, self._scatter, self._all, *vectors, *matrices):
            item.destroy()
