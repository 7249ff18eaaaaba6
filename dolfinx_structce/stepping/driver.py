"""The one loop that takes a model through its stages, step by step.

A control proposes attempts, and `Driver._search` tries them until one is accepted. The load factor
is the control, unless a path is followed. Then each step takes the first control that can make one.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from ..curve import Row, Step
from ..errors import ConvergenceError, Interrupted
from ..limits import MAX_STEPS
from ..model.options import Loading
from .accuracy import REJECT, Accuracy
from .controls.control import Control
from .controls.dissipation import DissipationControl
from .controls.factor import FactorControl
from .jumps import Doubt, Jumps
from .stepper import Stepper
from .targets import finished, reported_factors

# Along a path:
_DISSIPATION = 0.02  # of the stored energy in one step
_FADED = 0.1  # of the most that was stored: or steps shrink without end as a part comes loose
_RESOLVED = 1e-3  # of the peak: within the tolerance, almost any state balances a lower force
_STEEP = 0.1  # dissipated share of the stored energy per relative change of the load factor
_SHORT = 0.005  # of the load factor
# Along that of a jump:
_STEPS = 10  # of the load factor, for its elastic stretches
_SHORTEST = 2e-4  # of the load factor, to come close to where it turns


@dataclass
class Pace:
    """What a driver hands to the one that goes on from it on a finer mesh."""

    length: float = math.inf
    doubt: Doubt = field(default_factory=Doubt)


class Driver:
    """Commits the steps of a stepper. All methods are collective.

    `interrupted` is asked often, on all ranks together, and must give them the same answer. It ends
    a run with `Interrupted`. After that or a `ConvergenceError`, u is the last committed state.
    """

    def __init__(
        self,
        stepper: Stepper,
        interrupted: Callable[[], bool] = lambda: False,
        pace: Pace | None = None,
    ) -> None:
        self._stepper, self._interrupted, self._pace = stepper, interrupted, pace or Pace()
        self._accuracy = Accuracy(stepper)
        self._jumps = Jumps(stepper, self._pace.doubt, self._follow_jump)
        self._factor, self._follows_jumps = FactorControl(stepper, self._accuracy), False

    def run(
        self, loadings: Sequence[Loading], end_stage: Callable[[], None] = lambda: None
    ) -> Iterator[Row]:
        """Yield each row as it is committed, from wherever the stepper stands.

        There is a loading for each stage, up to the last that is to be run. `end_stage` is called
        before the next one is entered.
        """
        stepper = self._stepper
        while True:
            yield from self._run_stage(loadings[stepper.system.schedule.index])
            if stepper.system.schedule.index + 1 >= len(loadings):
                break
            end_stage()
            stepper.enter_next_stage()
            self._pace.length = math.inf
        stepper.equilibrium.petsc.warn_of_unused()

    def walk_to(self, target: float) -> Iterator[Row]:
        """Commit steps until the load factor is `target`."""
        while self._stepper.factor != target:
            yield self.step_towards(target)

    def step_towards(self, target: float) -> Row:
        """Commit one step of the load factor."""
        stepper, control, jumps = self._stepper, self._factor, self._jumps
        # At finite rotations, solving for the end of a jump costs more than following it.
        control.aim_at(
            target, True, self._follows_jumps and control.adaptive and stepper.system.finite
        )
        while (trial := self._search(control)) is None:
            if row := jumps.follow(control.factor):
                control.plan_next(2 * REJECT)
                return row
            control.may_run_away = False
        if not Step(stepper.rows[-1], trial).is_jump:
            return stepper.commit()
        return jumps.cross(trial) if self._follows_jumps else jumps.take(trial)

    def _run_stage(self, loading: Loading) -> Iterator[Row]:
        stepper, schedule = self._stepper, self._stepper.system.schedule
        self._factor = FactorControl(stepper, self._accuracy)
        self._factor.length, self._follows_jumps = (
            self._pace.length,
            loading.control != "arc-length",
        )
        if self._follows_jumps:
            targets = reported_factors(loading, stepper.stage_rows, schedule.key)
            steps: Iterator[Row] = chain.from_iterable(map(self.walk_to, targets))
        else:
            steps = self._follow_path(loading.path[0], loading.steps)
        if not stepper.has_started:
            stepper.attempt_start()
            yield stepper.commit()
        while not finished(loading, stepper.rows[-1]) and (row := next(steps, None)):
            self._jumps.warn_of_doubt()
            self._pace.length = self._factor.length
            yield row
            if self._interrupted():
                raise Interrupted

    def _search(self, control: Control) -> Row | None:
        """The first trial state that a control accepts, if there is one."""
        stepper, interrupted = self._stepper, self._interrupted
        for attempt in control.attempts():
            try:
                with stepper.newton.giving_up(lambda k: control.gives_up(k) or interrupted()):
                    row = attempt()
            except ConvergenceError as error:
                if interrupted():
                    raise Interrupted from None
                control.failed(error)
                continue
            if control.accepts(row):
                return row
            stepper.roll_back()
        return None

    def _follow_jump(self, factor: float, portion: float) -> None:
        """Commit the path to a load factor, in steps that spend at most this energy."""
        driver = Driver(self._stepper, self._interrupted, Pace(doubt=self._pace.doubt))
        driver._factor.adaptive, driver._factor.shortest = True, _SHORTEST
        for _ in driver._follow_path(factor, _STEPS, portion):
            if self._interrupted():
                raise Interrupted
        if self._stepper.factor != factor:
            raise ConvergenceError("the path does not return to the load factor")

    def _follow_path(self, target: float, steps: int, portion: float = math.inf) -> Iterator[Row]:
        """Commit steps until the load factor reaches `target`, which lies further from no load.

        Elastic steps end on `steps` equal parts of the way. The others spend at most `portion`.
        """
        stepper, factor, arc = self._stepper, self._factor, self._arc_control(target)
        before = stepper.balance.gauge.factor_before
        before *= (before + stepper.factor) * (target - stepper.factor) >= 0
        end, spacing = before + target, target / steps
        highest = max(row["strain_energy"] for row in stepper.rows)
        peak = max(abs(before + row["factor"]) for row in stepper.stage_rows)

        def is_near(trial: float) -> bool:
            longest = max(abs(spacing), 0.05 * abs(before + stepper.factor))
            return abs(trial - stepper.factor) <= longest and 0 < (before + trial) / end <= 1

        while (before + stepper.factor) / end < 1 and len(stepper.rows) <= MAX_STEPS:
            last, start = stepper.last_step, stepper.factor
            stored, reached = last.after["strain_energy"], abs(before + start)
            highest, peak = max(highest, stored), max(peak, reached)
            self._raise_if_loose(reached / (peak or 1.0), stored < _FADED * highest)
            most = min(_DISSIPATION * max(stored, _FADED * highest), portion)
            if (grown := last.change("delaminated_area")) > 0:
                most = min(most, self._accuracy.area_aim() / 2 * last.fractured / grown)
            factor.dissipation = (most / stored if stored > 0 else _DISSIPATION) / 2
            reported = math.floor(start / spacing + 1e-6) + 1
            ahead = target if reported >= steps else reported * spacing
            rise = reached - abs(before + last.before["factor"])
            controls: list[Control] = [DissipationControl(stepper, most, is_near)]
            if (
                last.fractured <= 0
                or last.fractured * reached <= _STEEP * rise * most / _DISSIPATION
            ):
                factor.aim_at(ahead, shorten=False, may_run_away=False)
                controls = [*arc, factor, *controls]
            if (control := next(filter(self._search, controls), None)) is None:
                yield self.step_towards(ahead)  # it may jump, and then shows the lost energy
                continue
            row = stepper.commit()
            if control is not factor:
                factor.length = max(abs(row["factor"] - start), _SHORT * reached)
            yield row

    def _arc_control(self, target: float) -> list[Control]:
        """There is none at small rotations, where the elastic path is straight."""
        if not self._stepper.system.finite:
            return []
        from .controls.arc import ArcControl  # a flat linear run does without the modal kernels

        return [ArcControl(self._stepper, self._accuracy, target)]  # type: ignore[arg-type]

    def _raise_if_loose(self, share_of_peak: float, has_faded: bool) -> None:
        stepper = self._stepper
        falls = stepper.system.is_forced and stepper.last_step.fractured > 0
        if falls and has_faded and share_of_peak < _RESOLVED:
            raise ConvergenceError(
                f"the part has come loose: by step {len(stepper.rows) - 1} its load has fallen to "
                f"{share_of_peak:.2%} of the peak. loading.until_area can end the run before that"
            )
