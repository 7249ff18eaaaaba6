"""Path following: steps of the load factor while the model is elastic, of dissipation otherwise."""

import math
from collections.abc import Iterator

from ..errors import ConvergenceError
from ..limits import MAX_STEPS
from ..model.options import Loading
from .ledger import Row
from .stepping import Interrupted, Stepper

_DISSIPATION = 0.02  # of the stored energy in one step
_STEEP = 0.5  # dissipated share of the stored energy per relative change of the load factor
_MOST_ITERATIONS = 40
_CUTS = 5


def follow_path(stepper: Stepper, loading: Loading) -> Iterator[Row]:
    """Commit steps until the load factor reaches its target."""
    rows, (target,) = stepper.analysis.rows, loading.path
    stepper.aim, spacing, energy = _DISSIPATION / 2, target / loading.steps, math.inf
    while rows[-1]["factor"] < target and len(rows) <= MAX_STEPS:
        before, last = rows[-2:][0], rows[-1]
        dissipated = last["dissipated_energy"] - before["dissipated_energy"]
        rise = last["factor"] - before["factor"]
        if dissipated > 0 and dissipated * last["factor"] > _STEEP * rise * last["strain_energy"]:
            energy = min(2 * energy, 2 * dissipated, _DISSIPATION * last["strain_energy"])
            if energy := _dissipate(stepper, energy, target, spacing):
                yield stepper.analysis.commit()
                stepper.length = max(
                    abs(rows[-1]["factor"] - last["factor"]), 0.005 * last["factor"]
                )
                continue
        # Where no dissipating step is found, this one jumps, and the curve reports what that loses.
        energy, reported = math.inf, math.floor(last["factor"] / spacing + 1e-6) + 1
        yield stepper.step_towards(target if reported >= loading.steps else reported * spacing)


def _dissipate(stepper: Stepper, energy: float, target: float, spacing: float) -> float:
    """Find a trial state that dissipates `energy` or a part of it. Gives that, or 0."""
    analysis, last = stepper.analysis, stepper.analysis.rows[-1]
    analysis.newton.give_up = lambda iteration: (
        iteration >= _MOST_ITERATIONS or stepper.interrupted()
    )
    try:
        for _ in range(_CUTS):
            try:
                row = analysis.attempt_dissipation(energy)
            except ConvergenceError:
                if stepper.interrupted():
                    raise Interrupted from None
            else:
                near = abs(row["factor"] - last["factor"]) <= max(spacing, 0.05 * last["factor"])
                if near and 0 < row["factor"] <= target:
                    return energy
                analysis.roll_back()
            energy /= 2
        return 0.0
    finally:
        analysis.newton.give_up = lambda _: False
