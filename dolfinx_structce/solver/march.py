"""A whole loading, from wherever the analysis stands."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain

from ..model.options import Loading
from .analysis import Analysis
from .arc_length import follow_path
from .energy_balance import Row
from .jumps import Doubt, Jumps
from .stepping import Interrupted, Stepper, finished, reported_factors


@dataclass
class Pace:
    """What a march hands to the one that goes on from it on a finer mesh."""

    length: float = math.inf
    doubt: Doubt = field(default_factory=Doubt)


def march(
    analysis: Analysis,
    loading: Loading,
    interrupted: Callable[[], bool] = lambda: False,
    pace: Pace | None = None,
) -> Iterator[Row]:
    """Yield each row as it is committed, from the state at load factor 0 if there is none yet.

    `interrupted` is asked often, on all ranks together, and must give them the same answer. It ends
    the march with `Interrupted`. After that or a `ConvergenceError`, u is the last committed state.
    """
    pace = pace or Pace()
    jumps = Jumps(analysis, interrupted, pace.doubt)
    if loading.control == "arc-length":
        stepper = Stepper(analysis, interrupted, jumps.take)
        steps: Iterator[Row] = follow_path(stepper, loading.path[0], loading.steps)
    else:
        stepper = Stepper(analysis, interrupted, jumps.cross, jumps.follow)
        steps = chain.from_iterable(map(stepper.walk_to, reported_factors(loading, analysis.rows)))
    stepper.length = pace.length
    if not analysis.rows:
        analysis.attempt(0.0)
        yield analysis.commit()
    while not finished(loading, analysis.rows[-1]) and (row := next(steps, None)):
        jumps.warn_of_doubt()
        pace.length = stepper.length
        yield row
        if interrupted():
            raise Interrupted
    analysis.equilibrium.petsc.warn_of_unused()


def is_over(loading: Loading, rows: list[Row]) -> bool:
    """Whether a march from these rows would take no step."""
    if loading.control == "arc-length":
        return finished(loading, rows[-1]) or rows[-1]["factor"] >= loading.path[0]
    return finished(loading, rows[-1]) or not reported_factors(loading, rows)
