"""A model's equations with their solver: what `Problem`, the results and the commands share."""

import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from mpi4py import MPI

import numpy as np
from dolfinx import fem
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
from ..curve import Row
from ..discretise.lay_out import lay_out
from ..discretise.layout import Layout
from ..discretise.resolved import Resolved
from ..equilibrium.equilibrium import Equilibrium
from ..errors import ConvergenceError, InputError
from ..findings import Finding, said_before
from ..garbage import collection_paused
from ..linalg.petsc_options import PetscOptions
from ..model.model import Model
from ..model.options import Loading, ModelOptions, SolverOptions
from ..stepping.driver import Driver
from ..stepping.stepper import Stepper
from ..system.slack_conditions import check_conditions
from ..system.system import System
from ..terms.expansion import Source
from ..terms.law_factors import FACTOR_NAMES, LawFactors

REFINEMENT = ("step", "triangles", "dofs", "energy_change")


class Simulation:
    """Owns the `system` and the `stepper` of one model. All methods are collective.

    Attributes:
        options: As they were given.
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
        self.options, self._solver, self._comm = options, solver, comm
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

    def _build(self, layout: Layout, find_shape: bool = True) -> None:
        """Unless `find_shape`, the stress-free shape is to come with a state."""
        solver, comm = self._solver, self._comm
        self.system = system = System(layout, comm)
        if system.finite:
            # A flat linear run does without the modal kernels.
            from ..stepping.nonlinear_stepper import NonlinearStepper
            from .buckling.imperfection import apply_imperfections

            if find_shape:
                if layout.options.imperfection is not None:
                    check_held(layout)
                apply_imperfections(system, solver)
            self.stepper: Stepper = NonlinearStepper(system, solver, self._petsc)
        else:
            self.stepper = Stepper(system, solver, self._petsc)
        self._growth = CoarseGrowth(self.system.interfaces)
        if comm.size == 1:
            # PETSc's callbacks hide a cycle from the collector, and breaking it is collective.
            self._finalizer = weakref.finalize(self, _free_solver, self.stepper)
            self._finalizer.atexit = False
        if layout.quadrature == "cowper":
            self.stepper.before_commit.append(partial(_check_contact, self.stepper.equilibrium))

    def _replace(self, layout: Layout, find_shape: bool = False) -> None:
        """Free the present equations first, so that both need not fit into memory."""
        counts = self.stepper.counts
        self.geometry.leave()
        self._free()
        self.system.u.x.array[:] = np.nan  # a caller may still hold it
        with said_before():
            self._build(layout, find_shape)
        self.set_fields(self.fields)
        self.stepper.counts = counts
        self.geometry.follow(self.stepper)
        self.strength.follow(self.system)

    @property
    def splits(self) -> list[Array]:
        """The edges that were split in the model's mesh, round by round."""
        return []

    def restart(self) -> None:
        """Unload, on the first mesh."""
        self.stepper.reset()

    def repeat(self, splits: Sequence[Array], refinements: list[Row]) -> None:
        """From the first mesh, go on to that of an earlier run with these splits."""

    def lay_out_as(self, stored: Resolved) -> None:
        """Take a checkpoint's choices in place of the rules. A state has to follow."""
        if self.is_extended:
            raise InputError(
                "cannot resume: this version would discretise the model in another way than the "
                "checkpoint has it, and what Python has added stands on the new function space. "
                "Use the version that wrote it, or start again"
            )
        with said_before():
            self._replace(lay_out(self.system.layout.model, self.system.layout.options, stored))

    @property
    def is_extended(self) -> bool:
        """Whether a program has added conditions, terms or fields that stand on this space."""
        functions = any(isinstance(source, fem.Function) for source in self.fields.values())
        return bool(self.system.user_bcs or self.system.user_terms or functions)

    def set_fields(self, fields: dict[str, Source]) -> None:
        """As `Problem.set_fields`."""
        factors = {name: source for name, source in fields.items() if name in FACTOR_NAMES}
        LawFactors(self.system.interfaces).set_sources(factors)
        self.system.expansion.set_sources({k: v for k, v in fields.items() if k not in factors})
        self.fields |= fields

    def march(
        self, loading: Loading | None, interrupted: Callable[[], bool], stages: int | None = None
    ) -> Iterator[Row]:
        """Follow a loading or the model's first `stages`, yield each row, and judge the result."""
        self.check_ready()
        loadings = self.system.layout.model.loadings(loading)[:stages]
        if any(each.control == "arc-length" for each in loadings):
            self.stepper.newton.require_line_search("arc-length control")
        with threadpool_limits(1, "blas"):
            self.geometry.begin()
            self.strength.begin(anew=not self.stepper.rows)
            try:
                for row in self._rows(loadings, interrupted):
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

    def end_stage(self) -> None:
        """Judge its states, while its supports and loads still stand."""
        self._conclude()
        self.geometry.next_stage()
        self.strength.next_stage()

    def _rows(self, loadings: Sequence[Loading], interrupted: Callable[[], bool]) -> Iterator[Row]:
        return Driver(self.stepper, interrupted).run(loadings, self.end_stage)

    def _conclude(self) -> None:
        self.geometry.conclude()
        if self.stepper.has_started:
            self.strength.see(self.stepper.rows[-1], last=True)

    def adopt(self, layout: Layout) -> None:
        """Take the bonds and quadrature of a layout with the same space, and unload."""
        system = self.system
        layout.model = system.layout.model
        system.layout = system.sheets.layout = layout
        system.interfaces.lay_out()
        system.kinematics.follow_laws()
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


def _free_solver(stepper: Stepper) -> None:
    stepper.equilibrium.forget_window()
    stepper.newton.snes.destroy()


def _check_contact(equilibrium: Equilibrium, _row: Row) -> None:
    scale = max(equilibrium.force_scale, equilibrium.applied)
    warn_of_false_contact(equilibrium.system.interfaces, scale)
