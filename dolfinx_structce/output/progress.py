"""How far a run has come, and which of its steps get a field frame."""

import math

import numpy as np

from ..discretise.layout import Layout
from ..model.options import Loading
from ..stepping.energy_balance import Row


class Progress:
    """Follows the rows of a run, from the first.

    Attributes:
        done: The share of the way to the nearest of the loading's ends, from 0 to 1.
        frame_due: Whether the last row is the first in a new part of the run.
    """

    def __init__(self, layout: Layout, loading: Loading, frames: int) -> None:
        self._loading, self._parts = loading, max(frames - 1, 0)
        self._arc_length = loading.control == "arc-length"
        self._length = float(np.abs(np.diff([0.0, *loading.path])).sum())
        bonded = (layout.area[layout.triangles(j)].sum() for j in layout.bonds if j.law)
        self._last_area = loading.until_area or float(sum(bonded))
        self._first: Row = {}
        self._last: Row = {}
        self._factor_travel = self._displacement_travel = 0.0
        self._part = -1
        self.done, self.frame_due = 0.0, False

    def add(self, row: Row) -> None:
        """Take in the next row."""
        loading, last = self._loading, self._last or row
        self._first, self._last = self._first or row, row
        far = loading.until_displacement or math.inf
        self._factor_travel += abs(row["factor"] - last["factor"]) / self._length
        self._displacement_travel += abs(row["displacement"] - last["displacement"]) / far
        start = self._first["delaminated_area"]
        room = self._last_area - start
        grown = (row["delaminated_area"] - start) / room if room > 1e-9 * start else 0.0

        loaded = row["factor"] / self._length if self._arc_length else self._factor_travel
        ends = (loaded, abs(row["displacement"]) / far, grown if loading.until_area else 0.0)
        self.done = min(1.0, max(self.done, *ends))

        position = self.done
        if self._arc_length:  # The load may stand still or fall while the crack runs.
            position = (max(self._factor_travel, self._displacement_travel) + grown) / 2
        part = math.floor(position * self._parts + 1e-6)
        self.frame_due, self._part = part > self._part, max(part, self._part)
