"""The dofs around the crack front, with the linear rest of the model condensed onto them.

With W the window and E the rest, the Newton iteration sees S = K_WW − K_WE K_EE⁻¹ K_EW, which
differs from K_WW only on the window's rim. That is exact while no pair in the rest leaves its base.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from petsc4py import PETSc

from ..arrays import Array
from ..system.system import System
from .blocks import numbered, rows_of
from .rest.condensation import Condensation, Interior
from .rest.multifrontal import Multifrontal

_LARGEST_SHARE = 0.6  # of the dofs in a window that is worth condensing onto
_SMALL_SHARE = 0.05  # below which a pass over the whole model costs more than an iteration
_DOFS_PER_NODE = 7  # of one layer, between a linear and a quadratic membrane
_OVERHEAD = 3e4  # MUMPS's time for each dof, in operations
_LARGEST_DENSE = 16_000  # dofs of the rim, whose dense block takes 2 GB


class Window:
    """Reduced matrices for the dofs of some pairs, or for the whole model if `seeds` is None.

    Attributes:
        holds, pairs: Whether each pair's free dofs all lie in the window, and those that do.
        dofs: The owned dofs in the window, in the order of a reduced vector.
        base: S.
        condensation: The rest, unless the window is the whole model.
        is_small: Whether the window is so small a part of the model that `own_residual` pays.
    """

    def __init__(
        self, system: System, seeds: Array | None, prefix: str, interior: Interior | None = None
    ) -> None:
        """`interior` serves one window at a time, and may keep some of its factor for the next."""
        self._system, self._sheets = system, system.sheets
        self._interior = interior or Multifrontal(system)
        sheets, free = system.sheets, ~system.fixed
        self.condensation: Condensation | None = None
        inside, rim = (free, free) if seeds is None else self._split(seeds, prefix)
        self.holds = ~self._touches(free & ~inside)[1]
        self.pairs, self.dofs = np.flatnonzero(self.holds), np.flatnonzero(inside[: sheets.owned])

        self.base = rows_of(system.K, self.dofs, square=True)
        self.is_small = self.base.size[0] < _SMALL_SHARE * system.K.size[0] and bool(
            self.condensation
        )
        self._rows = rows_of(system.K, self.dofs) if self.is_small else None
        self._block = self.base.duplicate()
        numbers = numbered(sheets, inside)
        if self.condensation is not None:
            self._add_rim_update(self.condensation, rim[self.dofs], numbers[self.dofs])
        self._mapping = PETSc.LGMap().create(numbers, comm=system.K.comm)  # −1 is left out
        self._x, self._y = self.base.createVecs()

    def new_matrix(self, like_base: bool) -> PETSc.Mat:
        """A matrix with the pattern of S or of K_WW, into which DOLFINx can assemble directly."""
        matrix = (self.base if like_base else self._block).duplicate()
        matrix.setLGMap(self._mapping, self._mapping)
        matrix.setOption(
            PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, not self._system.has_opaque_terms
        )
        return matrix

    def dot(self, a: Array, b: Array) -> float:
        """The inner product of two arrays on the window."""
        return self._sheets.total(float(a @ b))

    def times_base(self, values: Array) -> Array:
        """S values."""
        self._x.array[:] = values
        self.base.mult(self._x, self._y)
        return self._y.array.copy()

    def own_residual(self) -> Array:
        """R on the window's dofs and zero elsewhere, at a cost that does not grow with the rest."""
        assert self._rows is not None
        system, sheets = self._system, self._sheets
        varying = system.varying(self.pairs)() + system.offset()
        self._rows.mult(system.u.x.petsc_vec, self._y)
        residual = np.zeros(sheets.owned)
        residual[self.dofs] = self._y.array_r + varying[self.dofs]
        residual[self.dofs] -= system.force[self.dofs]
        return residual

    def condense(self, forces: Array, negligible: float = 0.0) -> Array:
        """The forces on the window that do the work of these forces on all owned dofs."""
        return (self.condensation.condense(forces, negligible) if self.condensation else forces)[
            self.dofs
        ]

    def follow(self, u: Array, change: Array, residual: Array, negligible: float) -> None:
        """Move the rest in u so that it balances this residual and this change of the window."""
        if self.condensation is not None:
            local = self._sheets.zeros()
            local[self.dofs] = change
            local = self.condensation.follow(local, residual, negligible)
            local[self.dofs] = 0.0
            u += local

    @contextmanager
    def following_only(self, wanted: Array) -> Iterator[None]:
        """Meanwhile forces on the rest act only on the masked dofs, and others may not follow."""
        self._interior.limit(wanted)
        try:
            yield
        finally:
            self._interior.limit(None)

    def dofs_of(self, cells: Array) -> Array:
        """The mask of the local dofs of these cells, or of those that other ranks give."""
        marked = self._sheets.zeros()
        marked[self._sheets.dofs[cells]] = 1.0
        return self._sheets.summed(marked) > 0

    def destroy(self) -> None:
        """Free the matrices. Collective."""
        for item in (
            self.base,
            self._block,
            self._mapping,
            self._x,
            self._y,
            self.condensation,
            self._rows,
        ):
            if item is not None:
                item.destroy()

    def _split(self, seeds: Array, prefix: str) -> tuple[Array, Array]:
        """Eliminate the rest if that pays. Gives masks of the window and of its rim."""
        system, sheets = self._system, self._sheets
        free, cells = ~system.fixed, system.interfaces.cells
        inside = free & (self.dofs_of(cells[seeds]) | system.active_dofs())
        rest = free & ~inside
        outer_cells, outer_pairs = self._touches(rest)
        rim = inside & self.dofs_of(np.append(np.flatnonzero(outer_cells), cells[outer_pairs]))
        counts = np.array([mask[: sheets.owned].sum() for mask in (free, inside, rim)])
        if _pays(system.layout.stack.layers, *map(float, sheets.total(counts))):
            self.condensation = Condensation(system, rest, rim, self._interior, prefix)
            if not self.condensation.singular:
                return inside, rim
            self.condensation.destroy()
            self.condensation = None
        return free, free

    def _touches(self, mask: Array) -> tuple[Array, Array]:
        """Whether each cell, and each pair, has any of the masked dofs."""
        cells = mask[self._sheets.dofs].any(axis=1)
        return cells, cells[self._system.interfaces.cells].any(axis=1)

    def _add_rim_update(self, rest: Condensation, on_rim: Array, numbers: Array) -> None:
        comm, rows, rest.rim_update = self._sheets.comm, rest.rim_update, np.empty((0, 0))
        columns = np.concatenate(comm.allgather(numbers[on_rim]))
        nonzero = rows != 0  # parts of the rest that do not touch leave exact zeros
        counts = np.zeros(len(on_rim) + 1, dtype=PETSc.IntType)
        counts[1:][on_rim] = nonzero.sum(axis=1)
        starts = counts.cumsum(dtype=PETSc.IntType)
        csr = (starts, np.broadcast_to(columns, rows.shape)[nonzero], rows[nonzero])
        del rows, nonzero  # a stack's rim is so large that each copy of it counts
        update = PETSc.Mat().createAIJ(self.base.getSizes(), csr=csr, comm=self.base.comm)
        del csr
        self.base.axpy(1.0, update, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
        update.destroy()


def _pays(layers: int, whole: float, window: float, rim: float) -> bool:
    """Whether a window with these numbers of dofs is cheaper to factorise than the whole model.

    A long front has a long, dense rim, which can cost more than nested dissection of everything.
    """
    if not 0 < window <= _LARGEST_SHARE * whole or rim > _LARGEST_DENSE:
        return False
    dissection = 10 * (_DOFS_PER_NODE * layers * whole) ** 1.5 + _OVERHEAD * whole
    return rim**3 / (9 if rim > window / 2 else 3) < dissection  # LAPACK's pace, or MUMPS's
