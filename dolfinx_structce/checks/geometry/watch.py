"""Which states of a run to judge: the most loaded one in each direction, and the last."""

import numpy as np

from ...curve import Row, Step
from ...errors import OutOfMemory
from ...findings import Code, Finding
from ...stepping.stepper import Stepper
from .verdict import KEY, Solved, verdict

_KEPT = 0.9  # of a peak's energy: it is judged before a commit that keeps less
_SAME = 0.97  # of a peak's energy, from which the last state stands for it
_CODES = (
    Code.BEYOND_LINEAR_GEOMETRY,
    Code.LARGE_STRAINS,
    Code.COARSE_CURVATURE,
    Code.GEOMETRY_UNCHECKED,
)


class GeometryWatch:
    """Warns, once for each loading, if a run leaves its theory. Methods are collective.

    Attributes:
        found: The finding, once a state has deserved one.
    """

    found: Finding | None
    _peak: Solved | None
    _last: Solved | None
    _most: dict[float | None, float]

    def __init__(self, stepper: Stepper) -> None:
        self.follow(stepper)
        self._forget()

    def follow(self, stepper: Stepper) -> None:
        """Watch this stepper from now on, which may go on from another on a finer mesh."""
        self._stepper = stepper
        stepper.before_commit.append(self._see)

    def leave(self) -> None:
        """Judge a peak that the last state does not stand for, before its mesh is given up."""
        if self._stepper.has_started and self._peak is not self._last:
            peak, last = self._current(self._peak), self._stepper.rows[-1]
            if peak is not None and self._size(last) < _SAME * self._size(peak.row):
                self._judge(peak)
        self._had_peak, self._peak, self._last = self._peak is not None, None, None

    def begin(self) -> None:
        """Start a loading."""
        self._warned = False
        self.take_up()

    def take_up(self) -> None:
        """See the last committed state, which may have come from a checkpoint or another mesh."""
        rows, last = self._stepper.rows, self._last
        if not rows:
            self._forget()
        elif (
            self._stepper.has_started
            and not self.found
            and (last is None or last.row["factor"] != rows[-1]["factor"])
        ):
            self._stepper.roll_back()
            self._see(rows[-1])
            if self._had_peak:
                self._peak, self._had_peak = self._last, False

    def next_stage(self) -> None:
        """Leave the states of a stage that has been concluded."""
        self._peak = self._last = None
        self._most, self._had_peak = {}, False

    def resume(self, earlier: list[Finding]) -> None:
        """Go on from a checkpoint. `earlier` are the findings on the states that it has left."""
        self._forget()
        self.found = next((each for each in earlier if each.code in _CODES), None)

    def conclude(self) -> None:
        """Judge what is still open, and warn."""
        if self._stepper.has_started and (last := self._current(self._last)) is not None:
            peak, self._peak = self._current(self._peak), None
            if peak is not None and self._size(last.row) < _SAME * self._size(peak.row):
                self._judge(peak)
            self._judge(last)
        self.warn()

    def warn(self) -> None:
        """Give the warning, if there is one that has not been given."""
        if self.found and not self._warned:
            self._warned = True
            self.found.warn()

    def _forget(self) -> None:
        self.found = self._peak = self._last = None
        self._judged: Solved | None = None
        self._most = {}
        self._warned = self._had_peak = False

    def _see(self, row: Row) -> None:
        """u has this row, and the interfaces still have the damage of the commit before."""
        if not self._stepper.rows:
            self._forget()
        if self.found:
            return
        system, size, side = self._stepper.system, self._size(row), self._side(row)
        most, peak = self._most.get(side, 0.0), self._current(self._peak)
        if peak is not None and (side != self._side(peak.row) or size < _KEPT * most):
            self._judge(peak)
            peak = None
        self._last = Solved(dict(row), system.u.x.array.copy(), system.expansion.at_corners())
        # A state can be judged only with its own damage, so one that adds some takes over.
        damages = peak is not None and Step(peak.row, row).fractured != 0
        self._peak = self._last if size > most or damages else peak
        self._most[side] = max(size, most)

    def _current(self, state: Solved | None) -> Solved | None:
        """The state, or the last committed one if the commits up to it have been taken back."""
        system, rows = self._stepper.system, self._stepper.rows
        if state is None or not Step(state.row, rows[-1]).fractured:
            return state
        system.expansion.apply(system.levels_at(rows[-1]["factor"]))
        fields = system.expansion.at_corners()
        system.expansion.apply(system.levels_at(system.factor))
        return Solved(dict(rows[-1]), system.committed.copy(), fields)

    def _size(self, row: Row) -> float:
        """The strain energy, counted from the stage's start."""
        first = self._stepper.system.schedule.first_step
        start = self._stepper.rows[first]["strain_energy"] if row["step"] > first else 0.0
        return abs(row["strain_energy"] - start)

    def _judge(self, state: Solved) -> None:
        if self.found or state is self._judged:
            return
        self._judged = state
        if state.fields is None and not self._stepper.system.sheets.total(state.u.any()):
            return
        try:
            self.found = verdict(self._stepper, state)
        except Exception as error:
            if self._stepper.system.sheets.comm.size > 1 and not isinstance(error, OutOfMemory):
                raise  # the other ranks would wait for this one
            text = f"whether its theory holds here could not be checked: {error!r}"
            self.found = Finding(Code.GEOMETRY_UNCHECKED, text).at(KEY)

    def _side(self, row: Row) -> float | None:
        """The sign of the load factor. A stage's start, with its constants, is its own side."""
        is_start = row["step"] == self._stepper.system.schedule.first_step
        return None if is_start else float(np.sign(row["factor"]))
