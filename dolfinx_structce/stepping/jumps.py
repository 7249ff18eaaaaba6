"""Cross a jump along the equilibrium path, and report it as one step.

Taken at once, a jump would break each point at the mode mix of its final opening, far behind the
front. On the path each point breaks as the front passes, so it spends the right toughness.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..curve import Row, Step, fracture_energy
from ..errors import ConvergenceError, Interrupted
from ..findings import Code, Finding
from .bookmark import Bookmark
from .stepper import Stepper

_PORTIONS = 8  # the fewest into which a jump's dissipation is divided
_PURE = 0.01  # the other mode's share of the dissipation
_DOUBTFUL = 0.1  # of the dissipated energy, in jumps that were taken at once


@dataclass
class Doubt:
    """The energy of the jumps that were taken at once, and whether a warning has told of it."""

    energy: float = 0.0
    warned: bool = False


class Jumps:
    """The two ways to commit a jump, whose trial state has the row `trial`.

    `follow_path` commits the path to a load factor, in steps that spend at most a given energy.
    """

    def __init__(
        self, stepper: Stepper, doubt: Doubt, follow_path: Callable[[float, float], None]
    ) -> None:
        self._stepper, self._doubt, self._follow_path = stepper, doubt, follow_path

    def take(self, trial: Row) -> Row:
        """Commit the trial state as it is."""
        last, one_mode = self._stepper.rows[-1], _one_mode(self._stepper.rows, trial)
        row = self._stepper.commit()
        if not one_mode:
            self._doubt.energy += Step(last, trial).fractured
        return row

    def cross(self, trial: Row) -> Row:
        """Follow the path to the trial's load factor, or take the trial where that fails."""
        stepper, last, factor = self._stepper, self._stepper.rows[-1], trial["factor"]
        if not self._leads_outwards(factor) or _one_mode(stepper.rows, trial):
            return self.take(trial)
        stepper.roll_back()
        row = self.follow(factor, Step(last, trial).fractured)
        return row or self.take(stepper.attempt(factor))

    def follow(self, factor: float, energy: float = math.inf) -> Row | None:
        """Commit the path to a load factor as one step, if it can be followed."""
        stepper = self._stepper
        if not self._leads_outwards(factor):
            return None
        start, doubtful = Bookmark(stepper), self._doubt.energy
        try:
            self._follow_path(factor, energy / _PORTIONS)
        except ConvergenceError:
            start.go_back()
            self._doubt.energy = doubtful
            return None
        except BaseException as error:
            # Going back is collective, and other errors may be on this rank alone.
            if isinstance(error, Interrupted) or stepper.system.sheets.comm.size == 1:
                start.go_back()
                self._doubt.energy = doubtful
            raise
        return stepper.merge_since(start.origin)

    def warn_of_doubt(self) -> None:
        """Say once if jumps that were taken at once hold much of the dissipated energy."""
        last = self._stepper.rows[-1]
        if self._doubt.warned or self._doubt.energy <= _DOUBTFUL * fracture_energy(last):
            return
        self._doubt.warned = True
        Finding(
            Code.UNRESOLVED_JUMP,
            f"the crack jumped by load factor {last['factor']:.4g}, and its path could not be "
            f"followed. {self._doubt.energy:.3g} of the {fracture_energy(last):.3g} N mm "
            "dissipated so far were taken at the mode mix after the jump, so that energy, its "
            "modes and where the crack stopped may be wrong; the curve before the jump is not "
            "affected.",
            cure="A smaller mesh.size makes the path smoother",
        ).warn()

    def _leads_outwards(self, factor: float) -> bool:
        before = self._stepper.balance.gauge.factor_before
        end = before + factor
        return factor != 0 and end != 0 and 0 <= (before + self._stepper.factor) / end < 1


def _one_mode(rows: list[Row], trial: Row) -> bool:
    """Whether the front was in one pure mode before the jump, and the jump is in the same."""
    last = rows[-1]
    before = fracture_energy(last)
    return before > 0 and any(
        last[other] <= _PURE * before
        and trial[other] - last[other] <= _PURE * (fracture_energy(trial) - before)
        for other in ("dissipated_mode_I", "dissipated_mode_II")
    )
