"""Arc-length steps through elastic limit points, where no fracture orders the path.

A step goes on as the last one went, and ends in the plane normal to it (Riks). At a bifurcation it
goes along the buckling mode instead.
"""

from collections.abc import Iterator
from functools import partial

from ...arrays import Array
from ...curve import Row
from ...equilibrium.continuation import CLOSE
from ...equilibrium.nonlinear_newton import LONGEST_TURN
from ..accuracy import REJECT, Accuracy
from ..nonlinear_stepper import NonlinearStepper
from .control import Attempt, Control

_HALVINGS = 12
_FLAT = 0.05  # the relative rise of the load over that of the rotations, on a plateau
_NOISE = 1e-6  # radians


class ArcControl(Control):
    """Takes over from the load factor at a critical point, until the path is stable again."""

    def __init__(self, stepper: NonlinearStepper, accuracy: Accuracy, target: float) -> None:
        self._stepper, self._accuracy, self._target = stepper, accuracy, target
        self._continuation, self._stability = stepper.continuation, stepper.continuation.stability
        self._share, self._branched = 1.0, False
        self._mode: Array | None = None

    def attempts(self) -> Iterator[Attempt]:
        stepper = self._stepper
        if len(stepper.rows) < stepper.system.schedule.first_step + 2:
            return
        turn, flat = self._last_turn()
        if stepper.unstable is None:
            stepper.unstable = not self._stability.holds_with_contact()
        if self._continuation.critical is None and not (stepper.unstable or flat):
            self._share, self._branched = 1.0, False
        else:
            self._mode = None
            yield from self._halvings(min(self._share, LONGEST_TURN / (turn or 1e-300)))
            if self._mode is not None:
                yield from self._halvings(1.0)
        stepper.roll_back()
        stepper.unstable = False  # the step of the load factor will end in a stable state

    def accepts(self, row: Row) -> bool:
        last, target, error = self._stepper.factor, self._target, self._accuracy.error(row)
        near = abs(row["factor"] - last) < 0.1 * max(abs(last), abs(target))
        if error > REJECT or not near or row["factor"] / target > 1:
            return False
        self._share, self._is_short_enough = min(2.0, 1 / max(error, 0.1) ** 0.5), True
        if self._mode is None:
            return self._keeps_to_path(row["factor"], (row["factor"] - last) / target < 0)
        self._continuation.critical, self._branched = None, True
        self._stepper.unstable = not self._stability.holds_with_contact()
        row["bifurcations"] += 1
        return True

    def _halvings(self, share: float) -> Iterator[Attempt]:
        self._is_short_enough = False
        for halving in range(_HALVINGS):
            yield partial(self._stepper.attempt_arc, share / 2**halving, self._mode)
            if self._is_short_enough:
                return

    def _last_turn(self) -> tuple[float, bool]:
        """The last step's, and whether that step hardly changed the load factor."""
        system, step = self._stepper.system, self._stepper.last_step
        motions = system.committed, system.committed - system.previous
        angle, turn = map(system.modal.vertices.largest_angle, motions)
        level = abs(self._stepper.balance.gauge.factor_before + self._stepper.factor)
        elastic = abs(step.fractured) < 0.1 * abs(step.change("external_work"))
        flat = _FLAT * turn * level > abs(step.change("factor")) * angle
        return turn, flat and turn > _NOISE and elastic

    def _keeps_to_path(self, factor: float, falls: bool) -> bool:
        continuation, stability, stepper = self._continuation, self._stability, self._stepper
        critical = continuation.critical
        if critical is None and not (stepper.unstable or falls):
            return stability.holds()
        if self._branched and not falls:
            return False  # it has met the path that it left, and would go round its mirror image
        if critical is None or falls:
            stable, continuation.critical = stability.holds_with_contact(), None
        elif (stable := stability.holds()) and abs(factor) > abs(critical):
            continuation.critical = None
        elif not stable and abs(factor) > (1 + 2 * CLOSE) * abs(critical):
            # The load still rises on a path that is no longer stable, so another one branches off.
            self._mode = stability.mode_to_branch()
            return False
        stepper.unstable = not stable
        return True
