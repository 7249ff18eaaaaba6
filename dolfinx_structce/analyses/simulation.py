"""A model's equations with their solver: what `Problem`, the results and the commands share."""

import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from mpi4py import MPI

from petsc4py import PETSc
from threadpoolctl import threadpool_limits

from ..arrays import Array
from ..checks.coarse_growth import CoarseGrowth
from ..checks.false_contact import warn_of_false_contact
from ..checks.geometry.watch import GeometryWatch
from ..checks.layout import check_layout, warn_if_coarse
from ..checks.rigid_body import check_held
from ..checks.strength import StrengthWatch
from ..checks.unequal_arms import warn_of_unequal_arms
from ..discretise.lay_out import lay_out
from ..discretise.layout import Layout
from ..equilibrium.equilibrium import Equilibrium
from ..errors import ConvergenceError, InputError
from ..findings import Finding
from ..garbage import collection_paused
from ..linalg.petsc_options import PetscOptions
from ..model.model import Model
from ..model.options import Loading, ModelOptions, SolverOptions
from ..stepping.energy_balance import Row
from ..stepping.march import march
from ..stepping.state import State, scatter_cells
from ..stepping.stepper import Stepper
from ..system.slack_conditions import check_conditions
from ..system.system import System
from ..terms.expansion import Source
from ..terms.law_factors import FACTOR_NAMES, LawFactors

REFINEMENT = ("step", "triangles", "dofs", "energy_change")


