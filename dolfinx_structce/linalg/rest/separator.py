"""The dofs S of the rest that ranks share, eliminated by PETSc on all ranks together.

With the interiors gone, the stiffness T of the separator and the rim R is K plus one dense block
for each rank. A rank holds its own rows of T_SS, of MUMPS's factor, and of X = T_SS⁻¹ T_SR.
"""

import numpy as np
from petsc4py import PETSc

from ...arrays import Array
from ...system.system import System
from ..blocks import fetch, numbered
from ..memory import check_memory

_WORKSPACE = 200  # % extra: on several ranks, MUMPS's estimate runs short
_COLUMNS_AT_ONCE = 256  # of the rim, in a solve


class Separator:
    """`border` and `update` are this rank's from `Interior.eliminate`. Methods are collective.

    Attributes:
        size: The number of its dofs, on all ranks.
        singular: Whether the factorisation broke down.
    """

    def __init__(
        self,
        system: System,
        separator: Array,
        rim: Array,
        border: Array,
        update: Array,
        prefix: str,
    ) -> None:
        sheets = system.sheets
        self._comm = comm = sheets.comm
        self._dofs, self._rim = (np.flatnonzero(mask[: sheets.owned]) for mask in (separator, rim))
        self._counts = np.array(comm.allgather((len(self._dofs), len(self._rim)))).T
        self.size = size = int(self._counts[0].sum())
        numbers = np.where(rim, size + numbered(sheets, rim), numbered(sheets, separator))
        columns, rows = self._own_rows(system, numbers[border], update)

        inner = np.searchsorted(columns, size)
        self._coupling = np.zeros((len(rows), self._counts[1].sum()), order="F")
        self._coupling[:, columns[inner:] - size] = rows[:, inner:]
        self._matrix = self._sparse(columns[:inner], rows[:, :inner])
        del rows
        self._right, self._solution = self._matrix.createVecs()
        self._pc = pc = PETSc.PC().create(comm)
        pc.setOptionsPrefix(prefix)
        pc.setOperators(self._matrix)
        pc.setFromOptions()
        if pc.getFactorSolverType() == "mumps":
            pc.setFactorSetUpSolverType()
            pc.getFactorMatrix().setMumpsIcntl(14, _WORKSPACE)
            pc.getFactorMatrix().setMumpsIcntl(7, 0)  # AMD sees the dense blocks at once
            pc.getFactorMatrix().setMumpsIcntl(27, _COLUMNS_AT_ONCE)
        pc.setUp()
        check_memory(pc, workspace=False)
        self.singular = bool(sheets.total(pc.getFailedReason() != 0))
        if not self.singular:
            self._transfer = self._solve_columns(self._coupling)

    @property
    def operations(self) -> float:
        """This rank's share of the factorisation, by MUMPS's own count."""
        return float(self._pc.getFactorMatrix().getMumpsRinfo(3))

    @property
    def entries(self) -> int:
        """How many numbers this rank holds, in T_SS, in its factor and in X."""
        factor = self._pc.getFactorMatrix().getMumpsInfo(9)  # in millions if negative
        own = self._matrix.getInfo(PETSc.Mat.InfoType.LOCAL)["nz_used"] + self._transfer.size
        return int(own + (factor if factor >= 0 else -1e6 * factor))

    def relief(self) -> Array:
        """This rank's term of T_RS T_SS⁻¹ T_SR. It can be asked for once."""
        coupling, self._coupling = self._coupling, np.empty((0, 0))
        return coupling.T @ self._transfer

    def to_rim(self, forces: Array) -> Array:
        """Xᵀ times the separator's part of these local forces, on the owned dofs of the rim."""
        mine = np.empty(len(self._rim))
        self._comm.Reduce_scatter(forces[self._dofs] @ self._transfer, mine, self._counts[1])
        return mine

    def extend(self, values: Array, forces: Array | None) -> None:
        """Set its owned values, from those on the rim and from any forces on it."""
        on_rim = np.empty(self._counts[1].sum())
        self._comm.Allgatherv(values[self._rim], [on_rim, self._counts[1]])
        values[self._dofs] = -(self._transfer @ on_rim)
        if forces is not None:
            self._right.array[:] = forces[self._dofs]
            self._pc.apply(self._right, self._solution)
            values[self._dofs] += self._solution.array_r

    def destroy(self) -> None:
        """Free the matrix and its factor."""
        for item in (self._pc, self._matrix, self._right, self._solution):
            item.destroy()

    def _own_rows(self, system: System, numbers: Array, update: Array) -> tuple[Array, Array]:
        """The columns in which this rank's rows of T have entries, and those rows, dense."""
        comm, first = self._comm, np.append(0, np.cumsum(self._counts[0]))
        owner = np.searchsorted(first, numbers, "right") - 1
        parts = [np.flatnonzero(owner == rank) for rank in range(comm.size)]
        received = comm.alltoall(
            [(numbers[p], numbers, update[p]) if len(p) else None for p in parts]
        )
        received = [part for part in received if part is not None]

        start = system.K.getOwnershipRange()[0]
        mine = [(start + part).astype(PETSc.IntType) for part in (self._dofs, self._rim)]
        wanted = np.concatenate([dofs for part in mine for dofs in comm.allgather(part)])
        order = np.argsort(wanted)
        block = fetch(system.K, mine[0], wanted[order])
        starts, indices, values = block.getValuesCSR()
        block.destroy()

        used = np.zeros(len(wanted), dtype=bool)
        for touched in (order[indices], *(part[1] for part in received)):
            used[touched] = True
        position = np.cumsum(used) - 1
        rows = np.zeros((len(self._dofs), used.sum()))
        rows[np.repeat(np.arange(len(rows)), np.diff(starts)), position[order[indices]]] = values
        for their_rows, their_columns, added in received:
            rows[np.ix_(their_rows - first[comm.rank], position[their_columns])] += added
        return np.flatnonzero(used), rows

    def _sparse(self, columns: Array, rows: Array) -> PETSc.Mat:
        nonzero = rows != 0
        starts = np.append(0, np.cumsum(nonzero.sum(axis=1))).astype(PETSc.IntType)
        indices = np.broadcast_to(columns.astype(PETSc.IntType), rows.shape)[nonzero]
        sizes = ((len(rows), self.size),) * 2
        matrix = PETSc.Mat().createAIJ(sizes, csr=(starts, indices, rows[nonzero]), comm=self._comm)
        matrix.setOption(PETSc.Mat.Option.SPD, True)
        return matrix

    def _solve_columns(self, right: Array) -> Array:
        solution = np.zeros_like(right)
        if right.shape[1]:
            sizes = (len(right), self.size), (PETSc.DECIDE, right.shape[1])
            B, X = (PETSc.Mat().createDense(sizes, comm=self._comm) for _ in range(2))
            B.getDenseArray()[:] = right
            B.assemble()
            X.assemble()
            self._pc.matApply(B, X)
            solution[:] = X.getDenseArray()
            B.destroy()
            X.destroy()
        return solution
