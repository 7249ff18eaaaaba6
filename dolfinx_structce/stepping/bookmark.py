"""A committed state that later commits can be taken back to."""

import numpy as np

from ..elements.pairs import INTACT, MIXED
from .state import HISTORY
from .stepper import Stepper


class Bookmark:
    """The stepper's last committed state. It copies only the damaged points."""

    def __init__(self, stepper: Stepper) -> None:
        self._stepper, interfaces = stepper, stepper.system.interfaces
        self.origin, self._previous = stepper.balance.origin, stepper.previous
        self._force_scale = stepper.equilibrium.force_scale
        self._intact = interfaces.pairs["base"] == INTACT
        self._where = interfaces.points_of(np.flatnonzero(~self._intact))
        self._points = interfaces.points[self._where]

    def go_back(self) -> None:
        """Undo all commits since. Collective."""
        stepper, interfaces = self._stepper, self._stepper.system.interfaces
        damaged = np.flatnonzero(interfaces.pairs["base"] != INTACT)
        points = interfaces.points_of(damaged)
        # The points keep their base, which K₀ holds, until `restore` moves both.
        for name in set(HISTORY).intersection(self._points.dtype.names or ()):
            interfaces.points[name][points] = 0.0
            interfaces.points[name][self._where] = self._points[name]
        interfaces.pairs["base"][damaged] = MIXED
        stepper.equilibrium.forget_window()
        stepper.equilibrium.force_scale = self._force_scale
        del stepper.rows[int(self.origin.row["step"]) + 1 :]
        stepper.restore(stepper.rows, self.origin.u, self._previous)
        interfaces.points[interfaces.points_of(damaged[self._intact[damaged]])] = 0.0
        interfaces.pairs["base"][self._intact] = INTACT
