"""A whole loading, from wherever the stepper stands."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from ..errors import InputError
from ..model.options import Loading
from .arc_length import follow_path
from .energy_balance import Row
from .jumps import Doubt, Jumps
from .stepper import Stepper
from .stepping import Interrupted, Walker


@dataclass
class Pace:
    """What a march hands to the one that goes on from it on a finer mesh."""

    length: float = math.inf
    doubt: Doubt = field(default_factory=Doubt)


def march(
    stepper: Stepper,
    loading: Loading,
    interrupted: Callable[[], bool] = lambda: False,
    pace: Pace | None = None,
) -> Iterator[Row]:
    """Yield each row as it is committed, from the state at load factor 0 if there is none yet.

    `interrupted` is asked often, on all ranks together, and must give them the same answer. It ends
    the march with `Interrupted`. After that or a `ConvergenceError`, u is the last committed state.
    """
    pace = pace or Pace()
    jumps = Jumps(stepper, interrupted, pace.doubt)
    if loading.control == "arc-length":
        walker = Walker(stepper, interrupted, jumps.take)
        steps: Iterator[Row] = follow_path(walker, loading.path[0], loading.steps)
    else:
        walker = Walker(stepper, interrupted, jumps.cross, jumps.follow)
        steps = chain.from_iterable(map(walker.walk_to, reported_factors(loading, stepper.rows)))
    walker.length = pace.length
    if not stepper.rows:
        stepper.attempt(0.0)
        yield stepper.commit()
    while not finished(loading, stepper.rows[-1]) and (row := next(steps, None)):
        jumps.warn_of_doubt()
        pace.length = walker.length
        yield row
        if interrupted():
            raise Interrupted
    stepper.equilibrium.petsc.warn_of_unused()


def is_over(loading: Loading, rows: list[Row]) -> bool:
    """Whether a march from these rows would take no step."""
    if loading.control == "arc-length":
        return finished(loading, rows[-1]) or rows[-1]["factor"] / loading.path[0] >= 1
    return finished(loading, rows[-1]) or not reported_factors(loading, rows)


def reported_factors(loading: Loading, rows: list[Row]) -> list[float]:
    """The load factors of the equal steps that lie ahead of these rows.

    Each leg of the path gets its share of the steps, and at least one.
    """
    corners = np.array([0.0, *loading.path])
    legs = np.diff(corners)
    counts = np.maximum(1, np.rint(loading.steps * np.abs(legs) / np.abs(legs).sum())).astype(int)
    ends = zip(corners, corners[1:], counts, strict=False)
    factors = np.concatenate([np.linspace(a, b, n + 1)[1:] for a, b, n in ends])
    done = np.array([0.0, *(row["factor"] for row in rows)])
    travelled = np.abs(np.diff(done)).cumsum() if rows else np.zeros(1)
    distances, tolerance = np.abs(legs).cumsum(), 1e-9 * np.abs(legs).sum()
    expected = np.interp(travelled, [0.0, *distances], corners)
    if rows and np.abs(expected - done[1:]).max() > tolerance:
        raise InputError(
            f"loading: the path {list(loading.path)} does not pass through the steps already "
            f"taken, which end at {done[-1]:g}; it can only be extended"
        )
    ahead = np.abs(np.diff(factors, prepend=0.0)).cumsum() > travelled[-1] + tolerance
    return [float(factor) for factor in factors[ahead]]


def finished(loading: Loading, row: Row) -> bool:
    """Whether the row reaches one of the loading's other ends."""
    far = abs(row["displacement"]) >= (loading.until_displacement or math.inf)
    return far or row["delaminated_area"] >= (loading.until_area or math.inf)
