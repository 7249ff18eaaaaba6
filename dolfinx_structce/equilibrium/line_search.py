"""A search for the least energy along a direction."""

from collections.abc import Callable

_ACCEPT = 0.3
LONGEST = 256.0
_TRIALS = 20


def search(slope: Callable[[float], float], start: float, longest: float) -> float:
    """A step α at which slope(α) = p·R(u + αp) has fallen to a fraction of `start` < 0.

    The norm of the residual would be the wrong measure: it has to rise on the way through the snap
    of a failing point. The energy falls all the way, and often well beyond α = 1.
    """
    low, at_low, high, at_high, step = 0.0, start, None, 0.0, min(1.0, longest)
    for _ in range(_TRIALS):
        value = slope(step)
        if abs(value) <= -_ACCEPT * start or (value < 0 and step >= longest):
            break
        if value < 0:
            low, at_low = step, value
        else:
            high, at_high = step, value
        if high is None:
            step = min(2 * step, longest)
        else:
            share = at_low / (at_low - at_high)
            step = low + (high - low) * (min(max(share, 0.1), 0.9) if share > 0 else 0.1)
    return step
