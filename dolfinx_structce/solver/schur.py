"""A MUMPS factorisation that leaves some dofs out and gives their Schur complement."""

import ctypes

import numpy as np
from petsc4py import PETSc

from ..elements.compiling import Array


class PartialFactor:
    """Factorises a symmetric matrix except for the `kept` rows, given as local indices.

    Attributes:
        complement: This rank's rows of the dense Schur complement, in the order of `kept`.
        singular: Whether the factorisation broke down.
    """

    def __init__(self, matrix: PETSc.Mat, kept: Array, prefix: str) -> None:
        comm, self._kept = matrix.comm.tompi4py(), kept
        self._pc = pc = PETSc.PC().create(matrix.comm)
        pc.setOptionsPrefix(prefix)
        pc.setOperators(matrix)
        pc.setFromOptions()
        pc.setFactorSetUpSolverType()
        factor = pc.getFactorMatrix()
        counts = np.array(comm.allgather(len(kept)))
        size = int(counts.sum())
        if size:
            # PETSc wants all the indices on rank 0, and leaves the complement there.
            gathered = comm.gather(kept + matrix.getOwnershipRange()[0]) or [[]]
            indices = PETSc.IS().createGeneral(
                np.concatenate(gathered).astype(PETSc.IntType), PETSc.COMM_SELF
            )
            _call(
                "MatFactorSetSchurIS",
                ctypes.c_void_p(factor.handle),
                ctypes.c_void_p(indices.handle),
            )
            indices.destroy()
        pc.setUp()
        self.singular = bool(comm.allreduce(pc.getFailedReason() != 0))
        self.complement = np.zeros((len(kept), size))
        if size and not self.singular:
            factor.setMumpsIcntl(26, 0)  # solve for the eliminated dofs alone
            whole = _complement(factor, size) if comm.rank == 0 else None
            comm.Scatterv([whole, counts * size] if comm.rank == 0 else None, self.complement)
            if comm.size > 1:
                pc.destroy()
                self._pc = pc = PETSc.PC().create(matrix.comm)
                matrix.zeroRowsColumns((kept + matrix.getOwnershipRange()[0]).astype(PETSc.IntType))
                pc.setOptionsPrefix(prefix)
                pc.setOperators(matrix)
                pc.setFromOptions()
                pc.setUp()
        self._right, self._solution = matrix.createVecs()
        self._matrix = matrix

    def solve(self, right: Array) -> Array:
        """The solution with the kept dofs held at zero."""
        self._right.array[:] = right
        self._right.array[self._kept] = 0.0
        self._pc.apply(self._right, self._solution)
        solution = self._solution.array.copy()
        solution[self._kept] = 0.0
        return solution

    def destroy(self) -> None:
        """Free the matrix and its factor. Collective."""
        for item in (self._pc, self._matrix, self._right, self._solution):
            item.destroy()


def _call(name: str, *arguments: object) -> None:
    """Call a PETSc function that petsc4py does not wrap, in the library that petsc4py has loaded."""
    if code := getattr(ctypes.CDLL(PETSc.__file__), name)(*arguments):
        raise PETSc.Error(code)


def _complement(factor: PETSc.Mat, size: int) -> Array:
    schur, values = ctypes.c_void_p(), ctypes.POINTER(ctypes.c_double)()
    _call("MatFactorGetSchurComplement", ctypes.c_void_p(factor.handle), ctypes.byref(schur), None)
    _call("MatDenseGetArrayRead", schur, ctypes.byref(values))
    # For a symmetric matrix MUMPS fills the lower triangle, by columns.
    whole = np.triu(np.ctypeslib.as_array(values, (size, size)))
    _call("MatDenseRestoreArrayRead", schur, ctypes.byref(values))
    _call("MatFactorRestoreSchurComplement", ctypes.c_void_p(factor.handle), ctypes.byref(schur), 0)
    return whole + np.triu(whole, 1).T
