"""From one stable equilibrium to the next, in substeps that commit nothing.

A substep starts along the tangent. One that meets an unstable tangent is halved, until the critical
point is known closely, and only then is that point crossed.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..errors import ConvergenceError
from ..system.system import System
from .equilibrium import Equilibrium, Forces
from .nonlinear_newton import FAILING_TURN, LONGEST_TURN, NonlinearNewton, Unstable
from .stability import Stability

CLOSE = 0.0025  # of the load, to which a critical point is located
_CROSSING = 0.02  # of the load: right at a critical point the tangent is too nearly singular
_PRESSED = 16  # times less closely where a film is pressed shut, as it has no sharp such point
_TURNED = 0.2  # the change of the response that puts an earlier verdict in doubt
_GROWING = 0.05  # the same while a crack grows, which each try would have to repeat
_MOST_SUBSTEPS = 400


class Continuation:
    """Follows a load parameter t. All methods are collective.

    Attributes:
        bifurcations: How many the last `follow` has crossed.
        critical: A value of t just beyond a critical point at which `follow` has stopped.
    """

    def __init__(self, system: System, equilibrium: Equilibrium, newton: NonlinearNewton) -> None:
        self._system, self._equilibrium, self._newton = system, equilibrium, newton
        self.stability = Stability(system, equilibrium, newton)
        self.bifurcations = 0
        self.critical: float | None = None
        self.before_growth: Forces | None = None
        self._closeness = CLOSE
        self._beyond: float | None = None  # a t at which the path is unstable
        self._expected = 0.0  # the length of a substep that should stop just short of that

    def follow(
        self, apply: Callable[[float], None], start: float, end: float, pause: bool, cuts: int = 0
    ) -> Forces:
        """From the equilibrium u at t = start. `apply` sets the loads and supports of a t.

        With `pause` it stops on either side of a critical point. A substep that fails is halved, up
        to `cuts` times in a row.
        """
        system, way = self._system, np.sign(end - start)
        is_ahead = self.critical is not None and (self.critical - start) * way > 0
        self._beyond, self._expected = self.critical if is_ahead else None, 0.0
        self.bifurcations, self.critical = 0, None
        done, length, failures, forces, response = start, abs(end - start), 0, None, None
        earlier = None  # the last substep's response
        for _ in range(_MOST_SUBSTEPS):
            if response is None:
                origin, response = system.u.x.array.copy(), self.response(apply, done, end)
            level = max(abs(done), 0.01 * abs(end))
            length, earlier = self._shortened(length, done, level, response, earlier), None
            t = end if length >= 0.999 * abs(end - done) else done + way * length
            try:
                try:
                    found = self._substep(apply, origin, response, done, t, stay_stable=True)
                except Unstable:
                    if not self._locate(done, t, level):
                        continue
                    if pause and forces is not None:
                        self.critical = t
                        return self._back_to(apply, origin, done)
                    crossing = max(_CROSSING * level, abs(t - done))
                    t = end if crossing >= abs(end - done) else done + way * crossing
                    found = self._cross(apply, origin, response, done, t)
                    if pause:
                        return found
            except ConvergenceError:
                if (failures := failures + 1) > cuts:
                    raise
                length = abs(t - done) / 2
                continue
            system.modal.check_rotations()
            if t == end:
                return found
            if self._beyond is not None and (self._beyond - t) * way <= 0:
                self._beyond = None
            done, length, failures, forces = t, 3 * abs(t - done), 0, found
            earlier, response = response, None
        raise ConvergenceError("the part keeps buckling")

    def _shortened(
        self, length: float, done: float, level: float, response: Array, earlier: Array | None
    ) -> float:
        """The length of a substep that turns little, and bisects the way to a critical point."""
        angle, expected, self._expected = (
            self._system.modal.vertices.largest_angle,
            self._expected,
            0.0,
        )
        if turn := angle(response):
            length = min(length, LONGEST_TURN / turn)
        if self._beyond is None:
            return length
        # The tangent before the knee of an imperfect part foresees a loss that never comes.
        doubt = 0.0 if earlier is None else angle(response - earlier)
        gap = abs(self._beyond - done)
        whole = gap <= self._closeness * level or doubt > _TURNED * turn
        return min(length, expected or (gap if whole else gap / 2))

    def _locate(self, done: float, t: float, level: float) -> bool:
        """Note that the substep to t was unstable. Gives whether the critical point is close."""
        self._beyond, earliest, way = t, t * self.stability.earliest, np.sign(t - done)
        self._closeness = CLOSE * (_PRESSED if self.stability.pressed else 1)
        if abs(t - done) <= self._closeness * level:
            return True
        if 0 < (earliest - done) * way < abs(t - done) / (1 + _CROSSING):
            self._beyond = min(t, earliest * (1 + _CROSSING), key=abs)
            self._expected = max(abs(earliest - done) - CLOSE * level, 0.0)
        return False

    def solve_stable(self, hold_damage_first: bool, start: float, end: float) -> Forces:
        """Solve from the guess in u, and raise `Unstable` rather than leave the stable path.

        If a crack has grown in a short step of t, it may have caused the loss. That is crossed.
        """
        self._newton.stay_stable, self.stability.pressed, self.stability.earliest = True, False, 0.0
        try:
            forces = self._solve(hold_damage_first)
        finally:
            self._newton.stay_stable = False
        if self.stability.holds():
            return forces
        if abs(end - start) > _GROWING * abs(end) or not self._newton.growth(forces.changed)[1]:
            raise Unstable("the part buckles or snaps")
        lower = self.stability.descend(forces)
        self.bifurcations += lower is not forces
        return lower

    def is_rough(self, step: Array) -> bool:
        """Whether a guess by this step turns so far that its error could break sound points."""
        return self._system.modal.vertices.largest_angle(step) > FAILING_TURN / 2

    def response(self, apply: Callable[[float], None], done: float, end: float) -> Array:
        """The rate of u by t, along the tangent at the equilibrium u of t = done."""
        self._equilibrium.require_window()
        u, span = self._system.u.x.array.copy(), (end - done) or 1.0
        apply(done)
        self._system.u.x.array[:] = u
        with self._equilibrium.petsc.active():
            return self._newton.linear_response(lambda: apply(end)) / span

    def _substep(
        self,
        apply: Callable[[float], None],
        origin: Array,
        rate: Array,
        done: float,
        t: float,
        stay_stable: bool,
    ) -> Forces:
        # The step itself takes the supports there, and a user's conditions part of the way.
        apply(t)
        self._newton.set_guess(origin, (t - done) * rate)
        rough = self.is_rough((t - done) * rate)
        return self.solve_stable(rough, done, t) if stay_stable else self._solve(rough)

    def _solve(self, hold_damage_first: bool) -> Forces:
        self.before_growth = None
        if hold_damage_first:
            with self._system.using(frozen=True):
                self.before_growth = self._equilibrium.solve()
        return self._equilibrium.solve()

    def _cross(
        self, apply: Callable[[float], None], origin: Array, rate: Array, done: float, t: float
    ) -> Forces:
        forces = self._substep(apply, origin, rate, done, t, stay_stable=False)
        left = self._newton.began_unstable
        if self.stability.holds():
            self.bifurcations += left
            return forces
        lower = self.stability.descend(forces)
        self.bifurcations += left or lower is not forces
        return lower

    def _back_to(self, apply: Callable[[float], None], u: Array, t: float) -> Forces:
        apply(t)
        self._system.u.x.array[:] = u
        return self._equilibrium.forces()
