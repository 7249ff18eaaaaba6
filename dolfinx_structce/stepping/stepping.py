"""Steps of the load factor: the reported ones, and those between that accuracy asks for."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..curve import STEP_GROWTH, is_jump
from ..errors import ConvergenceError, RotationLimit
from .energy_balance import Row
from .stepper import Stepper

DISSIPATION = 0.04  # of the stored energy in one step
_FEW_CELLS = 10  # that any step may break
_RUNS = 1.5  # times the area that a step may break, in a step that has yet to converge
_HIDDEN_PEAK = 0.0025  # how far the load may have risen unseen within a step, relative
_UNSEEN_WORK = 0.004  # the share of a step's work that the trapezoidal rule may miss
_LOSS = 0.01  # the share of a step's work that breaking points may lose
_ZONES = 2.0  # times the partly spent area, which a step may break whatever it loses
REJECT = 2.0  # times these aims
_STEADY = 0.4  # of these aims: such a step shows that the crack grows without a jump
_SHORTEST = 0.0025  # of the load factor: a longer jump is located to this
_CUTS_TO_SHORTEST = 7  # from a step of a third of the load factor
_PATIENCE = 6  # iterations before a step that dissipates far too much is given up


class Interrupted(Exception):
    """The caller asked to stop. The last committed state stands."""


class TooLong(Exception):
    """A step failed or was too coarse, and the stepper's length has been cut."""


