"""A user's conditions and terms, against beam theory. The strips have ν = 0."""

from mpi4py import MPI

import numpy as np
import pytest
import ufl
from dolfinx import fem
from helpers.coupling_models import two_strips

import dolfinx_structce as ce

EA, D, L = 70000.0, 70000.0 / 12, 40.0
PROBES = tuple(
    ce.Probe(name=f"{quantity}_{layer}", point=(L, 2), layer=layer, quantity=quantity)
    for quantity in "uw"
    for layer in ("top", "bottom")
)
ONE_RANK = MPI.COMM_WORLD.size == 1


def strips(*loads, **conditions):
    problem = ce.Problem(two_strips(loads=loads, probes=PROBES, **conditions))
    return problem, ufl.split(problem.u), ufl.TestFunctions(problem.space)


def pull(fx=0.0, fz=0.0):
    return ce.Load(region="right", layer="top", line_force=(fx, 0, fz))


def condition(problem, value, space, region, layer):
    tags = problem.tags(region, layer)
    return fem.dirichletbc(value, fem.locate_dofs_topological(space, tags.dim, tags.indices), space)


def test_a_condition_is_read_at_each_attempt_and_has_the_beams_reaction():
    problem, *_ = strips()
    lift = fem.Constant(problem.mesh, 0.0)
    bc = condition(problem, lift, problem.space.sub(1), "right", "top")
    problem.add_bc(bc)
    for lift.value in (0.5, 1.0):
        problem.attempt(0.0)
        row = problem.commit()
        assert (row["w_top"], row["w_bottom"]) == pytest.approx((float(lift), 0), abs=1e-4)
    forces = fem.assemble_vector(problem.residual)
    dofs, _ = bc.dof_indices()
    reaction = MPI.COMM_WORLD.allreduce(forces.array[dofs].sum())
    assert reaction == pytest.approx(4 * 3 * D / L**3, rel=0.005)
    assert row["external_work"] == pytest.approx(reaction / 2, rel=1e-4)


def test_conditions_alone_can_hold_the_model():
    problem, *_ = strips(pull(fx=70), supports=())
    with pytest.raises(ce.InputError, match="rigid body"):
        problem.attempt(1.0)
    edge = problem.tags("left")
    dofs = fem.locate_dofs_topological(problem.space, 1, edge.indices)
    problem.add_bc(fem.dirichletbc(fem.Function(problem.space), dofs))
    assert problem.attempt(1.0)["u_top"] == pytest.approx(70 * L / EA)


@pytest.mark.slow
def test_a_nonlinear_spring_on_the_edge_of_one_layer():
    problem, (uv, _, _), (test, _, _) = strips(pull(fx=700))
    problem.add_term(5e4 * uv[0] ** 3 * test[0] * problem.measure("right", "top"))
    row = problem.attempt(1.0)
    roots = np.roots([5e4, 0, EA / L, -700])
    assert row["u_top"] == pytest.approx(roots[np.isreal(roots)].real[0], rel=1e-5)
    assert abs(row["u_bottom"]) < 1e-9
    assert row["iterations"] < 10


@pytest.mark.slow
def test_an_unsymmetric_term_has_its_exact_jacobian():
    """A drag c ∂u/∂x gives EA u″ = c u′, so u′ grows exponentially towards the load."""
    problem, (uv, _, _), (test, _, _) = strips(pull(fx=700))
    c = 2 * EA / L
    problem.add_term(c * uv[0].dx(0) * test[0] * problem.measure("all", "top"))
    row = problem.attempt(1.0)
    assert row["u_top"] == pytest.approx(700 / c * (1 - np.exp(-2)), rel=0.002)
    assert row["iterations"] < 6


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["measure", "dS"] if ONE_RANK else ["measure"])
def test_a_line_spring_inside_a_layer(kind):
    q, k = 0.1, 3 * D / 20**3
    problem, (_, w, _), (_, test, _) = strips(pull(fz=q))
    if kind == "measure":
        problem.add_term(k * w * test * problem.measure("middle", "top"))
    else:
        dS = ufl.Measure("dS", subdomain_data=problem.tags("middle"))
        problem.add_term(k * ufl.avg(w * test) * dS(2))
    mutual = 20**2 * (3 * L - 20) / (6 * D)
    expected = q * (L**3 / (3 * D) - mutual**2 * k / 2)
    assert problem.attempt(1.0)["w_top"] == pytest.approx(expected, rel=0.005)


def test_a_term_without_u_is_a_load_that_the_factor_leaves_alone():
    problem, _, (_, test, _) = strips()
    problem.add_term(-0.01 * test * ufl.Measure("dx", subdomain_data=problem.layer_tags)(2))
    assert problem.attempt(0.0)["w_top"] == pytest.approx(0.01 * L**4 / (8 * D), rel=0.005)


def test_wrong_terms_and_conditions_are_refused():
    problem, (_, w, _), (_, test, _) = strips()
    trial = ufl.TrialFunctions(problem.space)[1]
    for term in (w * ufl.dx, trial * test * ufl.dx, w * test):
        with pytest.raises(ce.InputError, match="linear in a test function"):
            problem.add_term(term)
    other = fem.functionspace(problem.mesh, ("Lagrange", 1))
    with pytest.raises(ce.InputError, match="subspace"):
        problem.add_bc(condition(problem, 0.0, other, "left", "all"))
    if not ONE_RANK:
        with pytest.raises(ce.InputError, match="dS needs one rank"):
            problem.add_term(ufl.avg(w * test) * ufl.dS)
