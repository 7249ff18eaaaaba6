"""A step that spends a given energy on fracture, at whatever load factor that takes."""

from collections.abc import Callable, Iterator
from functools import partial

from ...curve import Row
from ..stepper import Stepper
from .control import Attempt, Control

_MOST_ITERATIONS = 15
_LEAST = 1 / 16  # of the most: where less fails too, the front itself is unstable


class DissipationControl(Control):
    """One step, of at most `most` energy, to a load factor that is `allowed`."""

    def __init__(self, stepper: Stepper, most: float, allowed: Callable[[float], bool]) -> None:
        self._stepper, self._most, self._allowed = stepper, most, allowed

    def attempts(self) -> Iterator[Attempt]:
        last, least = self._stepper.last_step.fractured, _LEAST * self._most
        energy = max(min(2 * last, self._most), least)
        while last > 0 and energy >= least:
            yield partial(self._stepper.attempt_dissipation, energy)
            energy /= 2

    def gives_up(self, iteration: int) -> bool:
        return iteration >= _MOST_ITERATIONS

    def accepts(self, row: Row) -> bool:
        return self._allowed(row["factor"])