class Walker:
    """Walks to given load factors. Its state is the stepper's rows, so a run can resume.

    `jump` is given the row of a trial state that the crack has jumped to. It commits one step to
    that load factor. `follow` does so from a load factor alone, or gives None.
    """

    def __init__(
        self,
        stepper: Stepper,
        interrupted: Callable[[], bool],
        jump: Callable[[Row], Row],
        follow: Callable[[float], Row | None] | None = None,
    ) -> None:
        self.stepper, self.interrupted, self._jump = stepper, interrupted, jump
        self.length, self.aim, self._follow = math.inf, DISSIPATION, follow
        self._few = math.inf
        if not stepper.system.constant_base:
            self._few = _FEW_CELLS * float(np.quantile(stepper.system.layout.area, 0.25))
        self._runs_at: float | None = None  # a load factor at which a step was given up
        self.adaptive, self.shortest = stepper.options.adaptive, _SHORTEST
        self._peak = max((abs(row["load"]) for row in stepper.rows), default=0.0)

    def area_aim(self) -> float:
        """The area that a step may break.

        A small crack in a large part runs far on little of the stored energy. That costs much
        where each iteration solves the whole part. The first growth is met in small steps.
        """
        first, last = (self.stepper.rows[k]["broken_area"] for k in (0, -1))
        return max(min(STEP_GROWTH * last, last - first), self._few)

    def walk_to(self, target: float) -> Iterator[Row]:
        """Commit steps until the load factor is `target`."""
        while self.stepper.rows[-1]["factor"] != target:
            yield self.step_towards(target)

    def step_towards(self, target: float, shorten: bool = True) -> Row:
        """Commit one step, as long as convergence and accuracy allow.

        Unless `shorten`, a first try that is too long or jumps ends in `TooLong`.
        """
        stepper, start = self.stepper, self.stepper.rows[-1]["factor"]
        cuts, is_first_try = 0, True
        follow = self._follow if self.adaptive and not stepper.system.constant_base else None
        while is_first_try or shorten:
            factor, shortest = self._next_factor(start, target)
            step = abs(factor - start)
            can_refine = self.adaptive and step > 1.2 * shortest
            try:
                row, error = self._attempt(factor, can_refine or follow is not None)
            except ConvergenceError as failure:
                self._raise_unless_cut(failure, factor, shortest, cuts)
                self.length, cuts, is_first_try = step / 2, cuts + 1, False
                continue
            if row is None and follow:
                self._runs_at = factor
                if not can_refine:
                    if (row := follow(factor)) is None:
                        follow = None
                        continue
                    self.length, self._runs_at = 4 * step, None
                    return row
            if row is not None and row["factor"] != factor:  # it has paused at a buckle
                step = abs(row["factor"] - start)
                can_refine &= step > 1.2 * shortest
            if row is None or (can_refine and error > REJECT):
                stepper.roll_back()
                self.length, is_first_try = max(shortest, step * max(0.3, 1 / error**0.5)), False
                continue
            jumped = is_jump(stepper.rows[-1], row)
            if jumped and not shorten:
                stepper.roll_back()
                break
            self._plan_next(step, shortest, error, 2.0 if is_first_try else 1.0)
            row = self._jump(row) if jumped else stepper.commit()
            self._peak = max(self._peak, abs(row["load"]))
            return row
        raise TooLong

    def _next_factor(self, start: float, target: float) -> tuple[float, float]:
        """The load factor to try, and the shortest step there. It bisects towards a run."""
        parts = max(1, math.ceil(abs(target - start) / self.length - 0.1))
        factor = target if parts == 1 else start + (target - start) / parts
        shortest = self.shortest * max(abs(factor), abs(start))
        if (runs := self._runs_at) is not None and 0 < (runs - start) / (factor - start) < 1.5:
            nearer = min(runs, factor, key=lambda end: abs(end - start))
            factor = nearer if abs(runs - start) <= 1.2 * shortest else (start + runs) / 2
        return factor, shortest

    def _raise_unless_cut(
        self, failure: ConvergenceError, factor: float, shortest: float, cuts: int
    ) -> None:
        most, step = self.stepper.options.max_cuts, abs(factor - self.stepper.rows[-1]["factor"])
        if isinstance(failure, RotationLimit) and step <= 4 * shortest:
            raise RotationLimit(f"{self._last_state()}: {failure}") from None
        # Or ever shorter steps would creep towards a limit load, each with cuts to spare.
        least = shortest / 2 ** max(most - _CUTS_TO_SHORTEST, 3)
        if cuts >= most or step <= least:
            raise ConvergenceError(self._where(factor, cuts, failure)) from None

    def _plan_next(self, step: float, shortest: float, error: float, growth: float) -> None:
        if error > _STEADY:
            self._runs_at = None
        if error > REJECT:  # a jump, after which the curve goes on as before
            self.length = 4 * step
        else:
            allowed = max(step / max(error, 1e-9), min(shortest, 2 * step))
            self.length = min(growth * max(self.length, step), allowed)

    def _attempt(self, factor: float, may_give_up: bool) -> tuple[Row | None, float]:
        """Try a step. Give its row, unless it was given up, and its error relative to the aims."""
        stepper, newton, last = self.stepper, self.stepper.newton, self.stepper.rows[-1]
        too_much = False

        def give_up(iteration: int) -> bool:
            nonlocal too_much
            if may_give_up and iteration >= _PATIENCE and last["strain_energy"] > 0:
                dissipated, broken = newton.growth(newton.window.pairs)
                too_much = dissipated > 2 * REJECT * self.aim * last["strain_energy"]
                too_much |= broken > _RUNS * self.area_aim()
            return too_much or self.interrupted()

        newton.give_up = give_up
        try:
            row = stepper.attempt(factor, pause=True)
        except ConvergenceError:
            if self.interrupted():
                raise Interrupted from None
            if too_much:
                return None, 2 * REJECT
            raise
        finally:
            newton.give_up = lambda _: False
        return row, self._error(row) if self.adaptive else 0.0

    def _error(self, row: Row) -> float:
        stepper, last = self.stepper, self.stepper.rows[-1]
        dissipated = row["dissipated_energy"] - last["dissipated_energy"]
        broken = row["broken_area"] - last["broken_area"]
        # Where points break, they lose energy too, and `is_jump` tells whether that matters.
        elastic = not stepper.system.constant_base and broken <= self._few
        error = work_error(last, row, stepper.round_off()) if elastic else 0.0
        if dissipated <= 0:
            return error
        stored = max(row["strain_energy"], last["strain_energy"])
        if stored > 0:  # a part that has come off stores nothing
            error = max(error, dissipated / (self.aim * stored))
        error = max(error, broken / self.area_aim())
        if not stepper.system.constant_base:
            error = max(error, _overtaking_error(last, row))
        # The curve bends down as damage grows, so its last slope bounds the load within the step.
        bound = stepper.elastic_load
        before = stepper.rows[-2:][0]
        if bound is None and last["factor"] != before["factor"]:
            share = (row["factor"] - last["factor"]) / (last["factor"] - before["factor"])
            bound = last["load"] + share * (last["load"] - before["load"])
        # Buckling bends it too, and hides no peak while the load keeps over half of that slope.
        rises = bound and (row["load"] - last["load"]) / (bound - last["load"] or np.inf) > 0.5
        if (
            bound
            and (stepper.system.constant_base or not rises)
            and (seen := max(self._peak, abs(row["load"])))
        ):
            error = max(error, (abs(bound) / seen - 1) / _HIDDEN_PEAK)
        # A small crack in a large part can jump on little of the stored energy.
        return max(error, 2 * REJECT) if is_jump(last, row) else error

    def _last_state(self) -> str:
        last = self.stepper.rows[-1]
        return (
            f"no equilibrium beyond step {last['step']:.0f} "
            f"(displacement {last['displacement']:.6g}, load {last['load']:.6g})"
        )

    def _where(self, factor: float, cuts: int, failure: Exception) -> str:
        after = f"after {cuts} step cuts, " if cuts else ""
        return (
            f"{self._last_state()}: {after}at load factor {factor:.6g}, {failure}. "
            'If the load has passed its limit, use loading.control = "arc-length"; otherwise raise '
            "solver.max_iterations or solver.max_cuts, or refine the mesh"
        )


def work_error(last: Row, row: Row, round_off: float = 0.0) -> float:
    """How far a mostly elastic step departs from a straight line, relative to the aim."""
    lost, work, dissipated = (
        abs(row[name] - last[name])
        for name in ("lost_energy", "external_work", "dissipated_energy")
    )
    by_snaps = 0.5 if row["broken_area"] > last["broken_area"] else 0.2
    if lost <= max(round_off, by_snaps * dissipated):
        return 0.0
    return lost / (_UNSEEN_WORK * max(work, 0.05 * abs(row["strain_energy"]), lost))


def _overtaking_error(last: Row, row: Row) -> float:
    """How far a front has run past its cohesive zone in one step, if that has lost energy.

    The points beyond the zone break at the mode mix behind the front. The load stays right, so this
    shortens the next step and rejects none.
    """
    lost, work, broken = (
        row[name] - last[name] for name in ("lost_energy", "external_work", "broken_area")
    )
    zone = max(each["delaminated_area"] - each["broken_area"] for each in (last, row))
    if min(lost, broken, zone) <= 0:
        return 0.0
    return min(broken / (_ZONES * zone), lost / (_LOSS * max(abs(work), lost)), REJECT)
