"""How far a run has come, and which of its steps get a field frame."""

import math
from collections.abc import Sequence

import numpy as np

from ..curve import Row
from ..discretise.layout import Layout
from ..model.options import Loading


class Progress:
    """Follows the rows of a run, from the first. Each stage has the share of its steps.

    Attributes:
        done: The share of the way to the run's end, from 0 to 1.
        frame_due: Whether the last row is the first in a new part of the run, or ends a stage.
    """

    def __init__(self, layout: Layout, loadings: Sequence[Loading], frames: int) -> None:
        self._stages = [_StageProgress(layout, loading) for loading in loadings]
        steps = np.cumsum([0, *(loading.steps for loading in loadings)])
        self._bounds, self._parts, self._part = steps / steps[-1], max(frames - 1, 0), -1
        self.done, self.frame_due = 0.0, False

    def add(self, row: Row) -> None:
        """Take in the next row."""
        index = int(row["stage"]) - 1 if len(self._stages) > 1 else 0
        stage, (start, end) = self._stages[index], self._bounds[index : index + 2].tolist()
        was_done, position = stage.done >= 1, stage.add(row)
        self.done = start + (end - start) * stage.done
        part = math.floor((start + (end - start) * position) * self._parts + 1e-6)
        ends_stage = end < 1 and stage.done >= 1 and not was_done
        self.frame_due, self._part = part > self._part or ends_stage, max(part, self._part)


class _StageProgress:
    """`done` is the share of the way to the nearest of its loading's ends."""

    def __init__(self, layout: Layout, loading: Loading) -> None:
        self._loading = loading
        self._arc_length = loading.control == "arc-length"
        self._length = float(np.abs(np.diff([0.0, *loading.path])).sum())
        bonded = (layout.area[layout.triangles(j)].sum() for j in layout.bonds if j.law)
        self._last_area = loading.until_area or float(sum(bonded))
        self._first: Row = {}
        self._last: Row = {}
        self._factor_travel = self._displacement_travel = 0.0
        self.done = 0.0

    def add(self, row: Row) -> float:
        """Take in the next row, and give its position for spacing the frames."""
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

        if self._arc_length:  # The load may stand still or fall while the crack runs.
            return (max(self._factor_travel, self._displacement_travel) + grown) / 2
        return self.done
