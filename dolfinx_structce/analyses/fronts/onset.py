"""The way to a load factor with no growth, and the factors at which criteria are first met."""

import math
from collections.abc import Callable, Mapping

from ...errors import ConvergenceError
from ...stepping.bookmark import Bookmark
from ...stepping.driver import Driver
from ...stepping.stepper import Stepper

NONLINEAR_STEPS = 6  # at least, to the last factor of a nonlinear part
_PRECISION = 1e-3
_NOISE = 1e-6  # an effort that may be round-off
_BEYOND_LINEAR, _BEYOND_NONLINEAR = 1000.0, 10.0  # times the last factor, to which the search goes

type Criterion = Callable[[], float]
"""The effort at u, on all ranks alike: 1 where it is met, and proportional to a linear load."""


class Onsets:
    """Follows the load factor from the start of a stage. All methods are collective.

    Attributes:
        found: By name, the factor at which each criterion is first met, if it is.
        searched: The factor up to which the others are not.
        failure: Why the search ended early.
    """

    def __init__(self, stepper: Stepper, criteria: Mapping[str, Criterion]) -> None:
        self._stepper, self._criteria = stepper, criteria
        self._driver = Driver(stepper)
        self.found: dict[str, float] = {}
        self.searched, self.failure = 0.0, ""
        self._efforts: dict[str, float] = {}
        self._proportional = False

    def load_to(self, factor: float) -> None:
        """Commit states up to this factor."""
        system = self._stepper.system
        with system.interfaces.using(frozen=True):
            self._commit(0.0)
            loaded = system.sheets.total(system.u.x.array.any() or system.force.any())
            # Contact does not spoil this, as the faces start with no gap.
            self._proportional = not system.finite and not loaded
            if self._proportional:
                self._commit(factor)
                self._efforts, self.searched = self._measure(), factor
                return
            self._efforts = self._measure()
            self.found = {name: 0.0 for name, effort in self._efforts.items() if effort >= 1}
            steps = 1 if not system.finite else NONLINEAR_STEPS
            for step in range(1, steps + 1):
                self._walk_to(factor if step == steps else factor * step / steps)

    def search_on(self) -> None:
        """Find the rest at higher factors, and commit the last state that the answer rests on."""
        stepper, last = self._stepper, self.searched
        limit = last * (_BEYOND_LINEAR if not stepper.system.finite else _BEYOND_NONLINEAR)
        with stepper.system.interfaces.using(frozen=True):
            if self._proportional:
                self.found = {n: last / e for n, e in self._efforts.items() if e > _NOISE}
                self.searched = last if len(self.found) == len(self._criteria) else limit
                if abs(farthest := max([self.searched, *self.found.values()], key=abs)) > abs(last):
                    self._commit(min(farthest, limit, key=abs))
                return
            try:
                while len(self.found) < len(self._criteria) and self.searched != limit:
                    effort = min(self._efforts[n] for n in self._criteria if n not in self.found)
                    longest = 4.0 if not stepper.system.finite else 1.5
                    rise = min(max(1.05 / max(effort, _NOISE), 1.1), longest)
                    self._walk_to(min(rise * self.searched, limit, key=abs), stop=True)
            except ConvergenceError as error:
                self.failure = str(error)

    def _commit(self, factor: float) -> None:
        self._stepper.attempt(factor)
        self._stepper.commit()

    def _measure(self) -> dict[str, float]:
        return {name: effort() for name, effort in self._criteria.items() if name not in self.found}

    def _walk_to(self, goal: float, stop: bool = False) -> None:
        """With `stop`, only as far as the last criterion."""
        stepper = self._stepper
        while self.searched != goal:
            mark = Bookmark(stepper)
            end, efforts = self._driver.step_towards(goal)["factor"], self._measure()
            if met := [name for name, effort in efforts.items() if effort >= 1]:
                mark.go_back()
                for name in met:
                    self.found[name] = self._locate(name, mark, end, efforts[name])
                if stop and len(self.found) == len(self._criteria):
                    goal = max((self.found[name] for name in met), key=abs)
            else:
                self.searched, self._efforts = end, efforts

    def _locate(self, name: str, mark: Bookmark, end: float, effort: float) -> float:
        """Within a step from the bookmark. Each try starts there, as a snap has no way back."""
        from scipy.optimize import brentq  # slow to import, and a linear part needs no search

        stepper, criterion = self._stepper, self._criteria[name]
        known = {self.searched: self._efforts[name], end: effort}

        def excess(factor: float) -> float:
            if factor not in known:
                try:
                    stepper.attempt(factor)
                    known[factor] = criterion()
                except ConvergenceError:
                    for _ in self._driver.walk_to(factor):
                        pass
                    known[factor] = criterion()
                    mark.go_back()
            return (
                0.0 if math.isclose(known[factor], 1, rel_tol=_PRECISION / 4) else known[factor] - 1
            )

        root = brentq(excess, self.searched, end, xtol=1e-9 * abs(end), rtol=_PRECISION)
        stepper.roll_back()
        return float(root)