class Simulation:
    """Owns the `system` and the `stepper` of one model. All methods are collective.

    Attributes:
        refinements: The entries of REFINEMENT for each, if it adapts.
        on_refine: Called after each.
    """

    @collection_paused()  # Numba imports most of itself when it loads the first kernel
    def __init__(
        self,
        model: Model,
        options: ModelOptions,
        solver: SolverOptions,
        comm: MPI.Comm,
        petsc_options: Mapping[str, Any],
        prefix: str = "structce_",
        grows: bool = True,
    ) -> None:
        """Unless cracks are to grow, the mesh need not resolve a cohesive zone."""
        self._solver, self._comm = solver, comm
        self.refinements: list[Row] = []
        self.on_refine: list[Callable[[], None]] = []
        self.fields: dict[str, Source] = {}
        layout = self._first_layout(model, options)
        check_layout(layout)
        self._warned_of_mesh = grows and not model.adapt and warn_if_coarse(layout)
        self._petsc = PetscOptions(prefix, petsc_options)
        self._build(layout)
        self.geometry = GeometryWatch(self.stepper)
        self.strength = StrengthWatch(self.system)
        self._held = False

    def _first_layout(self, model: Model, options: ModelOptions) -> Layout:
        return lay_out(model, options)

    def _build(self, layout: Layout, shape: State | None = None) -> None:
        """`shape` is the stress-free one, if it is not to be found from the model."""
        solver, comm = self._solver, self._comm
        if layout.options.geometry == "linear":
            self.system = _linear_system(layout, comm)
            self.stepper = Stepper(self.system, solver, self._petsc)
        else:
            from ..stepping.nonlinear_stepper import NonlinearStepper
            from ..system.modal.system import NonlinearSystem
            from .buckling.imperfection import apply_imperfections

            self.system = system = NonlinearSystem(layout, comm)
            if shape is not None:
                system.set_initial_shape(*scatter_cells(system.sheets, shape, "values"))
            else:
                if layout.options.imperfection is not None:
                    check_held(layout)
                apply_imperfections(system, solver)
            self.stepper = NonlinearStepper(system, solver, self._petsc)
        self._growth = CoarseGrowth(self.system.interfaces)
        if comm.size == 1:
            # PETSc's callbacks hide a cycle from the collector, and breaking it is collective.
            self._finalizer = weakref.finalize(self, _free_solver, self.stepper)
            self._finalizer.atexit = False
        if layout.quadrature == "cowper":
            self.stepper.before_commit.append(partial(_check_contact, self.stepper.equilibrium))

    @property
    def splits(self) -> list[Array]:
        """The edges that were split during the run, round by round."""
        return []

    def repeat(self, splits: Sequence[Array], refinements: list[Row]) -> None:
        """Unload, on the mesh of an earlier run with these splits."""
        self.stepper.reset()

    def set_fields(self, fields: dict[str, Source]) -> None:
        """As `Problem.set_fields`."""
        factors = {name: source for name, source in fields.items() if name in FACTOR_NAMES}
        LawFactors(self.system.interfaces).set_sources(factors)
        self.system.expansion.set_sources({k: v for k, v in fields.items() if k not in factors})
        self.fields |= fields

    def march(self, loading: Loading, interrupted: Callable[[], bool]) -> Iterator[Row]:
        """Follow a loading, yield each committed row, and judge the result at the end."""
        self.check_ready()
        if loading.control == "arc-length":
            self.stepper.newton.require_line_search("arc-length control")
        with threadpool_limits(1, "blas"):
            self.geometry.begin()
            self.strength.begin(anew=not self.stepper.rows)
            try:
                for row in self._rows(loading, interrupted):
                    if not self._warned_of_mesh:
                        self._growth.watch()
                    self.geometry.warn()
                    self.strength.see(row)
                    yield dict(row)
            except ConvergenceError:
                self._conclude()
                raise
            self._conclude()
        if not self._warned_of_mesh:
            self._growth.warn()
        warn_of_unequal_arms(self.system.interfaces)

    @property
    def watch_findings(self) -> list[Finding]:
        """What `geometry` and `strength` have found in the committed states."""
        return [each for each in (self.geometry.found, self.strength.found) if each]

    def resume_watches(self, earlier: list[Finding]) -> None:
        """Go on from a restored state. `earlier` are the findings on the states that led to it."""
        self.geometry.resume(earlier)
        self.strength.resume(earlier)

    def _rows(self, loading: Loading, interrupted: Callable[[], bool]) -> Iterator[Row]:
        return march(self.stepper, loading, interrupted)

    def _conclude(self) -> None:
        self.geometry.conclude()
        if rows := self.stepper.rows:
            self.strength.see(rows[-1], last=True)

    def adopt(self, layout: Layout) -> None:
        """Take the bonds and quadrature of a layout with the same space, and unload."""
        system = self.system
        layout.model = system.layout.model
        system.layout = system.sheets.layout = layout
        system.interfaces.lay_out()
        self._growth = CoarseGrowth(system.interfaces)
        self.stepper.reset()

    def check_ready(self) -> None:
        """Refuse to solve a model that is closed, or that can move as a rigid body."""
        self.check_open()
        check_conditions(self.system)
        # Conditions and terms from Python may hold the model in ways that we cannot see.
        if not (self._held or self.system.user_bcs or self.system.user_terms):
            check_held(self.system.layout)
            self._held = True

    def check_open(self) -> None:
        """Refuse to go on after `close`."""
        if not self.system.K:
            raise InputError("the Problem is closed; make a new one, or use `reset` before `close`")

    def close(self) -> None:
        """Judge what a loop of the user's own has committed, and free the PETSc objects."""
        if self.stepper.equilibrium.window is not None:
            self.geometry.conclude()
        self._free()

    def _free(self) -> None:
        if self._comm.size == 1:
            self._finalizer.detach()
        _free_solver(self.stepper)
        self.system.K.destroy()
        PETSc.garbage_cleanup(self.system.sheets.comm)


def _linear_system(layout: Layout, comm: MPI.Comm) -> System:
    if layout.surface.in_plane:
        return System(layout, comm)
    from ..system.modal.modal_system import ModalSystem

    return ModalSystem(layout, comm)


def _free_solver(stepper: Stepper) -> None:
    stepper.equilibrium.forget_window()
    stepper.newton.snes.destroy()


def _check_contact(equilibrium: Equilibrium, _row: Row) -> None:
    scale = max(equilibrium.force_scale, equilibrium.applied)
    warn_of_false_contact(equilibrium.system.interfaces, scale)
