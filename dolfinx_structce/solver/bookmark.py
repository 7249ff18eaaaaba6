"""A committed state that later commits can be taken back to."""

import numpy as np

from ..elements.pairs import INTACT, MIXED
from .analysis import Analysis
from .state import HISTORY


class Bookmark:
    """The analysis's last committed state. It copies only the damaged points."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, interfaces = analysis, analysis.system.interfaces
        self.origin, self._previous = analysis.balance.origin, analysis.previous
        self._force_scale = analysis.equilibrium.force_scale
        self._intact = interfaces.pairs["base"] == INTACT
        self._where = interfaces.points_of(np.flatnonzero(~self._intact))
        self._points = interfaces.points[self._where]

    def go_back(self) -> None:
        """Undo all commits since. Collective."""
        analysis, interfaces = self._analysis, self._analysis.system.interfaces
        damaged = np.flatnonzero(interfaces.pairs["base"] != INTACT)
        points = interfaces.points_of(damaged)
        # The points keep their base, which K₀ holds, until `restore` moves both.
        for name in set(HISTORY).intersection(self._points.dtype.names or ()):
            interfaces.points[name][points] = 0.0
            interfaces.points[name][self._where] = self._points[name]
        interfaces.pairs["base"][damaged] = MIXED
        analysis.equilibrium.forget_window()
        analysis.equilibrium.force_scale = self._force_scale
        del analysis.rows[int(self.origin.row["step"]) + 1 :]
        analysis.restore(analysis.rows, self.origin.u, self._previous)
        interfaces.points[interfaces.points_of(damaged[self._intact[damaged]])] = 0.0
        interfaces.pairs["base"][self._intact] = INTACT
