"""Steps in which a crack grows."""

import warnings

import numpy as np
import pytest
from helpers.nonlinear_strips import film
from pytest import approx

import dolfinx_structce as ce
from benchmarks.nonlinear.flaws import flaw
from benchmarks.nonlinear.models import nonlinear
from dolfinx_structce.linalg.eigenmodes import Stiffness
from dolfinx_structce.problem import simulation_of

pytestmark = pytest.mark.usefixtures("no_doubts")


def test_a_trial_state_is_judged_with_the_crack_that_it_grows():
    with nonlinear(film()) as problem:
        before = problem.solve(ce.Loading(factor=3.0, steps=2))["broken_area"][-1]
        assert problem.attempt(3.8)["broken_area"] > before
        simulation = simulation_of(problem)
        stiffness = Stiffness(simulation.system, simulation.stepper.newton.window)
        trial = stiffness.assemble()
        problem.commit()
        committed = stiffness.assemble()
        trial.axpy(-1.0, committed)
        assert trial.norm() < 1e-6 * committed.norm()
        stiffness.free()


@pytest.mark.slow
def test_a_small_flaws_first_growth_does_not_depend_on_the_steps():
    warnings.filterwarnings("ignore", "m(odel.sublayers|esh.size)")
    model, loading = flaw(7)
    curves = [nonlinear(model).solve(loading.model_copy(update={"steps": n})) for n in (1, 40)]
    assert curves[0].first_growth["load"] == approx(curves[1].first_growth["load"], rel=0.03)
    assert (np.diff(curves[0]["broken_area"]) < 0.3 * curves[0]["broken_area"][:-1]).all()


def test_a_few_points_at_a_corner_are_not_first_growth():
    grown = (0.0, 0.0), (1.0, 0.0), (2.0, 0.5), (3.0, 5.0), (4.0, 15.0)
    rows = [
        {"factor": f, "displacement": f, "load": f, "delaminated_area": 1000 + 1.2 * area}
        | {"broken_area": 1000 + area}
        for f, area in grown
    ]
    assert ce.Curve(rows[:3]).first_growth is None
    assert ce.Curve(rows).first_growth["load"] == approx(3.5)
