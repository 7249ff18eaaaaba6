"""SNES on a window, at a fixed load factor: its residual, line search and convergence test."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from petsc4py import PETSc

from ..arrays import Array
from ..errors import InputError
from ..linalg.petsc_options import PetscOptions
from ..linalg.tangent import HELD, NEWTON, SECANT, Policy, Tangent
from ..linalg.window import Window
from ..model.options import SolverOptions
from ..system.system import System
from .line_search import LONGEST, search

Reason = PETSc.SNES.ConvergedReason

ROUND_OFF = 1e-15  # of the terms that cancel in the residual
_MOST_ITERATIONS = {"newton": 200, "secant": 5000}
_FORCING = 1e-2  # the share of the linear residual that a step may leave
_LEAST_DESCENT = 0.1  # of the symmetric tangent's, for the exact tangent's step to be taken


class Newton:
    """Finds the window's equilibrium by going downhill in energy.

    Attributes:
        iterations, factorisations: Counted over the solver's life.
        residual: On the window, at the last iterate.
        downhill: False while a path is followed, whose states may be unstable.
    """

    def __init__(self, system: System, options: SolverOptions, petsc: PetscOptions) -> None:
        self.system, self._petsc, self._sheets = system, petsc, system.sheets
        self._secant = options.iteration == "secant"
        self.downhill = True
        self.iterations = self.factorisations = 0
        self._give_up: Callable[[int], bool] = lambda _: False
        self.snes = snes = PETSc.SNES().create(system.sheets.comm)
        snes.setOptionsPrefix(petsc.prefix)
        most = options.max_iterations or _MOST_ITERATIONS[options.iteration]
        snes.setTolerances(rtol=0.0, max_it=most)
        snes.setMaxFunctionEvaluations(PETSc.UNLIMITED)
        with petsc.active():
            snes.setFromOptions()
        # The x at which SNES is likely to ask for the residual next, and `_nonlinear` there.
        self._known: tuple[Array, Array] | None = None
        if system.constraint is not None:
            self.require_line_search("a lever, such as the MMB's")

    @contextmanager
    def giving_up(self, when: Callable[[int], bool]) -> Iterator[None]:
        """Meanwhile, ask this on all ranks after each iteration, with its number."""
        self._give_up = when
        try:
            yield
        finally:
            self._give_up = lambda _: False

    def require_line_search(self, constraint: str) -> None:
        """Refuse the SNES types that take steps without our pre-check, which holds constraints."""
        if (kind := self.snes.getType()) != "newtonls":
            raise InputError(
                f'solver.petsc: snes_type "{kind}" cannot keep to the constraint of {constraint}; '
                'remove it, or use "newtonls" with any snes_linesearch_type'
            )

    def attach(self, window: Window) -> None:
        """Work on this window until `release`."""
        self.window, snes = window, self.snes
        self._x, self._F = window.base.createVecs()
        self._tangent = Tangent(self.system, window, snes.ksp, self._petsc)
        self._varying = self.system.varying(window.pairs)
        snes.setFunction(self._function, self._F)
        snes.setJacobian(self._jacobian, self._tangent.matrix)
        snes.setLineSearchPreCheck(self._precheck)
        snes.setConvergenceTest(self._converged)

    @property
    def factorised(self) -> Tangent | None:
        """The attached window's tangent, once it can solve."""
        return self._tangent if hasattr(self._tangent, "settings") else None

    def release(self) -> None:
        """Free all that belongs to the window. Collective."""
        self.snes.reset()
        self._tangent.free()
        self._x.destroy()
        self._F.destroy()

    def solve(self, residual: Array, tolerance: float) -> int:
        """Move u, where the model has this residual, to equilibrium. Gives SNES's reason."""
        u, window = self.system.u.x, self.window
        self._start = u.array[window.dofs]
        negligible = tolerance / 10
        self._known = self._start, self._nonlinear_part(residual)
        self._offset = window.condense(residual, negligible) - self._known[1]
        if "snes_atol" not in self._petsc:
            self.snes.setTolerances(atol=tolerance)
        self._x.array[:] = self._start
        self.snes.solve(None, self._x)
        self.iterations += self.snes.getIterationNumber()
        if (reason := int(self.snes.getConvergedReason())) > 0:
            self._move_to(self._x.array_r)
            change = self._x.array_r - self._start
            window.follow(u.array, change, self._rest_residual(residual), negligible)
            u.scatter_forward()
        return reason

    def _nonlinear_part(self, _residual: Array) -> Array:
        """`_nonlinear` at the start, where the model has this residual."""
        return self._nonlinear(self._start)

    def _rest_residual(self, residual: Array) -> Array:
        return residual

    def _move_to(self, x: Array) -> None:
        u = self.system.u.x
        u.array[self.window.dofs] = x
        if self._sheets.comm.size > 1:
            u.scatter_forward()

    def _nonlinear(self, x: Array) -> Array:
        """The part of the residual that S does not hold."""
        self._move_to(x)
        return self._varying()[self.window.dofs]

    def _function(self, _snes: PETSc.SNES, x: PETSc.Vec, F: PETSc.Vec) -> None:
        self._linear = self._offset + self.window.times_base(x.array_r - self._start)
        known, self._known = self._known, None
        if known is None or self._sheets.total(not np.array_equal(known[0], x.array_r)):
            known = x.array_r, self._nonlinear(x.array_r)
        residual = self._linear + known[1]
        F.array[:] = self.residual = self._tangent.less_constraint_force(residual)

    def _jacobian(self, _snes: PETSc.SNES, x: PETSc.Vec, _J: PETSc.Mat, _P: PETSc.Mat) -> None:
        self._move_to(x.array_r)
        self.factorisations += self._tangent.factorise(self._policy(), self.residual)

    def _policy(self) -> Policy:
        secant = self._secant and self.downhill  # it cannot converge on an unstable path
        policy = HELD if self.system.interfaces.frozen else SECANT if secant else NEWTON
        return policy if self.downhill else policy[:1]  # a path may be unstable

    def _precheck(self, x: PETSc.Vec, y: PETSc.Vec) -> bool:
        """SNES steps to x − y. Its basic line search takes y whole, so ours scales y here."""
        y.array[:] = -self._step(x.array_r, self._tangent.along_constraint(-y.array_r))
        return True

    def _step(self, x: Array, p: Array) -> Array:
        dot, exact = self.window.dot, self._tangent.exact(p, _FORCING)
        if dot(exact, self.residual) < _LEAST_DESCENT * min(dot(p, self.residual), 0.0):
            p = exact
        if "snes_linesearch_type" in self._petsc:
            return p
        start = dot(p, self.residual)
        if start > 0:
            p, start = -p, -start
        # The secant iteration takes whole steps, and is only kept from cycling on contact.
        return p * self._search(x, p, start, 1.0 if self._secant else LONGEST)

    def _search(self, x: Array, p: Array, start: float, longest: float) -> float:
        return search(self._slope(x, p), start, longest)

    def _slope(self, x: Array, p: Array) -> Callable[[float], float]:
        dot = self.window.dot
        linear, curvature = dot(p, self._linear), dot(p, self.window.times_base(p))

        def slope(step: float) -> float:
            trial = x + step * p
            self._known = trial, self._nonlinear(trial)
            return linear + step * curvature + dot(p, self._known[1])

        return slope

    def _converged(self, snes: PETSc.SNES, iteration: int, norms: Any) -> int:
        (size, step, norm), (rtol, atol, stol, most) = norms, snes.getTolerances()
        if iteration == 0:
            self._first_norm = norm
        elif iteration > 1:
            terms = self.system.diagonal[self.window.dofs] * self._x.array_r
            atol = max(atol, ROUND_OFF * self.window.dot(terms, terms) ** 0.5)
        if not np.isfinite(norm):
            return int(Reason.DIVERGED_FUNCTION_NANORINF)
        if norm <= max(atol, rtol * self._first_norm) and self.on_path(self.window.pairs):
            return int(
                Reason.CONVERGED_FNORM_ABS if norm <= atol else Reason.CONVERGED_FNORM_RELATIVE
            )
        short = iteration > 0 and "snes_stol" in self._petsc and step < stol * size
        if short and self.on_path(self.window.pairs):
            return int(Reason.CONVERGED_SNORM_RELATIVE)
        if 0 <= snes.getMaxFunctionEvaluations() <= snes.getFunctionEvaluations():
            return int(Reason.DIVERGED_FUNCTION_COUNT)
        limit = snes.getDivergenceTolerance() if "snes_divergence_tolerance" in self._petsc else 0
        if iteration > 0 and 0 < limit * self._first_norm < norm:
            return int(Reason.DIVERGED_DTOL)
        if iteration >= most:
            return int(Reason.DIVERGED_MAX_IT)
        return int(Reason.DIVERGED_LOCAL_MIN if self._give_up(iteration) else Reason.ITERATING)

    def on_path(self, _changed: Array) -> bool:
        """Whether u meets the constraint that fixes the load factor. Here that is given."""
        return True
