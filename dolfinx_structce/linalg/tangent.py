"""The tangent on a window: which one to factorise, and solves with it.

The exact tangent is P + N. P is symmetric, and its Cholesky pivots tell whether the state is
stable. N is the term of the changing mode mix, with the skew part of turning loads and of a user's
terms. GMRES brings N in with a few solves of P, which is cheaper than an LU factorisation.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from dolfinx import fem
from petsc4py import PETSc

from ..arrays import Array
from ..assembly.compat import add_matrix
from ..system.system import System
from .dense_factor import DenseFactor, suits
from .memory import check_memory
from .petsc_options import PetscOptions
from .window import Window

type Policy = tuple[dict[str, float], ...]
type Fill = Callable[[PETSc.Mat, dict[str, float]], None]

# Settings of the cohesive kernel, tried in turn until P is stable.
NEWTON: Policy = ({"slope": 1.0}, {"slope": 0.7}, {"slope": 0.0, "definite": True})
HELD: Policy = (NEWTON[0], NEWTON[-1])  # while the damage is held
SECANT: Policy = ({"secant": True}, {"secant": True, "definite": True})


class Tangent:
    """P in SNES's own KSP. The system's constraint is kept in all solves.

    Attributes:
        matrix: SNES's Jacobian: P, or its difference from the window's base for a `DenseFactor`.
        settings: Those of the policy with which P was last factorised.
    """

    def __init__(self, system: System, window: Window, ksp: PETSc.KSP, petsc: PetscOptions) -> None:
        self._system, self._window, self._ksp = system, window, ksp
        self._dense: DenseFactor | None = None
        self._last: tuple[Array, fem.Form] | None = None  # some pairs, and their correction
        plain = not (system.finite or petsc.choose_the_solver() or system.has_opaque_terms)
        self._mix, self._has_mix = window.new_matrix(like_base=False), False
        if plain and suits(window.base):
            add_matrix(self._mix, self._correction(self._changed()))
            self._mix.assemble()
            self._dense = DenseFactor(window.base, self._mix)
            if not self._dense.usable:
                self._dense.free()
                self._dense = None
        if self._dense is not None:
            ksp.pc.setType("python")
            ksp.pc.setPythonContext(self._dense)
        elif not petsc.choose_the_solver():
            ksp.pc.setFromOptions()
        self.matrix = window.new_matrix(like_base=self._dense is None)
        self._right, self._solution, self._first, self._exact = (
            window.base.createVecRight() for _ in range(4)
        )
        self._constraint = None if system.constraint is None else system.constraint[window.dofs]
        self._operator = PETSc.Mat().createPython(window.base.getSizes(), self, window.base.comm)
        self._gmres = gmres = PETSc.KSP().create(window.base.comm)
        gmres.setType("gmres")
        gmres.pc.setType("none")
        gmres.setOperators(self._operator)

    def factorise(self, policy: Policy, residual: Array, fill: Fill | None = None) -> int:
        """Factorise the policy's first stable P at u, or else its last. Gives the tries.

        `fill` assembles the elements' part of P, if that is not the base plus the correction.
        """
        system, interfaces, changed = self._system, self._system.interfaces, self._changed()
        other_forms, P = system.forms(2), self.matrix
        fill = fill or partial(self._fill, self._correction(changed))
        for settings in policy:
            with system.using(**settings):
                fill(P, settings)
            for form in other_forms:
                add_matrix(P, form)
            P.assemble()
            self._ksp.setOperators(P)
            self._ksp.setUp()
            check_memory(self._ksp.pc)
            if self._constraint is not None:
                self._constraint_response = self._solve(self._constraint)
            if settings is policy[-1] or self.is_stable(residual):
                break
        mixed = interfaces.unsymmetric(changed) if settings is NEWTON[0] else changed[:0]
        self.settings, unsymmetric = settings, system.unsymmetric(mixed)
        self._has_mix = bool(unsymmetric or other_forms)
        if self._has_mix:
            self._mix.zeroEntries()
            if unsymmetric:
                with system.using(mix=True, only_mix=True):
                    add_matrix(self._mix, unsymmetric)
            for form in system.skew_forms():
                add_matrix(self._mix, form)
            self._mix.assemble()
        return policy.index(settings) + 1

    def solve(self, right: Array) -> Array:
        """P⁻¹ right."""
        return self.along_constraint(self._solve(right))

    def exact(self, step: Array, tolerance: float) -> Array:
        """Turn P⁻¹ r into (P + N)⁻¹ r."""
        if not self._has_mix:
            return step
        self._first.array[:] = step
        self._gmres.setTolerances(rtol=tolerance, max_it=30)
        self._gmres.solve(self._first, self._exact)
        return self._exact.array.copy()

    def curvature(self, step: Array) -> float:
        """step · `matrix` step."""
        self._right.array[:] = step
        self.matrix.mult(self._right, self._solution)
        return self._window.dot(step, self._solution.array_r)

    def mult(self, _matrix: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        """y = (I + P⁻¹ N) x, for PETSc."""
        self._mix.mult(x, y)
        y.array[:] = x.array_r + self.solve(y.array_r)

    def along_constraint(self, step: Array) -> Array:
        """Add the response to the constraint's force that keeps the constraint."""
        if (c := self._constraint) is None:
            return step
        dot = self._window.dot
        return step - dot(c, step) / dot(c, self._constraint_response) * self._constraint_response

    def less_constraint_force(self, residual: Array) -> Array:
        """The residual without the part that the constraint carries."""
        if (c := self._constraint) is None:
            return residual
        return residual - self._window.dot(c, residual) / self._window.dot(c, c) * c

    def free(self) -> None:
        """Destroy the PETSc objects. Collective."""
        vectors = (self._right, self._solution, self._first, self._exact)
        for item in (self._gmres, self._operator, self.matrix, self._mix, *vectors):
            item.destroy()
        if self._dense is not None:
            self._dense.free()

    def _changed(self) -> Array:
        pairs = self._window.pairs
        return pairs[self._system.interfaces.screen(pairs)[0]]

    def _correction(self, changed: Array) -> fem.Form:
        if self._last is None or not np.array_equal(changed, self._last[0]):
            self._last = changed, self._system.correction(2, changed)
        return self._last[1]

    def _fill(self, correction: fem.Form, P: PETSc.Mat, _settings: dict[str, float]) -> None:
        structure = PETSc.Mat.Structure
        if self._dense is not None:
            P.zeroEntries()
        elif self._system.has_opaque_terms:
            self._window.base.copy(P, structure.SUBSET_NONZERO_PATTERN)
        else:
            self._window.base.copy(P, structure.SAME_NONZERO_PATTERN)
        add_matrix(P, correction)

    def _solve(self, right: Array) -> Array:
        self._right.array[:] = right
        self._ksp.solve(self._right, self._solution)
        return self._solution.array.copy()

    @property
    def has_inertia(self) -> bool:
        """Whether MUMPS counts the negative pivots of P."""
        pc = self._ksp.pc
        return bool(pc.getType() == "cholesky" and pc.getFactorSolverType() == "mumps")

    def is_stable(self, residual: Array) -> bool:
        """Whether P is positive definite for the motions that the constraint allows."""
        pc, dot = self._ksp.pc, self._window.dot
        if self._dense is not None:
            negative = self._dense.negative_pivots(count=self._constraint is not None)
        elif self.has_inertia:
            negative = pc.getFactorMatrix().getMumpsInfog(12)
        else:
            # Without the pivots' signs, it must do that the step goes downhill.
            return dot(self.solve(residual), residual) >= 0
        return bool(negative == self.constraint_holds_a_mode)

    @property
    def constraint_holds_a_mode(self) -> bool:
        """Whether one of P's negative pivots belongs to a motion that the constraint prevents."""
        return (
            self._constraint is not None
            and self._window.dot(self._constraint, self._constraint_response) < 0
        )
