"""The step at which the front passed each point of the interfaces, and growth.npz."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..elements.pairs import INTACT
from ..system.system import System
from .folder import replacing

_FRONT = 0.5  # of the toughness spent
POINTS = 1 << 24  # more than any pair has


class Passage(NamedTuple):
    """The points that a front has passed, in the order of their keys, and when.

    A key is (boundary × triangles + triangle) × POINTS + the point's place in its rule.
    """

    keys: Array
    steps: Array


class Growth:
    """Watches the committed states of a run. Nothing in its file depends on the ranks."""

    def __init__(self, system: System, path: Path, resumed_at: int | None) -> None:
        self._system, self._path = system, path
        self._passed = np.zeros(len(system.interfaces.points), bool)
        self._found = [Passage(*np.empty((2, 0), np.int64))]
        if resumed_at is not None and system.sheets.comm.rank == 0:
            # Without the file, as from an older version, earlier growth counts as of that step.
            with suppress(Exception), path.open("rb") as file:
                stored = np.load(file, allow_pickle=False)
                passage = stored["passage"].astype(np.int64)
                earlier = Passage(*passage[:, passage[1] <= resumed_at])
                triangles = int(stored.get("triangles", len(system.layout.area)))
                self._found.append(self._renumbered(earlier, triangles))

    def follow(self, system: System) -> None:
        """Go on with a finer mesh, in which the damaged triangles have the same numbers."""
        before, self._system = len(self._system.layout.area), system
        self._passed = np.zeros(len(system.interfaces.points), bool)
        self._found = [self._renumbered(Passage(*np.hstack(self._found)), before)]

    def _renumbered(self, passage: Passage, triangles: int) -> Passage:
        added = len(self._system.layout.area) - triangles
        boundary = passage.keys // POINTS // triangles
        return Passage(passage.keys + boundary * added * POINTS, passage.steps)

    def add(self, step: int) -> None:
        """Note the points that are behind the front by now."""
        interfaces = self._system.interfaces
        pairs, triangles = interfaces.pairs, len(self._system.layout.area)
        rows = interfaces.points_of(np.flatnonzero((pairs["base"] != INTACT) & ~interfaces.cracked))
        rows = rows[~self._passed[rows]]
        rows = rows[interfaces.points["spent"][rows] >= _FRONT]
        self._passed[rows] = True
        pair = np.searchsorted(pairs["first"], rows, side="right") - 1
        cells = interfaces.boundary[pair] * triangles + interfaces.triangle[pair]
        keys = cells * POINTS + rows - pairs["first"][pair]
        self._found.append(Passage(keys, np.full(len(keys), step)))

    def gathered(self) -> Passage | None:
        """On rank 0. Collective."""
        parts = self._system.sheets.comm.gather(np.hstack(self._found))
        if not parts:
            return None
        keys, steps = np.hstack(parts)
        by_step = np.argsort(steps, kind="stable")
        keys, first = np.unique(keys[by_step], return_index=True)
        return Passage(keys, steps[by_step[first]])

    def save(self, passage: Passage | None) -> None:
        """Write what `gathered` gave, if there is any growth."""
        if passage is not None and len(passage.keys):
            with replacing(self._path) as file:
                np.savez(file, passage=np.array(passage), triangles=len(self._system.layout.area))
