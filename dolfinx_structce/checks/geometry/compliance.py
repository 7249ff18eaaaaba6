"""Solves with the whole model's secant stiffness, from what the solver has factorised already."""

from contextlib import ExitStack

import numpy as np
from petsc4py import PETSc

from ...arrays import Array
from ...assembly.compat import add_matrix
from ...elements.history import COLUMNS
from ...elements.pairs import INTACT
from ...equilibrium.equilibrium import Equilibrium
from ...linalg.petsc_options import CONDENSED, PetscOptions
from ...linalg.tangent import Tangent
from ...linalg.window import Window

_SINGULAR = 0.01  # the relative error in a solution's energy


class Compliance:
    """K⁻¹ at u with the damage held. It leaves the solver as it is. Methods are collective.

    The window is factorised anew, and the rest's factor is borrowed. `cleanup` frees what is made.
    """

    def __init__(self, equilibrium: Equilibrium, cleanup: ExitStack) -> None:
        self._system = system = equilibrium.system
        self._petsc = PetscOptions(equilibrium.petsc.prefix + "check_", {"pc_type": "cholesky"})
        interfaces, window = system.interfaces, equilibrium.window
        self._damaged = interfaces.pairs["base"] != INTACT
        if window is None or system.sheets.total(self._hides_contact(window)):
            seeds = None if system.has_opaque_terms else np.flatnonzero(self._damaged)
            with self._petsc.active():
                window = Window(system, seeds, self._petsc.prefix + CONDENSED)
            cleanup.callback(window.destroy)
        self._window = window
        can_change = system.sheets.total(len(interfaces.points) + len(system.forms(2)))
        solvers = equilibrium.newton.factorised if window is equilibrium.window else None
        self._borrowed = False
        if solvers is None or can_change or equilibrium.petsc.choose_the_solver():
            ksp = PETSc.KSP().create(system.sheets.comm)
            cleanup.callback(ksp.destroy)
            ksp.setOptionsPrefix(self._petsc.prefix)
            with self._petsc.active():
                ksp.setFromOptions()
            self._tangent = Tangent(system, window, ksp, self._petsc)
            cleanup.callback(self._tangent.free)
        else:
            self._tangent, self._borrowed = solvers, True

    def factorise(self, released: bool) -> bool:
        """With or without the contact in cracks. False if a part is loose."""
        window, tangent = self._window, self._tangent
        forces = self._system.diagonal[window.dofs]
        if not self._borrowed:
            settings = {"frozen": True, "secant": True, "definite": True, "released": released}
            with self._petsc.active():
                tangent.factorise((dict[str, float](settings),), forces, self._fill)
        moved = tangent.solve(forces)
        work = window.dot(moved, forces)
        stored = (
            window.dot(moved, window.times_base(moved))
            if self._borrowed
            else tangent.curvature(moved)
        )
        return abs(stored - work) <= _SINGULAR * work < np.inf

    def touches(self) -> bool:
        """Whether the faces of a crack do so anywhere. If not, releasing them changes nothing."""
        rows = self._system.interfaces.sample(np.flatnonzero(self._damaged))
        closed = (rows[:, COLUMNS["damage"]] >= 1) & (rows[:, COLUMNS["opening"]][:, 0] < 0)
        return bool(self._system.sheets.total(closed.any()))

    def solve(self, forces: Array) -> Array:
        """The local displacements under these forces on the owned dofs."""
        sheets, window = self._system.sheets, self._window
        moved, residual = sheets.zeros(), -forces
        moved[window.dofs] = inside = -self._tangent.solve(window.condense(residual))
        window.follow(moved, inside, residual, 0.0)
        moved[sheets.owned :] = 0.0
        return sheets.summed(moved)

    def _hides_contact(self, window: Window) -> bool:
        """Whether the rest was factorised with a crack closed, which could not be released."""
        interfaces = self._system.interfaces
        points = interfaces.points[
            interfaces.points_of(np.flatnonzero(self._damaged & ~window.holds))
        ]
        return bool(((points["damage"] >= 1) & (points["base_normal"] < 1)).any())

    def _fill(self, P: PETSc.Mat, _settings: dict[str, float]) -> None:
        window = self._window
        window.base.copy(P, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
        add_matrix(P, self._system.correction(2, np.flatnonzero(self._damaged & window.holds)))
