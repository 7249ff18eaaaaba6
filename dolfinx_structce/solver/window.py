"""The dofs around the crack front, with the linear rest of the model condensed onto them.

With W the window and E the rest, the Newton iteration sees S = K_WW − K_WE K_EE⁻¹ K_EW, which
differs from K_WW only on the window's rim. That is exact while no pair in the rest leaves its base.
"""

import os

import numpy as np
from petsc4py import PETSc

from ..discrete.system import System
from ..elements.compiling import Array
from .schur import PartialFactor

_WORTH_CONDENSING = float(
    os.environ.get("X_WORTH", 0.6)
)  # the largest share of the dofs in a window


class Window:
    """Reduced matrices for a set of pairs, or for the whole model.

    Attributes:
        pairs: Those whose dofs all lie in the window or are prescribed.
        dofs: The owned dofs in the window, in the order of a reduced vector.
        base: S.
        tangent, mix: With the patterns of S and K_WW. They take DOLFINx's local dof numbers.
    """

    def __init__(self, system: System, seeds: Array | None, prefix: str) -> None:
        sheets, cells = system.sheets, system.interfaces.cells
        self._sheets, owned, free = sheets, sheets.owned, ~system.fixed
        inside = free.copy()
        if seeds is not None:
            marked = sheets.zeros()
            marked[sheets.dofs[cells[seeds]]] = 1.0
            if system.loads.lever is not None:
                marked[system.loads.lever != 0] = 1.0
            inside &= sheets.summed(marked) > 0
            size, whole = sheets.total(np.array([inside[:owned].sum(), free[:owned].sum()]))
            if not 0 < size <= _WORTH_CONDENSING * whole:
                inside = free.copy()
        rest = free & ~inside
        self.holds = ~rest[sheets.dofs].any(axis=1)[cells].any(axis=1)
        self.pairs, self.dofs = np.flatnonzero(self.holds), np.flatnonzero(inside[:owned])

        self.base = self._block(system.K, self.dofs, self.dofs)
        self.mix = self.base.duplicate()
        self._rest: PartialFactor | None = None
        if sheets.total(rest.any()):
            self._condense(system.K, rest, prefix)
        self.singular = self._rest is not None and self._rest.singular

        numbers = sheets.zeros()
        numbers[self.dofs] = 1 + np.arange(*self.base.getOwnershipRange())
        local_to_reduced = (sheets.summed(numbers) - 1).astype(PETSc.IntType)  # −1 is left out
        mapping = PETSc.LGMap().create(local_to_reduced, comm=sheets.comm)
        self.tangent = self.base.duplicate(copy=True)
        for matrix in (self.tangent, self.mix):
            matrix.setLGMap(mapping, mapping)
            matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, not system.user_terms)
        mapping.destroy()
        self._x, self._y = self.base.createVecs()

    def dot(self, a: Array, b: Array) -> float:
        """The inner product of two arrays on the window."""
        return self._sheets.total(float(a @ b))

    def times_base(self, values: Array) -> Array:
        """S values."""
        self._x.array[:] = values
        self.base.mult(self._x, self._y)
        return self._y.array.copy()

    def condense(self, forces: Array) -> Array:
        """The forces on the window that do the work of these forces on all owned dofs."""
        if self._rest is None:
            return forces[self.dofs]
        self._outer.array[:] = self._rest.solve(forces[self._outer_dofs])
        self._coupling.mult(self._outer, self._y)
        return forces[self.dofs] - self._y.array

    def follow(self, u: Array, change: Array, residual: Array) -> None:
        """Move the rest in u so that it balances this residual and this change of the window."""
        if self._rest is not None:
            self._x.array[:] = change
            self._coupling.multTranspose(self._x, self._outer)
            u[self._outer_dofs] -= self._rest.solve(residual[self._outer_dofs] + self._outer.array)

    def destroy(self) -> None:
        """Free the matrices. Collective."""
        rest = (self._rest, self._coupling, self._outer) if self._rest else ()
        for item in (self.base, self.tangent, self.mix, self._x, self._y, *rest):
            item.destroy()

    def _block(self, K: PETSc.Mat, rows: Array, columns: Array) -> PETSc.Mat:
        first = K.getOwnershipRange()[0]
        sets = [
            PETSc.IS().createGeneral((first + d).astype(PETSc.IntType), K.comm)
            for d in (rows, columns)
        ]
        block = K.createSubMatrix(*sets)
        for index_set in sets:
            index_set.destroy()
        return block

    def _condense(self, K: PETSc.Mat, rest: Array, prefix: str) -> None:
        owned = self._sheets.owned
        coupling = self._block(K, self.dofs, np.flatnonzero(rest[:owned]))
        starts, _, values = coupling.getValuesCSR()
        coupling.destroy()
        on_rim = np.diff(np.concatenate([[0], np.cumsum(values != 0)])[starts]) > 0
        outer = rest[:owned].copy()
        outer[self.dofs[on_rim]] = True
        self._outer_dofs = np.flatnonzero(outer)
        kept = np.flatnonzero(~rest[self._outer_dofs])
        self._coupling = self._block(K, self.dofs, self._outer_dofs)
        self._outer = self._coupling.createVecRight()
        self._rest = PartialFactor(self._block(K, self._outer_dofs, self._outer_dofs), kept, prefix)

        # The complement includes the rim's own block, which it therefore replaces.
        own_block, mask = self.base.duplicate(copy=True), self.base.createVecRight()
        mask.array[:] = on_rim
        own_block.diagonalScale(mask, mask)
        self.base.axpy(-1.0, own_block, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        dense = self._on_rim(self._rest.complement, on_rim)
        self.base.axpy(1.0, dense, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
        self._rest.complement = np.empty((0, 0))
        for item in (own_block, mask, dense):
            item.destroy()

    def _on_rim(self, rows: Array, on_rim: Array) -> PETSc.Mat:
        """These rows as a matrix like S. Parts of the rest that do not touch leave exact zeros."""
        comm = self._sheets.comm
        mine = self.base.getOwnershipRange()[0] + np.flatnonzero(on_rim)
        columns = np.concatenate(comm.allgather(mine)).astype(PETSc.IntType)
        nonzero = rows != 0
        starts = np.zeros(len(on_rim) + 1, dtype=PETSc.IntType)
        starts[1:][on_rim] = nonzero.sum(axis=1)
        csr = (
            starts.cumsum(dtype=PETSc.IntType),
            np.broadcast_to(columns, rows.shape)[nonzero],
            rows[nonzero],
        )
        return PETSc.Mat().createAIJ(self.base.getSizes(), csr=csr, comm=comm)
