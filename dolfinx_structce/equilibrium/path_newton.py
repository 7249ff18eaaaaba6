"""Newton's method with the load factor as an unknown, fixed by a step's energy of fracture.

That energy only grows, so it orders the equilibrium path through limit points and snap-back.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..arrays import Array
from ..elements.point_law import DISSIPATED
from .newton import Newton

_ON_PATH = 0.05  # of the target: the step's length need not be exact, only its equilibrium
_ROOT_TRIALS = 8
_TIGHT = 1e-7  # for the linear solves, whose large results nearly cancel in the step


class PathNewton(Newton):
    """A plain `Newton`, except within `dissipating`."""

    _target: float | None = None
    _largest_factor = 0.0  # a path may pass through 0

    @contextmanager
    def dissipating(self, energy: float) -> Iterator[None]:
        """Let solves change the load factor so that this much is dissipated since the commit."""
        self._target, self.downhill = energy, False
        try:
            yield
        finally:
            self._target, self.downhill = None, True

    def dissipation(self, changed: Array) -> float:
        """The fracture energy of these pairs if u were committed."""
        return self.growth(changed)[0]

    def whole_dissipation(self, changed: Array) -> float:
        """All that they would dissipate."""
        gains = self.system.interfaces.advance(self.system.committed, changed, commit=False)
        return float(self._sheets.total(gains[:, DISSIPATED].sum()))

    def growth(self, changed: Array) -> tuple[float, float]:
        """Their fracture energy, and the area that would break."""
        gains = self.system.interfaces.advance(self.system.committed, changed, commit=False)
        mode_I, mode_II, _, broken, *_ = self._sheets.total(gains.sum(axis=0))
        return float(mode_I + mode_II), float(broken)

    def on_path(self, changed: Array) -> bool:
        """Whether u dissipates the target."""
        return self._target is None or abs(self.dissipation(changed) / self._target - 1) < _ON_PATH

    def solve(self, residual: Array, tolerance: float) -> int:
        """As `Newton.solve`, and leave the system at the load factor that was found."""
        if self.downhill:
            return super().solve(residual, tolerance)
        system, factor = self.system, self.system.factor
        self._held = np.flatnonzero(system.fixed & (system.motion != 0))
        self._held_start = system.u.x.array[self._held]
        self._drive = self._constant_drive()
        self._condensed_drive = self.window.condense(self._drive)
        self._change, self._largest_factor = 0.0, max(self._largest_factor, abs(factor))
        reason = super().solve(residual, tolerance)
        system.set_factor(factor + self._change)
        return reason

    def _constant_drive(self) -> Array:
        """What the load factor takes off the residual, but for the correction."""
        system = self.system
        rate = system.force_rate()[: self._sheets.owned]
        return rate - system.times_base(system.motion * system.fixed)

    def _rest_residual(self, residual: Array) -> Array:
        return residual if self.downhill else residual - self._change * self._drive

    def _hold(self, change: float) -> None:
        self.system.u.x.array[self._held] = (
            self._held_start + change * self.system.motion[self._held]
        )

    def _step(self, x: Array, p: Array) -> Array:
        if self.downhill:
            return super()._step(x, p)
        p, response = self._tangent.exact(p, _TIGHT), self._response(x)
        change = self._factor_change(x, p, response)
        self._change += change
        self._offset = self._offset - change * self._condensed_drive
        self._hold(self._change)
        return p + change * response

    def _response(self, x: Array) -> Array:
        """How the window moves with the load factor, by the tangent."""
        motion, small = self.system.motion[self.window.dofs], 1e-7 * self._largest_factor
        here = self._nonlinear(x)
        self._hold(self._change + small)
        rate = (self._nonlinear(x + small * motion) - here) / small
        drive = self._condensed_drive - self.window.times_base(motion) - rate
        return motion + self._tangent.exact(self._tangent.solve(drive), _TIGHT)

    def _factor_change(self, x: Array, p: Array, response: Array) -> float:
        """The μ at which x + p + μ response dissipates the target."""
        assert self._target is not None
        target, dot = self._target, self.window.dot

        def excess(share: float, change: float) -> float:
            self._hold(self._change + change)
            self._move_to(x + share * p + change * response)
            return self.dissipation(self.window.pairs) - target

        size, speed = 1e-7 * dot(x, x) ** 0.5, dot(response, response) ** 0.5
        if not speed > 0:
            return np.nan  # the iteration has run away, and SNES stops at the next residual
        share, small = size / max(dot(p, p) ** 0.5, size), size / speed
        here = excess(0.0, 0.0)
        rate = (excess(0.0, small) - here) / small
        if rate == 0.0:
            return 0.01 * self.system.factor  # nothing softens yet
        change = -(here + (excess(share, 0.0) - here) / share) / rate
        value = excess(1.0, change)
        for _ in range(_ROOT_TRIALS):
            if abs(value) < _ON_PATH * target / 5:
                break
            trial = change - value / rate
            found = excess(1.0, trial)
            if (found - value) / (trial - change) * rate <= 0:
                break
            rate = (found - value) / (trial - change)
            if abs(found) < abs(value):
                change, value = trial, found
        return change
