"""A model made ready to solve: the one object that programs work with."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from mpi4py import MPI

import dolfinx.fem.petsc  # noqa: F401  (scripts may count on it, and the command line skips it)
import numpy as np
import ufl
from dolfinx import fem
from dolfinx.mesh import Mesh, MeshTags
from numpy.typing import NDArray
from petsc4py import PETSc

from .analyses.adaptivity.simulation import simulation_for
from .analyses.simulation import Simulation
from .assembly.tags import Regions
from .curve import Curve
from .discretise.lay_out import lay_out
from .errors import InputError, Interrupted
from .findings import Code, Finding
from .materials import CohesiveLaw
from .model.conditions import LayerName, RegionName
from .model.model import Model
from .model.options import EDITION, Loading, ModelOptions, OutputOptions, SolverOptions
from .output.signals import StopRequest
from .output.stage_figures import StagedCurve
from .stepping.stepper import Stepper
from .system.public_forms import PublicForms
from .system.slack_conditions import check_conditions
from .system.system import System
from .terms.expansion import FIELD_NAMES, Source, check_source
from .terms.law_factors import FACTOR_NAMES, LawFactors
from .terms.ufl_term import UflTerm

if TYPE_CHECKING:
    from .analyses.assess import Assessment
    from .analyses.buckle import Buckling


class Problem:
    """A model, discretised on `comm`. All methods are collective.

    `solve` runs a whole loading. For a loop of your own, call `attempt`, then `commit` or
    `roll_back`. `petsc_options` go to SNES and its KSP, over those in `solver.petsc`.

    If the model adapts, each refinement replaces `mesh`, `layer_tags`, `space`, `u` and `solver`.
    """

    def __init__(
        self,
        model: Model,
        options: ModelOptions | None = None,
        solver: SolverOptions | None = None,
        *,
        comm: MPI.Comm | None = None,
        petsc_options: Mapping[str, Any] | None = None,
        petsc_options_prefix: str = "structce_",
    ) -> None:
        comm, solver = MPI.COMM_WORLD if comm is None else comm, solver or SolverOptions()
        self.model = model
        petsc = {**solver.petsc, **(petsc_options or {})}
        self._options = options or ModelOptions()
        self._solving = solver, comm, petsc, petsc_options_prefix
        self._build(self._options)

    def _build(self, options: ModelOptions) -> None:
        self._simulation = simulation_for(self.model, options, *self._solving)
        self._laid_out = self.model  # `set_law` keeps the quadrature of this one
        self._regions_on: Regions | None = None
        self._forms_on: PublicForms | None = None

    @property
    def mesh(self) -> Mesh:
        """One sheet of triangles for each layer, at the layer's height."""
        return self._system.sheets.mesh

    @property
    def layer_tags(self) -> MeshTags:
        """The layer of each cell, from 1 at the bottom."""
        return self._system.sheets.tags

    @property
    def space(self) -> fem.FunctionSpace:
        """Mixed: (u, v), then w, then (∂w/∂x, ∂w/∂y).

        On a surface in space, or with a 0° direction other than x: a node's displacement, its
        rotation vector, and with a quadratic membrane each edge's two bubbles.
        See `layer_function`.
        """
        return self._system.sheets.space

    @property
    def u(self) -> fem.Function:
        """The solution: the trial state after `attempt`, and otherwise the committed one."""
        return self._system.u

    def solve(
        self,
        loading: Loading | None = None,
        out: str | PathLike[str] | None = None,
        output: OutputOptions | None = None,
        resume: bool = False,
    ) -> Curve:
        """Follow a loading or the model's stages, and write the results into `out` if it is given.

        After a ConvergenceError, `curve` and the folder hold all that was computed.
        """
        if out is not None:
            from .analyses.checkpoint.checkpoint import resuming_options
            from .analyses.solve import record

            if resume:
                self._use_edition(resuming_options(self._options, Path(out), self.mesh.comm))
            record(self._simulation, loading, out, output or OutputOptions(), resume)
        elif resume:
            raise InputError("resume: give the folder `out` that holds the checkpoint")
        else:
            with StopRequest(self.mesh.comm) as stop:
                try:
                    for _ in self._simulation.march(loading, stop):
                        pass
                except Interrupted:
                    stop.obey()
        return self.curve

    def assess(
        self, loading: Loading | None = None, out: str | PathLike[str] | None = None
    ) -> "Assessment":
        """G along the pre-cracks' fronts at the last load factor, and the onset of growth.

        They are also written into the folder `out`, if one is given. `u` and `curve` stay.
        """
        from .analyses.assess import assess

        return assess(self._simulation, loading, None if out is None else Path(out))

    def buckle(self, modes: int = 5, out: str | PathLike[str] | None = None) -> "Buckling":
        """The lowest buckling factors and modes of the perfect, undamaged part.

        With stages, they are those of the last, from the state that the others leave.
        They are also written into the folder `out`, if one is given. `u` and `curve` stay.
        """
        from .analyses.buckle import buckle, part_to_buckle

        count, directory = OutputOptions(modes=modes).modes, None if out is None else Path(out)
        self._simulation.check_ready()
        solver, comm = self._solving[:2]
        if len(self.model.stages) < 2:
            return buckle(self._system, solver, count, directory)
        if self._simulation.is_extended:
            raise InputError(
                "buckle: a model with stages is solved anew for this, without what add_bc, "
                "add_term or a Function in set_fields has added; use Supports, Loads and "
                "functions of x"
            )
        with part_to_buckle(self.model, self._options, solver, comm) as part:
            assert isinstance(part, Simulation)
            part.set_fields(self._simulation.fields)
            found = buckle(part, solver, count, directory)
        if self.model.adapt:
            return found
        own = [fem.Function(self.space, name=mode.name) for mode in found.modes]
        for mode, twin in zip(own, found.modes, strict=True):
            mode.x.array[:] = twin.x.array
        return replace(found, modes=tuple(own))

    def steps(self, loading: Loading | None = None) -> Iterator[dict[str, float]]:
        """Follow a loading, and yield the curve's new row after each commit."""
        return self._simulation.march(loading, lambda: False)

    def attempt(self, factor: float) -> dict[str, float]:
        """Solve at a load factor, from the committed state, and give the row that it would add.

        It can be repeated, as in a staggered iteration. A ConvergenceError rolls it back.
        """
        self._refuse_to_adapt("attempt")
        self._refuse_stages("attempt")
        self._simulation.check_ready()
        if not np.isfinite(factor):
            raise InputError(f"attempt: the load factor must be finite, not {factor}")
        return dict(self._stepper.attempt(factor))

    def commit(self) -> dict[str, float]:
        """Accept u, with the damage that it causes, and give the curve's new row."""
        self._refuse_to_adapt("commit")
        self._refuse_stages("commit")
        self._simulation.check_open()
        return dict(self._stepper.commit())

    def roll_back(self) -> None:
        """Return to the last committed state."""
        self._stepper.roll_back()

    def reset(self) -> None:
        """Return to the unloaded, undamaged state, keeping the first mesh and its forms."""
        self._use_edition(self._options)
        self._simulation.restart()

    @property
    def curve(self) -> Curve:
        """The committed states so far."""
        model, rows = self._system.schedule.model, self._stepper.rows
        return StagedCurve(model, rows) if model.stages else Curve(rows)

    @property
    def solver(self) -> PETSc.SNES:
        """The SNES. Its vectors span the window around the front, unless `condense` is off."""
        return self._stepper.newton.snes

    def tags(self, region: RegionName = "all", layer: LayerName = "all") -> MeshTags:
        """A region's cells, facets or vertices on some sublaminates, valued as in `layer_tags`."""
        return self._regions.tags(region, layer)

    def measure(self, region: RegionName = "all", layer: LayerName = "all") -> ufl.Measure:
        """dx on a surface or ds on any curve, over each shell of some sublaminates."""
        return self._regions.measure(region, layer)

    def add_bc(self, bc: fem.DirichletBC) -> None:
        """Add a Dirichlet condition on `space`. Its current value is read at each attempt."""
        self._refuse_to_adapt("add_bc")
        if not self.space._cpp_object.contains(bc.function_space):
            raise InputError("add_bc: the condition must be on problem.space or a subspace of it")
        self._stepper.equilibrium.forget_window()
        self._system.add_bc(bc)
        self._warn_of_imperfection("add_bc")

    def add_term(self, term: ufl.Form) -> None:
        """Add a UFL form in `u` and a test function of `space` to the residual."""
        self._refuse_to_adapt("add_term")
        compiled = UflTerm(term, self.u)
        self._stepper.equilibrium.forget_window()
        self._system.user_terms.append(compiled)
        self._warn_of_imperfection("add_term")

    def set_fields(self, **fields: Source) -> None:
        """Give fields as numbers, Constants, scalar Functions on `mesh`, or functions of x (3, n).

        `temperature`, `temperature_gradient`, `moisture` and `moisture_gradient` add to the model's
        environment, and are read again at each attempt. `strength` and `toughness` are factors on
        those of all laws, and are read now, at the integration points.
        """
        for name, source in fields.items():
            if name not in (known := (*FIELD_NAMES, *FACTOR_NAMES)):
                raise InputError(f"set_fields: no field {name!r}; there are {', '.join(known)}")
            check_source(name, source, self.mesh)
            if isinstance(source, fem.Function):
                self._refuse_to_adapt(f"{name}: a Function", "Give a function of x, or use")
        self._simulation.set_fields(fields)

    def set_law(self, law: CohesiveLaw, interface: int = 1) -> None:
        """Replace the law of an interface, and `reset`. Only `adapt` makes a new mesh."""
        self._simulation.check_open()
        LawFactors(self._system.interfaces).set_law(law, interface)
        laws = dict(self.model.laminate.interfaces)
        laws[list(laws)[interface - 1]] = law
        laminate = self.model.laminate.model_copy(update={"interfaces": laws})
        self.model = self._system.layout.model = replace(self.model, laminate=laminate)
        if self.model.adapt:  # the cohesive zone decides the mesh
            self._rebuild(self._options)
        self.reset()

    def interface_function(self, name: str, interface: int | str = 1) -> fem.Function:
        """A new Function with a field of an interface at u, such as "damage"."""
        from .post.functions import interface_function

        with self._trial_damage():
            return interface_function(self._system, name, interface)

    def ply_function(self, name: str, ply: int) -> fem.Function:
        """A new Function with a field of a ply at u, such as "stress". Ply 1 is at the bottom."""
        from .post.functions import ply_function

        if name != "interlaminar":
            return ply_function(self._system, name, ply)
        with self._trial_damage():
            return ply_function(self._system, name, ply, self._simulation.strength.recovery)

    def layer_function(self, name: str) -> fem.Function:
        """A new Function with the shells' "displacement" at u, their "link" or their "axes".

        On a surface a shell moves by the node's displacement + rotation × link. The rows of the
        axes are the 0° direction, the 90° direction and the normal.
        """
        from .post.functions import layer_function

        return layer_function(self._system, name)

    def interface_points(self, interface: int | str = 1) -> dict[str, NDArray[np.float64]]:
        """An interface's fields at u, with a row for each of this rank's integration points."""
        from .post.points import interface_points

        with self._trial_damage():
            return interface_points(self._system, interface)

    @property
    def residual(self) -> fem.Form:
        """Internal less external forces of the shells and interfaces, without added terms."""
        return self._forms.residual

    @property
    def jacobian(self) -> fem.Form:
        """The exact derivative of `residual`. It is unsymmetric under mixed-mode softening."""
        return self._forms.jacobian

    @property
    def bcs(self) -> list[fem.DirichletBC]:
        """The model's supports, then the added conditions."""
        return [self._forms.bc, *self._system.user_bcs]

    def set_factor(self, factor: float) -> None:
        """Put a load factor's loads and supports into `residual` and `bcs`, for your own solver."""
        self._refuse_stages("set_factor")
        check_conditions(self._system)
        # Moving the supports alone would tear the elements beside them, so lifting must do it.
        u = self.u.x.array.copy()
        self._system.set_factor(factor)
        self.u.x.array[:] = u

    def close(self) -> None:
        """Free the PETSc objects. The curve and the fields stay; nothing more can be solved."""
        self._simulation.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # An error may be on one rank only, which must not wait here for the others.
        if kind is None:
            self.close()

    def _warn_of_imperfection(self, method: str) -> None:
        if self._options.imperfection is not None:
            message = f"model.imperfection stays the mode of the model as it was before {method}"
            Finding(Code.IMPERFECTION_OUTDATED, message, "model.imperfection").warn()

    def _use_edition(self, options: ModelOptions) -> None:
        """Change to the edition of these options, keeping the mesh and space if it can."""
        self._simulation.check_open()
        system, edition = self._system, options.edition or EDITION
        if edition == system.layout.edition and system.layout.stored is None:
            return
        layout, fields = lay_out(self._laid_out, options), self._simulation.fields
        if not (self.model.adapt or system.layout.stored) and layout.shares_space_with(
            system.layout
        ):
            self._simulation.adopt(layout)
            self.set_fields(**fields)
        elif self._simulation.is_extended:
            raise InputError(
                f"edition {edition} of the discretisation has another function space than the one "
                "on which the added conditions, terms or fields stand; make the Problem with "
                f"ModelOptions(edition={edition})"
            )
        else:
            self._rebuild(options)

    def _rebuild(self, options: ModelOptions) -> None:
        fields = self._simulation.fields
        self.close()
        self.u.x.array[:] = np.nan  # a caller may still hold it
        self._build(options)
        self._simulation.set_fields(fields)

    def _refuse_to_adapt(self, what: str, cure: str = "Use") -> None:
        if self.model.adapt:
            raise InputError(
                f"{what} needs one mesh for the whole run, but this model adapts its mesh. {cure} "
                "mesh.size with mesh.adapt = false (in Python, a Model with adapt=False)"
            )

    def _refuse_stages(self, what: str) -> None:
        if len(self.model.stages) > 1:
            raise InputError(
                f"{what} has one load factor, but this model has stages; follow them with `steps`"
            )

    @property
    def _system(self) -> System:
        return self._simulation.system

    @property
    def _stepper(self) -> Stepper:
        return self._simulation.stepper

    @property
    def _regions(self) -> Regions:
        if self._regions_on is None or self._regions_on.sheets is not self._system.sheets:
            self._regions_on = Regions(self._system.sheets)
        return self._regions_on

    @property
    def _forms(self) -> PublicForms:
        self._refuse_to_adapt("A solver of your own")
        self._refuse_stages("A solver of your own")
        if self._forms_on is None or self._forms_on.system is not self._system:
            self._forms_on = PublicForms(self._system)
        return self._forms_on

    @contextmanager
    def _trial_damage(self) -> Iterator[None]:
        """Show the damage that a commit would store, which a staggered iteration needs."""
        interfaces = self._system.interfaces
        changed = interfaces.with_remembering(np.flatnonzero(interfaces.screen(interfaces.all)[0]))
        rows = interfaces.points_of(changed)
        before = interfaces.points[rows], interfaces.states[rows], interfaces.pairs[changed]
        try:
            interfaces.advance(self._system.committed, changed, commit=True)
            yield
        finally:
            interfaces.points[rows], interfaces.states[rows], interfaces.pairs[changed] = before


def simulation_of(problem: Problem) -> Simulation:
    """What lies behind a problem, for the package's own modules, tests and benchmarks."""
    return problem._simulation
