"""A user's term of the residual, written in UFL."""

import ufl
from dolfinx import fem

from ..errors import InputError
from .term import Term


class UflTerm(Term):
    """Compiled with its derivative by u."""

    is_opaque = True

    def __init__(self, term: ufl.Form, u: fem.Function) -> None:
        space = u.function_space
        arguments = term.arguments() if isinstance(term, ufl.Form) else []
        if [argument.ufl_function_space() for argument in arguments] != [space]:
            raise InputError(
                "add_term: expected a UFL form that is linear in a test function of problem.space, "
                "with problem.u in place of a trial function"
            )
        if space.mesh.comm.size > 1 and term.integrals_by_type("interior_facet"):
            raise InputError(
                "add_term: dS needs one rank, since the mesh has no ghost cells; integrate along "
                "an inner curve with problem.measure(region, layer)"
            )
        trial, test = ufl.TrialFunction(space), arguments[0]
        jacobian = ufl.algorithms.expand_derivatives(ufl.derivative(term, u, trial))
        if jacobian.empty():
            parts = [ufl.ZeroBaseForm((test, trial))] * 2
        else:
            parts = [0.5 * (jacobian + sign * ufl.adjoint(jacobian)) for sign in (1, -1)]
        self._residual, self._symmetric, self._skew = fem.form([term, *parts])

    def forms(self, rank: int) -> list[fem.Form]:
        return [self._residual if rank == 1 else self._symmetric]

    def skew_forms(self) -> list[fem.Form]:
        return [self._skew]
