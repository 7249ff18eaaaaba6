"""Newton's method at finite rotations.

A straight step stretches a thin shell, by forces far above the true ones. Two things keep that from
misleading the iteration (Magisano, Leonetti and Garcea's mixed integration points). The geometric
stiffness takes the forces that the last step predicted, and the line search runs on the model whose
modes are linear in the step. The residual is always the true one.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from petsc4py import PETSc

from ..arrays import Array
from ..elements.nonlinear.cells import ANGLES, BUBBLES
from ..elements.nonlinear.passes import stiffness_work, traction_work
from ..errors import ConvergenceError, InputError
from ..linalg.petsc_options import PetscOptions
from ..linalg.window import Window
from ..model.options import SolverOptions
from ..system.modal.elements import Strains
from ..system.system import System
from .lagged_stiffness import LaggedStiffness
from .newton import Reason
from .path_newton import PathNewton

LONGEST_TURN = 0.3  # radians in one step
FAILING_TURN = 0.1  # while damage may grow: the error of a longer straight step could start it
_SETTLED, _STILL = 1e-2, 1e-8  # the last step's turn: as a share of the largest angle, in radians
_NEGLIGIBLE = 1e-3  # of the shells' largest moment, for the geometric stiffness of a pair
_FLIGHT, _WOUND = 10, 1.1 * np.pi  # times the part's extent in one step, and radians in all
_SOFTENED = (0.8, 0.0)  # factors on the geometric stiffness, tried until the tangent is stable


class Unstable(ConvergenceError):
    """A solve that was to stay on a stable path met a tangent that has lost its stability."""


class NonlinearNewton(PathNewton):
    """Works on the whole model.

    Attributes:
        stay_stable: Whether a solve ends with `Unstable` where it would have to go downhill.
        began_unstable: Whether the first tangent since the last guess had lost its stability.
        proved_stable: Whether the last tangent was stable with all of its geometric stiffness.
    """

    system: System

    def __init__(self, system: System, options: SolverOptions, petsc: PetscOptions) -> None:
        super().__init__(system, options, petsc)
        if "snes_linesearch_type" in petsc or self.snes.getType() != "newtonls":
            raise InputError(
                'solver.petsc: model.geometry = "nonlinear" needs its own steps, which keep thin '
                "shells from stretching; remove snes_type and snes_linesearch_type"
            )
        self.stay_stable = self.began_unstable = self.proved_stable = False
        self._settled = self._lost = self._ran_away = False
        self._extent = float(np.ptp(system.layout.planform.points, axis=0).max())
        self._since_guess, self._reach, self._arms = (
            0,
            0.0,
            system.modal.vertices.arms(system.fixed),
        )
        self._normal: Array | None = None

    def attach(self, window: Window) -> None:
        super().attach(window)
        self._stiffness = LaggedStiffness(self.system, window)

    def release(self) -> None:
        super().release()
        self._stiffness.free()

    def set_guess(
        self, start: Array, step: Array, last: Array | None = None, share: float = 0.0
    ) -> None:
        """Go from `start` by a step that keeps to the supports, and expect its strains.

        If the step is a share of the `last` one, the strains are extrapolated as well.
        """
        system, elements, vertices = (
            self.system,
            self.system.modal.elements,
            self.system.modal.vertices,
        )
        self._arms = vertices.arms(system.fixed)
        curve, strains = vertices.section_curve(start, step, self._arms), elements.strains(start)
        if last is None:
            elements.predict(strains.plus(1.0, elements.strain_rates(start, step)))
        else:
            curve += share * vertices.section_curve(start, -last, self._arms)
            elements.predict(
                strains.plus(share, strains.plus(-1.0, elements.strains(start - last)))
            )
        system.u.x.array[:] = start + step + system.admissible(curve)
        system.u.x.scatter_forward()
        self._settled = self.began_unstable = self.proved_stable = False
        self._since_guess, self._reach = 0, 0.0

    def linear_response(self, apply: Callable[[], None]) -> Array:
        """The step by which the tangent at u answers what `apply` changes. u stays as it is."""
        system, u = self.system, self.system.u.x.array
        start, dofs = u.copy(), self.window.dofs
        self._stiffness.expire()
        # Damage that awaits its commit cannot be frozen: that would close the crack again.
        grown = not system.interfaces.frozen and self.growth(self.window.pairs)[1] > 0
        with system.using(frozen=not grown):
            self._factorise(self._nonlinear(start[dofs]), predicted=False)
            apply()
            step, u[:] = u - start, start
            residual = self._nonlinear(start[dofs])
            if size := system.sheets.largest(float(np.abs(step).max(initial=0.0))):
                small = min(1e-6 / size, 1e-3)
                u += small * step
                residual += (self._nonlinear(u[dofs]) - residual) / small
        step[dofs] -= self._tangent.exact(self._tangent.solve(residual), 1e-2)
        u[:] = step
        system.u.x.scatter_forward()
        step, u[:] = u.copy(), start
        return step

    @contextmanager
    def across(self, normal: Array) -> Iterator[None]:
        """Let solves change the load factor, and keep u in the plane with this normal."""
        self._normal, self.downhill = normal, False
        try:
            yield
        finally:
            self._normal, self.downhill = None, True

    def on_path(self, changed: Array) -> bool:
        """Near buckling small forces prove little, so the last step must be small too."""
        return self._settled and super().on_path(changed)

    def solve(self, residual: Array, tolerance: float) -> int:
        self._lost = self._ran_away = False
        reason = super().solve(residual, tolerance)
        if self._lost:
            raise Unstable("the part buckles or snaps")
        return reason

    def _nonlinear_part(self, residual: Array) -> Array:
        return residual[self.window.dofs]

    def _jacobian(self, _snes: PETSc.SNES, x: PETSc.Vec, _J: PETSc.Mat, _P: PETSc.Mat) -> None:
        self._move_to(x.array_r)
        if self._since_guess == 0:
            self._stiffness.expire()
        else:
            self._stiffness.review(*self._last_step)
        softening = self._factorise(self.residual, predicted=True)
        first, self._since_guess = self._since_guess == 0, self._since_guess + 1
        self._softened = "geometric" in self._tangent.settings
        self.proved_stable = self.downhill and self._tangent.has_inertia and not self._softened
        self.began_unstable |= first and self._softened
        # While points fail, an iterate can be unstable on the way to a stable state.
        self._lost = self.stay_stable and self._softened and (first or not softening)

    def _factorise(self, residual: Array, predicted: bool) -> bool:
        """Gives whether any point softens."""
        policy, interfaces = self._policy(), self.system.interfaces
        softening = not interfaces.frozen and interfaces.count_active()[0] > 0
        if self.downhill:
            policy = policy if softening else policy[:1]
            policy = (*policy, *(policy[-1] | {"geometric": share} for share in _SOFTENED))
        moments = np.abs(self.system.modal.elements.cells["predicted"][:, ANGLES:BUBBLES])
        negligible = _NEGLIGIBLE * self._sheets.largest(float(moments.max(initial=0.0)))
        with self.system.using(predicted=predicted, negligible=negligible):
            self.factorisations += self._tangent.factorise(policy, residual, self._stiffness.fill)
        return softening

    def _precheck(self, x: PETSc.Vec, y: PETSc.Vec) -> bool:
        system, dofs = self.system, self.window.dofs
        self._move_to(x.array_r)
        self._from = start = system.u.x.array.copy()
        self._strains = system.modal.elements.strains(start)
        self._rates: Strains | None = None
        p = self._step(x.array_r, self._tangent.along_constraint(-y.array_r))
        self._move_to(x.array_r + p)
        step = system.u.x.array - start
        if self._runs_away():
            self._ran_away, y.array[:] = True, 0.0
            return True
        self._last_step = step, abs(self._tangent.curvature(p))
        if self._rates is None:
            self._rates, self._length = system.modal.elements.strain_rates(start, step), 1.0
            self._turn = system.modal.vertices.largest_angle(step)
        system.modal.elements.predict(self._strains.plus(self._length, self._rates))
        enough = (
            _SETTLED * system.modal.vertices.largest_angle(start) * (0.1 if self._softened else 1.0)
        )
        self._settled = (
            max(self._turn, system.modal.vertices.largest_angle(step)) <= enough + _STILL
        )
        curve = system.admissible(system.modal.vertices.section_curve(start, step, self._arms))
        y.array[:] = -p - curve[dofs]
        return True

    def _runs_away(self) -> bool:
        """Whether u has left all sense, as on a lost path or when a loaded part is loose."""
        system = self.system
        if self.downhill and not system.is_forced:
            return False
        u = system.u.x.array
        flies = not np.abs(u - system.committed).max(initial=0.0) <= _FLIGHT * self._extent
        return bool(self._sheets.total(flies)) or system.modal.vertices.largest_angle(u) > _WOUND

    def _search(self, x: Array, p: Array, start: float, longest: float) -> float:
        """Along an unstable direction the model has no least energy, so the step's reach grows."""
        system, elements = self.system, self.system.modal.elements
        self._move_to(x + p)
        step = system.u.x.array - self._from
        self._turn = system.modal.vertices.largest_angle(step)
        self._rates = elements.strain_rates(self._from, step)
        self._step_taken, self._start_slope = step, start
        self._reach = max(2 * self._reach, self.buckling_angle()) if self._softened else 0.0
        may_fail = not system.interfaces.frozen and any(system.interfaces.laws)
        reach = min(self._reach or np.inf, FAILING_TURN if may_fail else LONGEST_TURN)
        self._length = super()._search(x, p, start, min(longest, reach / (self._turn or 1e-300)))
        return self._length

    def _slope(self, x: Array, p: Array) -> Callable[[float], float]:
        """That of the tangent, but with the true cohesive law and other terms."""
        system, elements, settings = self.system, self.system.modal.elements, self._tangent.settings
        assert self._rates is not None
        deltas, rates = self._strains.openings, self._rates.openings
        constant, forms = elements.constant(), system.forms(1)

        def other_work(step: float) -> float:
            if not forms:
                return 0.0
            self._move_to(x + step * p)
            return float(p @ system.assembled(forms)[self.window.dofs])

        def true_work(step: float) -> float:
            return self._sheets.total(
                traction_work(constant, deltas + step * rates, rates) + other_work(step)
            )

        with system.using(**settings):
            held = stiffness_work(elements.constant(), deltas, rates)
        held += (other_work(1e-4) - other_work(0.0)) / 1e-4
        if left_out := 1 - settings.get("geometric", 1.0):
            held -= left_out * elements.stress_stiffness(self._from, self._step_taken, self._turn)
        curvature = self._tangent.curvature(p) - self._sheets.total(held)
        offset = self._start_slope - true_work(0.0)
        return lambda step: offset + step * curvature + true_work(step)

    @property
    def counts_pivots(self) -> bool:
        """Whether the linear solver can tell an unstable tangent, as the way downhill needs."""
        return self._tangent.has_inertia

    def buckling_angle(self) -> float:
        """The turn whose bowing would take up the membrane's largest elastic strain."""
        elements = self.system.modal.elements
        return max(elements.largest_strain(elements.cells["predicted"]) ** 0.5, _STILL)

    def _converged(self, snes: PETSc.SNES, iteration: int, norms: Any) -> int:
        if self._lost or self._ran_away:
            return int(Reason.DIVERGED_LOCAL_MIN if self._lost else Reason.DIVERGED_DTOL)
        return super()._converged(snes, iteration, norms)

    def _constant_drive(self) -> Array:
        return np.zeros(self._sheets.owned)

    def _hold(self, change: float) -> None:
        super()._hold(change)
        self.system.scale_loads(self.system.factor + change)

    def _factor_change(self, x: Array, p: Array, response: Array) -> float:
        if self._normal is None:
            return super()._factor_change(x, p, response)
        normal, motion = self._normal, self.system.motion * self.system.fixed
        rate = self.window.dot(normal[self.window.dofs], response) + self._sheets.dot(
            normal, motion
        )
        return -self.window.dot(normal[self.window.dofs], p) / (rate or np.nan)
