"""Where a loading has yet to go, given its rows so far."""

import math
from collections.abc import Sequence

import numpy as np

from ..curve import Row
from ..errors import InputError
from ..model.options import Loading
from ..model.schedule import Schedule


def check_extends(loadings: Sequence[Loading], schedule: Schedule, rows: list[Row]) -> None:
    """Refuse loadings that do not pass through these rows, which end in this stage."""
    for index, loading in enumerate(loadings[: schedule.index + 1]):
        stage, has_ended = schedule.stage(index), index < schedule.index
        own = rows[stage.first_step : schedule.ends[index].step + 1 if has_ended else None]
        if loading.control != "arc-length":
            reported_factors(loading, own, stage.key)
        if has_ended and not is_over(loading, own):
            raise InputError(
                f"{stage.key}: the run has already left this stage, at load factor "
                f"{own[-1]['factor']:g}; only the stage that it is in can be extended"
            )


def is_over(loading: Loading, rows: list[Row]) -> bool:
    """Whether a loading from these rows would take no step."""
    if loading.control == "arc-length":
        return finished(loading, rows[-1]) or rows[-1]["factor"] / loading.path[0] >= 1
    return finished(loading, rows[-1]) or not reported_factors(loading, rows)


def reported_factors(loading: Loading, rows: list[Row], key: str = "loading") -> list[float]:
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
            f"{key}: the path {list(loading.path)} does not pass through the steps already "
            f"taken, which end at {done[-1]:g}; it can only be extended"
        )
    ahead = np.abs(np.diff(factors, prepend=0.0)).cumsum() > travelled[-1] + tolerance
    return [float(factor) for factor in factors[ahead]]


def finished(loading: Loading, row: Row) -> bool:
    """Whether the row reaches one of the loading's other ends."""
    far = abs(row["displacement"]) >= (loading.until_displacement or math.inf)
    return far or row["delaminated_area"] >= (loading.until_area or math.inf)
