"""The way of an assessment to the last stage, on which nothing may fail."""

from ..errors import InputError
from ..model.options import Stage
from ..stepping.driver import Driver
from .first_damage import FirstDamage
from .fronts.onset import NONLINEAR_STEPS
from .fronts.release_rates import ReleaseRates
from .simulation import Simulation


def reach_last_stage(simulation: Simulation) -> None:
    """Go through the others with the damage held, and enter it. Collective."""
    system, stepper = simulation.system, simulation.stepper
    steps = NONLINEAR_STEPS if system.finite else 1
    stages = [_held(stage, steps) for stage in system.layout.model.stages[:-1]]
    for count, stage in enumerate(stages, 1):
        rates = ReleaseRates(system)
        criteria = [] if rates.fronts else FirstDamage(simulation).criteria.values()
        with system.using(frozen=True):
            for row in Driver(stepper).run(stages[:count]):
                if rates.fronts and (effort := rates.table()["G_over_Gc"].max()) >= 1:
                    _refuse(stage, row["factor"], f"G reaches {effort:.3g} times Gc")
                if (effort := max((criterion() for criterion in criteria), default=0.0)) >= 1:
                    _refuse(
                        stage, row["factor"], f"a stress reaches {effort:.3g} times the strength"
                    )
        simulation.end_stage()
        stepper.enter_next_stage()


def _held(stage: Stage, steps: int) -> Stage:
    """With nothing to dissipate, a stage needs no path following, and few steps."""
    steps = stage.steps if stage.until_displacement else steps
    return stage.model_copy(update={"steps": steps, "control": "displacement"})


def _refuse(stage: Stage, factor: float, what: str) -> None:
    raise InputError(
        f"assess: {what} already in stage {stage.name!r}, at load factor {factor:.4g}, so the last "
        "stage does not start from the part as it is modelled. Use solve, which grows the damage, "
        "or remove the later stages to assess that one"
    )
