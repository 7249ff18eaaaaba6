"""A rank's interior in PETSc's hands, for users who give options for its factorisation."""

import ctypes

import numpy as np
from petsc4py import PETSc

from ...arrays import Array
from ...parallel import collective
from ...system.system import System
from ..blocks import fetch, numbered
from ..memory import check_memory
from ..unwrapped import call


class PetscInterior:
    """An `Interior` that PETSc factorises anew for each window, with the options under `prefix`."""

    def __init__(self, system: System, prefix: str) -> None:
        self._system, self._prefix = system, prefix

    def eliminate(self, interior: Array, shared: Array) -> tuple[Array, Array] | None:
        """See `Interior`."""
        system, sheets = self._system, self._system.sheets
        cells, pairs = interior[sheets.dofs].any(axis=1), system.interfaces.cells
        cells[pairs[cells[pairs].any(axis=1)]] = True
        near = np.zeros_like(interior)
        near[sheets.dofs[cells]] = True
        whole, local = numbered(sheets, np.ones_like(near)), np.flatnonzero(near & ~system.fixed)
        self._local = local = local[np.argsort(whole[local])]
        self._interior, kept = interior, np.flatnonzero(~interior[local])
        block = fetch(system.K, whole[local], whole[local])
        with collective(sheets.comm):
            self._factor = factor = PartialFactor(block, kept, self._prefix)
        update, factor.update = factor.update, np.empty((0, 0))
        return None if factor.singular else (local[kept], update)

    def pass_on(self, forces: Array) -> tuple[Array, Array]:
        """See `Interior`. What is left on the interior is the forces themselves."""
        factor, passed = self._factor, forces.copy()
        passed[self._local] -= factor.times(factor.solve(forces[self._local]))
        return np.where(self._interior, 0.0, passed), forces

    def extend(self, values: Array, left: Array | None) -> None:
        """See `Interior`."""
        forces = -self._factor.times(values[self._local])
        values[self._local] += self._factor.solve(
            forces if left is None else forces + left[self._local]
        )

    def limit(self, wanted: Array | None) -> None:
        """PETSc's solves cannot leave out anything."""

    def release(self) -> None:
        """Free the factor."""
        self._factor.destroy()


class PartialFactor:
    """Factorises the block I of a sequential symmetric matrix A; B is the `kept` rest.

    Attributes:
        update: −A_BI A_II⁻¹ A_IB, dense.
        singular: Whether the factorisation broke down.
    """

    def __init__(self, matrix: PETSc.Mat, kept: Array, prefix: str) -> None:
        self._matrix, self._kept = matrix, kept
        self._right, self._solution = matrix.createVecs()
        self._pc = pc = PETSc.PC().create(PETSc.COMM_SELF)
        self.update, self.singular = np.zeros((len(kept), len(kept))), False
        self._empty = len(kept) == matrix.size[0]
        if self._empty:
            return
        pc.setOptionsPrefix(prefix)
        pc.setOperators(matrix)
        pc.setFromOptions()
        pc.setFactorSetUpSolverType()
        factor = pc.getFactorMatrix()
        indices = PETSc.IS().createGeneral(kept.astype(PETSc.IntType), PETSc.COMM_SELF)
        if len(kept):
            call("MatFactorSetSchurIS", _handle(factor), _handle(indices))
        pc.setUp()
        check_memory(pc, workspace=False)  # the whole model's factor has more to spare
        self.singular = pc.getFailedReason() != 0
        if len(kept) and not self.singular:
            factor.setMumpsIcntl(26, 0)  # solve for the eliminated dofs alone
            self.update = _complement(factor, len(kept))
            own = matrix.createSubMatrix(indices, indices)
            starts, columns, values = own.getValuesCSR()
            self.update[np.repeat(np.arange(len(kept)), np.diff(starts)), columns] -= values
            own.destroy()
        indices.destroy()

    def solve(self, right: Array) -> Array:
        """A_II⁻¹ right, with zeros on B."""
        if self._empty:
            return np.zeros(len(right))
        self._right.array[:] = right
        self._right.array[self._kept] = 0.0
        self._pc.apply(self._right, self._solution)
        solution = self._solution.array.copy()
        solution[self._kept] = 0.0
        return solution

    def times(self, values: Array) -> Array:
        """A values."""
        self._right.array[:] = values
        self._matrix.mult(self._right, self._solution)
        return self._solution.array.copy()

    def destroy(self) -> None:
        """Free the matrix and its factor."""
        for item in (self._pc, self._matrix, self._right, self._solution):
            item.destroy()


def _handle(item: PETSc.Object) -> ctypes.c_void_p:
    return ctypes.c_void_p(item.handle)


def _complement(factor: PETSc.Mat, size: int) -> Array:
    schur, values = ctypes.c_void_p(), ctypes.POINTER(ctypes.c_double)()
    call("MatFactorGetSchurComplement", _handle(factor), ctypes.byref(schur), None)
    call("MatDenseGetArrayRead", schur, ctypes.byref(values))
    # For a symmetric matrix MUMPS fills the lower triangle, by columns.
    half = np.ctypeslib.as_array(values, (size, size))
    whole = np.where(np.tri(size, dtype=bool), half.T, half)
    call("MatDenseRestoreArrayRead", schur, ctypes.byref(values))
    call("MatFactorRestoreSchurComplement", _handle(factor), ctypes.byref(schur), 0)
    return whole
