"""A model made ready to solve: the one object that programs and the command line work with."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from os import PathLike
from typing import Any

from mpi4py import MPI

import numpy as np
import ufl
from dolfinx import fem, mesh
from petsc4py import PETSc
from threadpoolctl import threadpool_limits

from .curve import Curve
from .discrete.environment import FIELD_NAMES, Source, check_source
from .discrete.layout import Layout
from .discrete.public_forms import PublicForms
from .discrete.rigid import check_held
from .discrete.scales import at_points
from .discrete.system import System, UserTerm
from .errors import InputError
from .laws import CohesiveLaw
from .model.model import Model
from .model.options import Loading, ModelOptions, OutputOptions, SolverOptions
from .solver.analysis import Analysis
from .solver.march import march
from .solver.petsc_options import PetscOptions

_SCALE_NAMES = ("strength", "toughness")


class Problem:
    """A model, discretised on `comm`. All methods are collective.

    `solve` runs a whole loading. For a loop of your own, call `attempt`, then `commit` or
    `roll_back`. `petsc_options` go to SNES and its KSP, over those in `solver.petsc`.

    Attributes:
        mesh: One sheet of triangles for each layer, at the layer's height.
        layer_tags: The layer of each cell, from 1 at the bottom.
        space: Mixed: (u, v), then w, then (∂w/∂x, ∂w/∂y).
        u: The solution: the trial state after `attempt`, and otherwise the committed one.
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
        layout = Layout(model, options or ModelOptions())
        self._warned_of_mesh = layout.warn_if_coarse()
        self._system = system = System(layout, comm)
        petsc = PetscOptions(petsc_options_prefix, {**solver.petsc, **(petsc_options or {})})
        self._analysis = Analysis(system, solver, petsc)
        self._scales: dict[str, Source] = dict.fromkeys(_SCALE_NAMES, 1.0)
        self._held = False
        self.mesh: mesh.Mesh = system.sheets.mesh
        self.layer_tags: mesh.MeshTags = system.sheets.tags
        self.space: fem.FunctionSpace = system.sheets.space
        self.u: fem.Function = system.u

    def solve(
        self,
        loading: Loading,
        out: str | PathLike[str] | None = None,
        output: OutputOptions | None = None,
        resume: bool = False,
    ) -> Curve:
        """Follow a loading, and write the results into the folder `out` if one is given.

        After a ConvergenceError, `curve` and the folder hold all that was computed.
        """
        if out is not None:
            from .results.run import record

            record(self, loading, out, output or OutputOptions(), resume)
        elif resume:
            raise InputError("resume: give the folder `out` that holds the checkpoint")
        else:
            for _ in self.steps(loading):
                pass
        return self.curve

    def steps(self, loading: Loading) -> Iterator[dict[str, float]]:
        """Follow a loading, and yield the curve's new row after each commit."""
        return self._march(loading, lambda: False)

    def attempt(self, factor: float) -> dict[str, float]:
        """Solve at a load factor, from the committed state, and give the row that it would add.

        It can be repeated, as in a staggered iteration. A ConvergenceError rolls it back.
        """
        self._check_held()
        return dict(self._analysis.attempt(factor))

    def commit(self) -> dict[str, float]:
        """Accept u, with the damage that it causes, and give the curve's new row."""
        return dict(self._analysis.commit())

    def roll_back(self) -> None:
        """Return to the last committed state."""
        self._analysis.roll_back()

    def reset(self) -> None:
        """Return to the unloaded, undamaged state, keeping the mesh and the forms."""
        self._analysis.reset()

    @property
    def curve(self) -> Curve:
        """The committed states so far."""
        return Curve(self._analysis.rows)

    @property
    def solver(self) -> PETSc.SNES:
        """The SNES. Its vectors span the window around the front, unless `condense` is off."""
        return self._analysis.newton.snes

    def add_bc(self, bc: fem.DirichletBC) -> None:
        """Add a Dirichlet condition on `space`. Its current value is read at each attempt."""
        if not self.space._cpp_object.contains(bc.function_space):
            raise InputError("add_bc: the condition must be on problem.space or a subspace of it")
        self._analysis.equilibrium.forget_window()
        self._system.add_bc(bc)

    def add_term(self, term: ufl.Form) -> None:
        """Add a UFL form in `u` and a test function of `space` to the residual."""
        if [argument.ufl_function_space() for argument in term.arguments()] != [self.space]:
            raise InputError(
                "add_term: the form must be linear in a test function of problem.space"
            )
        trial, test = ufl.TrialFunction(self.space), ufl.TestFunction(self.space)
        jacobian = ufl.algorithms.expand_derivatives(ufl.derivative(term, self.u, trial))
        if jacobian.empty():
            jacobian = fem.Constant(self.mesh, 0.0) * trial[0] * test[0] * ufl.dx
        transpose = ufl.adjoint(jacobian)
        forms = fem.form([term, 0.5 * (jacobian + transpose), 0.5 * (jacobian - transpose)])
        self._analysis.equilibrium.forget_window()
        self._system.user_terms.append(UserTerm(*forms))

    def set_fields(self, **fields: Source) -> None:
        """Give fields as numbers, Constants, scalar Functions on `mesh`, or functions of x (3, n).

        `temperature`, `temperature_gradient`, `moisture` and `moisture_gradient` add to the model's
        environment, and are read again at each attempt. `strength` and `toughness` are factors on
        those of all laws, and are read now, at the integration points.
        """
        for name, source in fields.items():
            if name not in (*FIELD_NAMES, *_SCALE_NAMES):
                known = ", ".join((*FIELD_NAMES, *_SCALE_NAMES))
                raise InputError(f"set_fields: there is no field {name!r}; the fields are {known}")
            check_source(name, source, self.mesh)
        if scales := {name: fields.pop(name) for name in _SCALE_NAMES if name in fields}:
            interfaces, scales = self._system.interfaces, self._scales | scales
            interfaces.set_scales(
                np.column_stack([at_points(interfaces, s) for s in scales.values()])
            )
            self._scales = scales
        self._system.expansion.sources.update(fields)

    def set_law(self, law: CohesiveLaw, interface: int = 1) -> None:
        """Replace the law of an interface, and `reset`. Nothing is compiled or meshed again."""
        interfaces = self._system.interfaces
        marks = [boundary.mark for boundary in self._system.layout.stack.boundaries]
        if interface not in marks:
            count = len(self.model.laminate.interfaces)
            raise InputError(f"set_law: there is no interface {interface}; the lay-up has {count}")
        pairs = zip(marks, interfaces.laws, strict=True)
        interfaces.set_laws([law if mark == interface else old for mark, old in pairs])
        self.reset()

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
        """Put a load factor's loads and supports into `residual`, `bcs` and u, for your solver."""
        self._system.set_factor(factor)

    @cached_property
    def _forms(self) -> PublicForms:
        return PublicForms(self._system)

    def _march(
        self, loading: Loading, interrupted: Callable[[], bool]
    ) -> Iterator[dict[str, float]]:
        self._check_held()
        with threadpool_limits(1, "blas"):
            yield from map(dict, march(self._analysis, loading, interrupted))
        if not self._warned_of_mesh:
            self._system.interfaces.warn_if_growth_was_coarse()

    def _check_held(self) -> None:
        # Conditions and terms from Python may hold the model in ways that we cannot see.
        if not (self._held or self._system.user_bcs or self._system.user_terms):
            check_held(self._system.layout)
            self._held = True
