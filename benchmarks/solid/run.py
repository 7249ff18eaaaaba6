"""A case's loading on the solid model, through the package's own solver."""

import time
import warnings
from collections.abc import Callable
from typing import Any

from threadpoolctl import threadpool_limits

from dolfinx_structce.case import Case
from dolfinx_structce.curve import Row
from dolfinx_structce.errors import ConvergenceError, ModelWarning
from dolfinx_structce.linalg.petsc_options import PetscOptions
from dolfinx_structce.stepping.driver import Driver
from dolfinx_structce.stepping.stepper import Stepper

from .grid import ARM_ELEMENTS, specimen_grid
from .interface import RULE
from .system import SolidSystem


class Run:
    """The solid model of a case. The case's [model] and [output] tables do not apply.

    Attributes:
        status: "running", then "finished", or "not converged" with the reason in `message`.
    """

    def __init__(
        self,
        case: Case,
        width_size: float | None = None,
        arm_elements: int = ARM_ELEMENTS,
        rule: str = RULE,
    ) -> None:
        self.case, self.status, self.message = case, "running", ""
        self._seconds = 0.0
        self.system = SolidSystem(specimen_grid(case, width_size, arm_elements), rule)
        petsc = PetscOptions("solid_", case.solver.petsc)
        self.stepper = Stepper(self.system, case.solver, petsc)

    def solve(self, on_step: Callable[[Row], None] = lambda _: None) -> dict[str, Any]:
        """Follow the loading as far as it converges, and give the `results`."""
        started = time.process_time()
        try:
            with threadpool_limits(1, "blas"):
                for row in Driver(self.stepper).run([self.case.loading]):
                    on_step(row)
            self.status = "finished"
        except ConvergenceError as error:
            self.status, self.message = "not converged", str(error)
        self._seconds += time.process_time() - started
        self._warn_if_beyond_fine_part()
        return self.results()

    def results(self) -> dict[str, Any]:
        """The curve so far, in mm and N, and what it has cost."""
        newton, rows = self.stepper.newton, self.stepper.rows
        return {
            "status": self.status,
            "dofs": self.system.sheets.owned,
            "iterations": newton.iterations,
            "factorisations": newton.factorisations,
            "solve_seconds": self._seconds,
            "displacement": [row["displacement"] for row in rows],
            "load": [row["load"] for row in rows],
        }

    def _warn_if_beyond_fine_part(self) -> None:
        interface, fine_end = self.system.interfaces, self.system.layout.fine_end
        reached = interface.x[(interface.points["spent"] > 0.01).any(axis=1)].max()
        if reached > fine_end + self.case.mesh.size:
            warnings.warn(
                f"damage has reached x = {reached:.4g} mm, past the fine mesh at {fine_end:.4g}; "
                "the end of the curve may be too strong",
                ModelWarning,
                stacklevel=3,
            )
