"""Cholesky's factorisation of a rank's interior, patch by patch, which outlives a window.

A patch eliminates its separator as a dense block, and passes an *update* on its *border* to the
patch that holds it. When the window moves, only the patches whose dofs or stiffness have changed
are done again. MUMPS cannot keep a part of a factor, nor substitute in one direction alone.
"""

from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.linalg import blas, lapack

from ...arrays import Array
from ...parallel import collective
from ...system.system import System
from ..blocks import fetch, numbered
from .dissection import END, FIRST, HIGH, LOW, SEPARATOR, dissect
from .frontal import add_rows, add_update, find_border

_WORTH_KEEPING = 5  # an update is kept if the factor below it is this many times as large


@dataclass(slots=True)
class _Patch:
    """L's blocks for the own dofs. `entries` counts those of the patch's halves too."""

    own: Array
    border: Array
    diagonal: Array
    coupling: Array
    update: Array | None
    entries: int


class _NotDefinite(Exception):
    pass


class Multifrontal:
    """An `Interior` that keeps what it can from one `eliminate` to the next.

    Attributes:
        operations: Of all factorisations so far, on this rank.
    """

    _fixed: Array
    _near_window: Array

    def __init__(self, system: System) -> None:
        self._system = system
        self._patches: list[_Patch | None] = []
        self._sequence: list[_Patch] = []
        self.operations = 0.0

    @property
    def entries(self) -> int:
        """How many numbers this rank holds."""
        blocks = (b for p in self._patches if p for b in (p.diagonal, p.coupling, p.update))
        return sum(block.size for block in blocks if block is not None)

    def eliminate(self, interior: Array, shared: Array) -> tuple[Array, Array] | None:
        """See `Interior`."""
        system, sheets, self._sequence = self._system, self._system.sheets, []
        # K times random numbers shows which rows have changed, whatever changed them.
        marks = system.times_base(np.random.default_rng(0).uniform(1, 2, sheets.owned))
        with collective(sheets.comm):
            rows = self._plan(interior, shared, marks)
        whole = numbered(sheets, np.ones(len(interior), dtype=bool))
        by_number = np.argsort(whole).astype(np.int32)
        block = fetch(system.K, whole[rows], whole[by_number])
        with collective(sheets.comm):
            starts, columns, values = block.getValuesCSR()
            block.destroy()
            self._csr = starts, by_number[columns] if sheets.comm.size > 1 else columns, values
            del columns
            self._row = np.zeros(len(interior), np.int64)
            self._row[rows] = np.arange(len(rows))
            self._slot, self._seen = np.zeros_like(self._row), np.zeros(len(interior), bool)
            try:
                root = self._factorise(0)
            except _NotDefinite:
                self._patches = []
                return None
            finally:
                del self._csr
            self.limit(None)
            lower = root.update
            assert lower is not None
            if self._near_window[0]:
                root.update = None
            return root.border, np.where(np.tri(len(lower), dtype=bool), lower, lower.T)

    def pass_on(self, forces: Array) -> tuple[Array, Array]:
        """See `Interior`. What is left on the interior is L⁻¹ forces."""
        trsv, forces = blas.dtrsv, forces.copy()
        for patch in self._sequence:
            own = forces[patch.own]
            if own.any():
                forces[patch.own] = own = trsv(patch.diagonal, own, lower=1, overwrite_x=1)
                forces[patch.border] -= patch.coupling @ own
        return np.where(self._interior, 0.0, forces), forces

    def extend(self, values: Array, left: Array | None) -> None:
        """See `Interior`."""
        trsv = blas.dtrsv
        for patch in reversed(self._sequence):
            own = values[patch.border] @ patch.coupling
            if left is not None:
                own -= left[patch.own]
            values[patch.own] = -trsv(patch.diagonal, own, lower=1, trans=1, overwrite_x=1)

    def limit(self, wanted: Array | None) -> None:
        """See `Interior`."""
        used = [True] * len(self._tree) if wanted is None else self._hold_any(wanted[self._order])
        self._sequence = [p for p in compress(self._patches, used) if p and len(p.own)][::-1]

    def release(self) -> None:
        """The patches stay for the next window."""

    def _plan(self, interior: Array, shared: Array, marks: Array) -> Array:
        """Drop the patches that are out of date, and give the dofs whose rows are needed."""
        fixed = self._system.fixed
        if not self._patches or (fixed != self._fixed).any():
            self._order, self._tree = dissect(self._system, np.flatnonzero(~fixed & ~shared))
            self._patches = [None] * len(self._tree)
            self._fixed, self._interior, self._marks = fixed.copy(), interior, marks
        order, tree = self._order, self._tree
        changed = interior[order] != self._interior[order]
        changed |= interior[order] & (marks[order] != self._marks[order])
        self._interior, self._marks = interior, marks
        outdated, self._near_window = self._hold_any(changed), self._hold_any(~interior[order])

        self._place = np.where(fixed, -1, len(order) + np.arange(len(fixed)))
        self._place[order[interior[order]]] = np.flatnonzero(interior[order])
        needed, waiting = np.zeros(len(order), bool), [0]
        while waiting:
            patch = self._patches[index := waiting.pop()]
            if patch is None or patch.update is None or outdated[index]:
                self._patches[index] = None
                needed[tree[index, SEPARATOR] : tree[index, END]] = True
                waiting += self._halves(index)
        return np.sort(order[needed & interior[order]])

    def _hold_any(self, marked: Array) -> Array:
        """Whether each patch holds one of the marked places."""
        before = np.append(0, np.cumsum(marked))
        return before[self._tree[:, END]] > before[self._tree[:, FIRST]]  # type: ignore[no-any-return]

    def _halves(self, index: int) -> list[int]:
        return [half for half in self._tree[index, LOW : HIGH + 1].tolist() if half >= 0]

    def _factorise(self, index: int) -> _Patch:
        if (patch := self._patches[index]) is not None:
            return patch
        indices = self._halves(index)
        halves = [self._factorise(half) for half in indices]
        patch = self._patches[index] = self._gather(index, halves)
        for at, half in zip(indices, halves, strict=True):
            # The window's next move is likely to leave the patches beside it as they are.
            large = half.entries > _WORTH_KEEPING * len(half.border) ** 2
            if self._near_window[at] or not (self._near_window[index] or large):
                half.update = None
        size, border = len(patch.own), len(patch.border)
        if size and lapack.dpotrf(patch.diagonal, lower=1, clean=0, overwrite_a=1)[1]:
            raise _NotDefinite
        if size and border:
            blas.dtrsm(1.0, patch.diagonal, patch.coupling, 1, 1, 1, overwrite_b=1)
            blas.dsyrk(-1.0, patch.coupling, 1.0, patch.update, lower=1, overwrite_c=1)
        self.operations += size**3 / 3 + size * border * (size + border)
        return patch

    def _gather(self, index: int, halves: list[_Patch]) -> _Patch:
        """The patch before its elimination: K's rows, and the updates of its halves."""
        _, first, end, _, _ = self._tree[index].tolist()
        own, place, slot = self._order[first:end], self._place, self._slot
        own = own[self._interior[own]]
        rows = self._row[own]
        inherited = np.concatenate([own[:0], *(half.border for half in halves)])
        border = find_border(rows, *self._csr[:2], inherited, place, end, self._seen)
        border = border[np.argsort(place[border])]
        sizes = size, outer = len(own), len(border)
        slot[own], slot[border] = np.arange(size), np.arange(size, size + outer)
        shapes = (size, size), (outer, size), (outer, outer)
        flat = [np.zeros(height * width) for height, width in shapes]
        add_rows(flat[0], flat[1], rows, self._csr, place, first, slot)
        for half in halves:
            add_update(flat[0], flat[1], flat[2], *sizes, *_ascending(half, slot[half.border]))
        diagonal, coupling, update = (
            block.reshape(shape, order="F") for block, shape in zip(flat, shapes, strict=True)
        )
        entries = size * (size + outer) + sum(half.entries for half in halves)
        return _Patch(own, border, diagonal, coupling, update, entries)


def _ascending(half: _Patch, slots: Array) -> tuple[Array, Array]:
    """A half's flat update and its slots, sorted anew if the window has changed their order."""
    update = half.update
    assert update is not None
    if (slots[1:] < slots[:-1]).any():
        order = np.argsort(slots)
        whole = np.where(np.tri(len(slots), dtype=bool), update, update.T)
        return whole[order].take(order, axis=1).ravel(), slots[order]
    return update.ravel(order="F"), slots
