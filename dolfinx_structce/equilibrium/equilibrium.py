"""Equilibrium of the whole model: solve on a window, and widen it when the rest takes part."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..elements.pairs import OPEN
from ..errors import ConvergenceError
from ..findings import Code, Finding
from ..linalg.petsc_options import CONDENSED, PetscOptions
from ..linalg.rest.condensation import Interior
from ..linalg.rest.multifrontal import Multifrontal
from ..linalg.rest.schur import PetscInterior
from ..linalg.window import Window
from ..model.options import SolverOptions
from ..system.system import System
from .newton import ROUND_OFF, Reason
from .path_newton import PathNewton
from .slight_damage import settle

_NEAR = 0.8  # of the opening that causes damage: such pairs join the window
_MOST_PASSES = 30
_REFINEMENTS = 3  # solves that may follow round-off in the condensation
_SETTLINGS = 5  # tries with slight damage outside the window, before that takes it in
_TOLERANCES = ("snes_atol", "snes_rtol", "snes_stol")
_ROUGH = 1e-2  # of the loads: an unbalanced force that a user's tolerances should not have let by
_SINGULAR = "the stiffness is singular, as when a part has come loose"
_REASONS = {getattr(Reason, name): name for name in dir(Reason) if name.startswith("DIVERGED")}


@dataclass(frozen=True)
class Forces:
    """The forces at u on the owned dofs, and the pairs that are off their base there."""

    changed: Array
    internal: Array
    residual: Array


class Equilibrium:
    """Brings `system.u` from a guess to equilibrium at the system's load factor.

    Attributes:
        applied, force_scale: The norm of the loads and reactions: now, and the largest committed.
        on_forget: Called before the window is dropped.
        interior: This rank's part of the rest's factor.
        condensations: Counted over the solver's life.
    """

    def __init__(
        self, system: System, options: SolverOptions, petsc: PetscOptions, newton: PathNewton
    ) -> None:
        self.system, self.options, self.petsc, self.newton = system, options, petsc, newton
        self.on_forget: list[Callable[[], None]] = []
        self.window: Window | None = None
        self.applied, self.force_scale, self.condensations = 0.0, 0.0, 0
        self._in_snes = False
        self.interior: Interior = (
            PetscInterior(system, petsc.prefix + CONDENSED)
            if petsc.choose_the_rests_solver()
            else Multifrontal(system)
        )

    def forces(self) -> Forces:
        """Screen all pairs, and sum the forces at u."""
        interfaces = self.system.interfaces
        changed = np.flatnonzero(interfaces.screen(interfaces.all)[0])
        internal = self.system.internal_force(changed)
        return Forces(changed, internal, self.system.residual(internal))

    def solve(self, rest_balanced: bool = False) -> Forces:
        """Raise ConvergenceError on all ranks, or leave u in equilibrium.

        `rest_balanced` is a hint that only the window is off. The result is checked all the same.
        """
        if self._in_snes:  # an exception left PETSc's vectors locked
            self.forget_window()
        forces = self._balance(rest_balanced)
        self._check_constraints(forces.changed)
        return forces

    def _balance(self, rest_balanced: bool) -> Forces:
        system, sheets = self.system, self.system.sheets
        if rest_balanced and self.window is not None and self.window.is_small and self.force_scale:
            with self.petsc.active():
                tolerance = self.options.tolerance * self.force_scale
                self._solve_window(self.window.own_residual(), tolerance)
        solves = widenings = 0
        settlings = _SETTLINGS if self.newton.downhill else 0  # a path counts on the window's pairs
        for _ in range(_MOST_PASSES):
            forces = self.forces()
            unbalanced = system.unbalanced(forces.residual)
            norm = sheets.dot(unbalanced, unbalanced) ** 0.5
            tolerance = self._tolerance(forces.residual - unbalanced)
            if norm <= tolerance and self.newton.on_path(forces.changed):
                return forces
            if not np.isfinite(norm):
                raise ConvergenceError("the residual is not finite")
            with self.petsc.active():
                if self._escapes(forces.changed, but_slight=settlings > 0):
                    # A running crack gets ever more rings of elements ahead of it.
                    self._move_window(2 ** max(widenings - 1, 0), but_slight=settlings > 0)
                    solves, widenings, settlings = 0, widenings + 1, settlings and _SETTLINGS
                elif solves and self._escapes(forces.changed):
                    settlings = settlings - 1 if self._settle(forces.residual, tolerance) else 0
                    continue
                elif solves >= _REFINEMENTS:
                    if norm > 100 * tolerance or norm > max(tolerance, self._share_of_loads()):
                        self._judge_unbalanced(norm)
                    return forces
                self._solve_window(forces.residual, tolerance)
                solves += 1
        raise ConvergenceError("damage or contact keeps spreading")

    def require_window(self) -> None:
        """Give the solver a window, if it has none."""
        if self.window is None or self._in_snes:
            with self.petsc.active():
                self._move_window(1)
            self._in_snes = False

    def forget_window(self) -> None:
        """Drop the window, after a change to the equations. Collective."""
        if self.window is not None:
            for listener in self.on_forget:
                listener()
            self.newton.release()
            self.window.destroy()
            self.window = None

    def _share_of_loads(self) -> float:
        """Late on a falling path, the tolerance is too wide to tell that a loaded part is loose."""
        force = self.system.force
        return _ROUGH * self.system.sheets.dot(force, force) ** 0.5 or np.inf

    def _judge_unbalanced(self, norm: float) -> None:
        if not (loose := [key for key in _TOLERANCES if key in self.petsc]):
            raise ConvergenceError(_SINGULAR)
        if norm > _ROUGH * max(self.force_scale, self.applied):
            message = (
                f"solver.petsc: with {' and '.join(loose)}, states were accepted whose unbalanced "
                f"forces exceed {_ROUGH:.0%} of the loads;"
            )
            Finding(
                Code.UNBALANCED_FORCES, message, "solver.petsc", "tighten or remove that"
            ).warn()

    def _check_constraints(self, changed: Array) -> None:
        """The residual does not show these, and a user's options may take steps that break them."""
        if not self.system.keeps_constraint():
            raise ConvergenceError("the solver moved the lever; check the PETSc options")
        if not self.newton.on_path(changed):
            raise ConvergenceError("the step does not dissipate the energy that was asked for")

    def _tolerance(self, reactions: Array) -> float:
        system, sheets = self.system, self.system.sheets
        applied = reactions + system.force[: sheets.owned]
        terms = system.diagonal * np.hypot(system.u.x.array, system.rest_size)[: sheets.owned]
        self.applied = sheets.dot(applied, applied) ** 0.5
        round_off = 10 * ROUND_OFF * sheets.dot(terms, terms) ** 0.5
        if force := sheets.dot(system.force, system.force) ** 0.5:
            round_off = min(round_off, 1e-3 * force)  # or a loose part would pass by flying far
            # Where supports prevent all expansion, they cancel its forces, and nothing moves.
            round_off = max(round_off, 1e4 * ROUND_OFF * force)
        return max(self.options.tolerance * max(self.force_scale, self.applied), round_off)

    def _escapes(self, changed: Array, but_slight: bool = False) -> bool:
        if self.window is None:
            return True
        system, outside = self.system, np.zeros(len(self.window.holds), dtype=bool)
        outside[changed] = ~self.window.holds[changed]
        if but_slight and outside.any():
            outside = system.interfaces.may_spread(system.committed, outside)
        return bool(system.sheets.total(outside.any()))

    def _settle(self, residual: Array, tolerance: float) -> bool:
        system, interfaces, window = self.system, self.system.interfaces, self.window
        assert window is not None
        near = np.logical_or(*interfaces.screen(interfaces.all, _NEAR)) & ~window.holds
        slight = np.flatnonzero(near & ~interfaces.may_spread(system.committed, near))
        return settle(system, window, slight, residual, tolerance, self._solve_window)

    def _solve_window(self, residual: Array, tolerance: float) -> Array:
        """Gives what is left of the residual on the window."""
        self._in_snes = True
        reason = self.newton.solve(residual, tolerance / 2)
        self._in_snes = False
        if reason < 0:
            if reason == Reason.DIVERGED_LINEAR_SOLVE:
                self.forget_window()  # a failed factorisation would stay failed
            if reason == Reason.DIVERGED_DTOL and "snes_divergence_tolerance" not in self.petsc:
                raise ConvergenceError("the iteration ran away, as when a part has come loose")
            doubt = " (try it without snes_type)" if "snes_type" in self.petsc else ""
            raise ConvergenceError(f"SNES stopped with {_REASONS.get(reason, reason)}{doubt}")
        return self.newton.residual

    def _move_window(self, rings: int, but_slight: bool = False) -> None:
        system = self.system
        self.forget_window()
        system.rebase()
        condense = self.options.condense and not (system.finite or system.has_opaque_terms)
        seeds = self._seeds(rings, but_slight) if condense else None
        self.window = Window(system, seeds, self.petsc.prefix + CONDENSED, self.interior)
        self.newton.attach(self.window)
        self.condensations += 1

    def _seeds(self, rings: int, but_slight: bool) -> Array:
        """The pairs that are off their base or soon may be, and their neighbours."""
        interfaces, sheets = self.system.interfaces, self.system.sheets
        # While damage is held, u is no guide to where it will grow.
        near = 1.0 if interfaces.frozen else _NEAR
        seeds = np.logical_or(*interfaces.screen(interfaces.all, near))
        base = interfaces.pairs["base"]
        if interfaces.frozen:  # so that the window still serves when the damage goes on
            seeds[interfaces.partly_damaged()] = True
        if but_slight:
            seeds = interfaces.may_spread(self.system.committed, seeds)
        if interfaces.frozen or not sheets.total(seeds.any()):
            seeds |= interfaces.neighbours(base == OPEN) & (base != OPEN)  # the cracks' fronts
        if not sheets.total(seeds.any()):
            seeds = interfaces.triangle == 0  # SNES needs some unknowns
        spreading = interfaces.may_spread(self.system.committed, seeds)
        for ring in range(rings):
            spreading |= interfaces.neighbours(spreading) & ((base != OPEN) | (ring == 0))
        return np.flatnonzero(seeds | spreading)
