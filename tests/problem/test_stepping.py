"""Attempts, commits and the life of a Problem."""

import gc
import weakref

import numpy as np
import pytest
from helpers.coupling_models import SPECIMEN, coupon, dcb
from helpers.materials import RESIN

import dolfinx_structce as ce

LOADING = ce.Loading(displacement=2.5, steps=5)


def history(problem, detour):
    for factor in np.linspace(0, 2.5, 11):
        detour(problem)
        problem.attempt(factor)
        problem.commit()
    return problem.curve


@pytest.mark.slow
def test_rolled_back_attempts_leave_no_trace():
    def detour(problem):
        u, points = problem.u.x.array.copy(), problem.interface_points()
        problem.set_fields(temperature=50.0)
        assert problem.attempt(3.5)["delaminated_area"] > 40 * SPECIMEN.width
        problem.interface_function("damage")
        problem.set_fields(temperature=0.0)
        problem.roll_back()
        assert np.array_equal(problem.u.x.array, u)
        assert all(np.array_equal(points[k], v) for k, v in problem.interface_points().items())

    plain, disturbed = history(ce.Problem(dcb()), id), history(ce.Problem(dcb()), detour)
    for column in plain.keys() - {"iterations", "lost_energy"}:
        assert disturbed[column] == pytest.approx(plain[column], rel=1e-3, abs=1e-6), column


@pytest.mark.slow
def test_a_failed_attempt_rolls_itself_back():
    problem = ce.Problem(dcb(), solver=ce.SolverOptions(max_iterations=6))
    problem.attempt(0.1)
    load, u = problem.commit()["load"], problem.u.x.array.copy()
    with pytest.raises(ce.ConvergenceError):
        problem.attempt(4.0)
    assert np.array_equal(problem.u.x.array, u) and len(problem.curve["load"]) == 1
    assert problem.attempt(0.2)["load"] == pytest.approx(2 * load, rel=1e-4)


@pytest.mark.slow
def test_another_law_gives_the_curve_of_a_new_problem():
    law = RESIN.model_copy(update={"GIc": 0.25})
    reused, new = ce.Problem(dcb()), ce.Problem(SPECIMEN.model(coupon(law), size=2.5))
    reused.solve(LOADING)
    reused.set_law(law)
    assert reused.model.laminate.interfaces == new.model.laminate.interfaces
    curves = reused.solve(LOADING), new.solve(LOADING)
    assert curves[0]["load"][-1] == pytest.approx(curves[1]["load"][-1], rel=0.005)
    assert curves[0].peak_load == pytest.approx(curves[1].peak_load, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("close", [True, False])
def test_nothing_outlives_a_problem(close):
    problem = ce.Problem(dcb())
    problem.attempt(2.0)
    system = weakref.ref(problem._system)
    if close:
        problem.close()
    del problem
    gc.collect()
    assert system() is None


def test_a_closed_problem_keeps_its_results_and_refuses_to_solve():
    with ce.Problem(dcb()) as problem:
        peak = problem.solve(LOADING).peak_load
    problem.close()
    assert problem.curve.peak_load == peak
    assert problem.interface_function("damage").x.array.max() == pytest.approx(1)
    for call in (lambda: problem.attempt(1.0), problem.commit, problem.reset):
        with pytest.raises(ce.InputError, match="closed"):
            call()
    with pytest.raises(ce.InputError, match="closed"):
        problem.set_law(RESIN.model_copy(update={"GIc": 0.25}))
    assert problem.model.laminate == coupon()
