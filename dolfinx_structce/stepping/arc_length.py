"""Path following: steps of the load factor while the model is elastic, of dissipation otherwise."""

import math
from collections.abc import Iterator
from contextlib import suppress

from ..errors import ConvergenceError
from ..limits import MAX_STEPS
from .energy_balance import Row
from .stepping import Interrupted, TooLong, Walker

_DISSIPATION = 0.02  # of the stored energy in one step
_FADED = 0.1  # of the most that was stored: or steps shrink without end as a part comes loose
_RESOLVED = 1e-3  # of the peak: within the tolerance, almost any state balances a lower force
_STEEP = 0.1  # dissipated share of the stored energy per relative change of the load factor
_SHORT = 0.005  # of the load factor
_MOST_ITERATIONS = 15
_LEAST = 1 / 16  # of that energy: where less fails too, the front itself is unstable


def follow_path(
    walker: Walker, target: float, steps: int, portion: float = math.inf
) -> Iterator[Row]:
    """Commit steps until the load factor reaches `target`, which lies further from 0.

    Elastic steps end on `steps` equal parts of the target. The others dissipate at most `portion`.
    """
    stepper, spacing = walker.stepper, target / steps
    highest = max(row["strain_energy"] for row in stepper.rows)
    peak, forced = max(abs(row["factor"]) for row in stepper.rows), stepper.system.loads.reference
    while (last := stepper.rows[-1])["factor"] / target < 1 and last["step"] < MAX_STEPS:
        before, stored = stepper.rows[-2:][0], last["strain_energy"]
        dissipated = last["dissipated_energy"] - before["dissipated_energy"]
        reached, rise = abs(last["factor"]), abs(last["factor"]) - abs(before["factor"])
        reported = math.floor(last["factor"] / spacing + 1e-6) + 1
        ahead = target if reported >= steps else reported * spacing
        highest, peak = max(highest, stored), max(peak, reached)
        unresolved = reached < _RESOLVED * peak
        if forced and unresolved and dissipated > 0 and stored < _FADED * highest:
            raise ConvergenceError(
                f"the part has come loose: by step {last['step']:.0f} its load has fallen to "
                f"{reached / peak:.2%} of the peak. loading.until_area can end the run before that"
            )
        most = min(_DISSIPATION * max(stored, _FADED * highest), portion)
        if (grown := last["delaminated_area"] - before["delaminated_area"]) > 0:
            most = min(most, walker.area_aim() / 2 * dissipated / grown)
        walker.aim = (most / stored if stored > 0 else _DISSIPATION) / 2
        if dissipated <= 0 or dissipated * reached <= _STEEP * rise * most / _DISSIPATION:
            if row := stepper.step_along_arc(target):
                walker.length = max(abs(row["factor"] - last["factor"]), _SHORT * reached)
                yield row
                continue
            with suppress(TooLong):
                yield walker.step_towards(ahead, shorten=False)
                continue
        energy = max(min(2 * dissipated, most), _LEAST * most)
        if dissipated > 0 and _dissipate(walker, energy, _LEAST * most, target, abs(spacing)):
            row = stepper.commit()
            walker.length = max(abs(row["factor"] - last["factor"]), _SHORT * reached)
            yield row
        else:
            # This step may jump, and the curve then reports the energy that is lost.
            yield walker.step_towards(ahead)


def _dissipate(walker: Walker, energy: float, least: float, target: float, spacing: float) -> bool:
    """Seek a trial state that dissipates `energy`, or else a part of it down to `least`."""
    stepper, last = walker.stepper, walker.stepper.rows[-1]
    stepper.newton.give_up = lambda iteration: iteration >= _MOST_ITERATIONS or walker.interrupted()
    try:
        while True:
            try:
                row = stepper.attempt_dissipation(energy)
            except ConvergenceError:
                if walker.interrupted():
                    raise Interrupted from None
            else:
                change = abs(row["factor"] - last["factor"])
                near = change <= max(spacing, 0.05 * abs(last["factor"]))
                if near and 0 < row["factor"] / target <= 1:
                    return True
                stepper.roll_back()
            if (energy := energy / 2) < least:
                return False
    finally:
        stepper.newton.give_up = lambda _: False
