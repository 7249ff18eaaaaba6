"""Steps of the load factor towards a target, as long as convergence and accuracy allow."""

import math
from collections.abc import Iterator
from functools import partial

from ...curve import Row, Step
from ...errors import ConvergenceError, RotationLimit
from ..accuracy import DISSIPATION, REJECT, Accuracy
from ..stepper import Stepper
from .control import Attempt, Control

_RUNS = 1.5  # times the area that a step may break, in a step that has yet to converge
_HIDDEN_PEAK = 0.0025  # how far the load may have risen unseen within a step, relative
_STEADY = 0.4  # of the aim: such a step shows that the crack grows without a jump
_SHORTEST = 0.0025  # of the load factor: a longer jump is located to this
_FROM_REST = 0.04  # of the target: a later stage may start on the brink of a jump
_CUTS_TO_SHORTEST = 7  # from a step of a third of the load factor
_PATIENCE = 6  # iterations before a step that dissipates far too much is given up


class FactorControl(Control):
    """Serves one stage. It needs only the stepper's rows, so a run can resume.

    Attributes:
        length, dissipation: Of the next step: its most, and the aim for `Accuracy.error`.
        factor: That of the last attempt.
        runs_away: Whether the attempts ended because even the shortest dissipates far too much.
        may_run_away: Whether they may, as the caller can follow the path instead.
    """

    def __init__(self, stepper: Stepper, accuracy: Accuracy) -> None:
        self._stepper, self._accuracy, gauge = stepper, accuracy, stepper.balance.gauge
        self.length, self.dissipation = math.inf, DISSIPATION
        self.adaptive, self.shortest = stepper.options.adaptive, _SHORTEST
        self._runs_at: float | None = None  # a load factor at which a step was given up
        self._peak = max(
            (abs(row["load"]) for row in stepper.rows[gauge.first_step :]), default=0.0
        )

    def aim_at(self, target: float, shorten: bool, may_run_away: bool) -> None:
        """Begin a step. Unless `shorten`, it has one attempt, and that must not jump."""
        self._target, self._shorten, self.may_run_away = target, shorten, may_run_away
        self._cuts, self._is_first_try = 0, True
        self._peak = max(self._peak, abs(self._stepper.rows[-1]["load"]))

    def attempts(self) -> Iterator[Attempt]:
        self.runs_away = False
        while (self._is_first_try or self._shorten) and not self.runs_away:
            self.factor, self._least = self._next_factor()
            self._step, self._too_much = abs(self.factor - self._stepper.factor), False
            yield partial(self._stepper.attempt, self.factor, pause=True)

    def gives_up(self, iteration: int) -> bool:
        newton, stored = self._stepper.newton, self._stepper.rows[-1]["strain_energy"]
        if (self._can_refine or self.may_run_away) and iteration >= _PATIENCE and stored > 0:
            fractured, broken = newton.growth(newton.window.pairs)
            self._too_much = fractured > 2 * REJECT * self.dissipation * stored
            self._too_much |= broken > _RUNS * self._accuracy.area_aim()
        return self._too_much

    def failed(self, error: ConvergenceError) -> None:
        if not self._too_much:
            self._raise_unless_cut(error)
            self.length, self._cuts, self._is_first_try = self._step / 2, self._cuts + 1, False
            return
        if self.may_run_away:
            self._runs_at, self.runs_away = self.factor, not self._can_refine
        if not self.runs_away:
            self._cut(2 * REJECT)

    def accepts(self, row: Row) -> bool:
        step = Step(self._stepper.rows[-1], row)
        error = self._error(step) if self.adaptive else 0.0
        could_refine = self._can_refine
        self._step = abs(row["factor"] - self._stepper.factor)  # it may have paused at a buckle
        if could_refine and self._can_refine and error > REJECT:
            self._cut(error)
            return False
        if step.is_jump and not self._shorten:
            self._is_first_try = False
            return False
        self.plan_next(error)
        return True

    def plan_next(self, error: float) -> None:
        """After the last attempt has been committed with this error."""
        step = self._step
        if error > _STEADY:
            self._runs_at = None
        if error > REJECT:  # a jump, after which the curve goes on as before
            self.length = 4 * step
        else:
            allowed = max(step / max(error, 1e-9), min(self._least, 2 * step))
            self.length = min(
                (2.0 if self._is_first_try else 1.0) * max(self.length, step), allowed
            )

    @property
    def _can_refine(self) -> bool:
        return self.adaptive and self._step > 1.2 * self._least

    def _cut(self, error: float) -> None:
        self.length = max(self._least, self._step * max(0.3, 1 / error**0.5))
        self._is_first_try = False

    def _next_factor(self) -> tuple[float, float]:
        """The load factor to try, and the shortest step there. It bisects towards a run."""
        stepper, start, target = self._stepper, self._stepper.factor, self._target
        parts = max(1, math.ceil(abs(target - start) / self.length - 0.1))
        factor = target if parts == 1 else start + (target - start) / parts
        floor = _FROM_REST * abs(target) if stepper.system.schedule.index else 0.0
        before = stepper.balance.gauge.factor_before
        shortest = self.shortest * max(abs(before + factor), abs(before + start), floor)
        if (runs := self._runs_at) is not None and 0 < (runs - start) / (factor - start) < 1.5:
            nearer = min(runs, factor, key=lambda end: abs(end - start))
            factor = nearer if abs(runs - start) <= 1.2 * shortest else (start + runs) / 2
        return factor, shortest

    def _error(self, step: Step) -> float:
        """With what only a prescribed load factor can hide: a peak, or a jump."""
        stepper, last, load = self._stepper, self._stepper.last_step, step.after["load"]
        error = self._accuracy.error(dict(step.after), self.dissipation)
        if step.fractured <= 0:
            return error
        # The curve bends down as damage grows, so its last slope bounds the load within the step.
        bound, start = stepper.elastic_load, step.before["load"]
        if bound is None and last.change("factor"):
            bound = start + step.change("factor") / last.change("factor") * last.change("load")
        # Buckling bends it too, and hides no peak while the load keeps over half of that slope.
        buckles = (
            bound and stepper.system.finite and (load - start) / (bound - start or math.inf) > 0.5
        )
        # A stage that reloads has a peak of its own, where the crack starts again.
        peak = self._peak if last.fractured > 0 else max(abs(r["load"]) for r in stepper.stage_rows)
        if bound and not buckles and (seen := max(peak, abs(load))):
            error = max(error, (abs(bound) / seen - 1) / _HIDDEN_PEAK)
        # A small crack in a large part can jump on little of the stored energy.
        return max(error, 2 * REJECT) if step.is_jump else error

    def _raise_unless_cut(self, failure: ConvergenceError) -> None:
        stepper, cuts, last = self._stepper, self._cuts, self._stepper.rows[-1]
        where = (
            f"no equilibrium beyond step {last['step']:.0f}{stepper.system.schedule.label} "
            f"(displacement {last['displacement']:.6g}, load {last['load']:.6g})"
        )
        if isinstance(failure, RotationLimit) and self._step <= 4 * self._least:
            raise RotationLimit(f"{where}: {failure}") from None
        # Or ever shorter steps would creep towards a limit load, each with cuts to spare.
        most = stepper.options.max_cuts
        if cuts >= most or self._step <= self._least / 2 ** max(most - _CUTS_TO_SHORTEST, 3):
            after = f"after {cuts} step cuts, " if cuts else ""
            raise ConvergenceError(
                f"{where}: {after}at load factor {self.factor:.6g}, {failure}. If the load has "
                'passed its limit, use loading.control = "arc-length"; otherwise raise '
                "solver.max_iterations or solver.max_cuts, or refine the mesh"
            ) from None
