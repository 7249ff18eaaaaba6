"""Forms that pass between the model and a user: ours for their solver, and theirs for ours."""

import numpy as np
import ufl
from dolfinx import fem

from ..errors import InputError
from .system import System, UserTerm


class PublicForms:
    """Forms that follow the system's load factor."""

    def __init__(self, system: System) -> None:
        self._system, sheets = system, system.sheets
        if system.loads.lever is not None:
            raise InputError("lever: its constraint is not part of the forms; solve with `attempt`")
        self._cells_at_dof = sheets.summed(
            np.bincount(sheets.dofs.ravel(), minlength=len(system.force)) * 1.0
        )
        self._force_share = fem.Function(sheets.space, name="force_share")
        self._prescribed = fem.Function(sheets.space, name="prescribed")
        self.residual = system.exact_residual(self._force_share)
        self.jacobian = system.jacobian()
        dofs = np.flatnonzero(system.supports.fixed).astype(np.int32)
        self.bc = fem.dirichletbc(self._prescribed, dofs)
        system.on_factor.append(self._update)
        self._update()

    def _update(self) -> None:
        system = self._system
        self._force_share.x.array[:] = system.force / self._cells_at_dof
        self._prescribed.x.array[:] = (
            system.supports.constant + system.factor * system.supports.rate
        )


def user_term(term: ufl.Form, u: fem.Function) -> UserTerm:
    """Compile a term of the residual, and its derivative with respect to u."""
    space, mesh = u.function_space, u.function_space.mesh
    arguments = term.arguments() if isinstance(term, ufl.Form) else []
    if [argument.ufl_function_space() for argument in arguments] != [space]:
        raise InputError(
            "add_term: expected a UFL form that is linear in a test function of problem.space, "
            "with problem.u in place of a trial function"
        )
    if mesh.comm.size > 1 and term.integrals_by_type("interior_facet"):
        raise InputError(
            "add_term: dS needs one rank, since the mesh has no ghost cells; integrate along an "
            "inner curve with problem.measure(region, layer)"
        )
    trial, test = ufl.TrialFunction(space), arguments[0]
    jacobian = ufl.algorithms.expand_derivatives(ufl.derivative(term, u, trial))
    if jacobian.empty():
        zero = fem.form(ufl.ZeroBaseForm((test, trial)))
        return UserTerm(fem.form(term), zero, zero)
    transpose = ufl.adjoint(jacobian)
    return UserTerm(*fem.form([term, 0.5 * (jacobian + transpose), 0.5 * (jacobian - transpose)]))
