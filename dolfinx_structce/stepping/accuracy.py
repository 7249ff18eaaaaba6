"""The one measure of a step's error. 1 is the aim, and `REJECT` the most that is accepted."""

import math

import numpy as np

from ..curve import STEP_GROWTH, Row, Step
from .stepper import Stepper

REJECT = 2.0
DISSIPATION = 0.04  # of the stored energy, spent on fracture in one step
_FEW_CELLS = 10  # that any step may break
_LOSS = 0.01  # the share of a step's work that breaking points may lose
_ZONES = 2.0  # times the partly spent area, which a step may break whatever it loses


class Accuracy:
    """Judges trial states against the stepper's last row."""

    def __init__(self, stepper: Stepper) -> None:
        self._stepper, self._few = stepper, math.inf
        if stepper.system.finite:
            self._few = _FEW_CELLS * float(np.quantile(stepper.system.layout.area, 0.25))

    def area_aim(self) -> float:
        """The area that a step may break.

        A small crack in a large part runs far on little of the stored energy. That costs much
        where each iteration solves the whole part. The first growth is met in small steps.
        """
        first, last = (self._stepper.rows[k]["broken_area"] for k in (0, -1))
        return max(min(STEP_GROWTH * last, last - first), self._few)

    def error(self, row: Row, dissipation: float = DISSIPATION) -> float:
        """Of the step to this row, which may spend that share of the stored energy on fracture."""
        stepper, step = self._stepper, Step(self._stepper.rows[-1], row)
        finite, broken = stepper.system.finite, step.change("broken_area")
        errors = [stepper.system.step_error(step)]
        # Where points break, they lose energy too, and `is_jump` tells whether that matters.
        if finite and broken <= self._few:
            errors.append(step.work_error(stepper.round_off()))
        if step.fractured > 0:
            errors += [broken / self.area_aim(), _overtaking_error(step) if finite else 0.0]
            if step.stored > 0:  # a part that has come off stores nothing
                errors.append(step.fractured / (dissipation * step.stored))
        return max(errors)


def _overtaking_error(step: Step) -> float:
    """How far a front has run past its cohesive zone in one step, if that has lost energy.

    The points beyond the zone break at the mode mix behind the front. The load stays right, so this
    shortens the next step and rejects none.
    """
    lost, work, broken = map(step.change, ("lost_energy", "external_work", "broken_area"))
    zone = max(row["delaminated_area"] - row["broken_area"] for row in step)
    if min(lost, broken, zone) <= 0:
        return 0.0
    return min(broken / (_ZONES * zone), lost / (_LOSS * max(abs(work), lost)), REJECT)
