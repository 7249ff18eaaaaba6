"""A run that cannot go on ends soon, and says why."""

import warnings

import pytest
from helpers.nonlinear_strips import EI, LENGTH, METAL, ROOT, column, strip
from pytest import approx

import dolfinx_structce as ce
from benchmarks.nonlinear.models import any_mode, nonlinear

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_doubts")]


def fails(problem, loading, reason):
    with pytest.raises(ce.ConvergenceError, match=reason):
        for row in problem.steps(loading):
            assert row["step"] < 300
    return problem.curve


@pytest.mark.parametrize("control", ["displacement", "arc-length"])
def test_rolling_stops_at_the_limit(control):
    problem = nonlinear(strip(ce.Load(region="right", moment=(0, -EI / LENGTH))))
    curve = fails(problem, ce.Loading(factor=6, steps=3, control=control), "more than 160°")
    assert curve["slope_x"][-1] == approx(2.78, 0.015)


@pytest.mark.parametrize("control", ["displacement", "arc-length"])
def test_a_column_far_past_its_limit(control):
    curve = fails(nonlinear(column()), ce.Loading(factor=100, steps=1, control=control), "160°")
    assert curve["factor"][-1] == approx(4.03, 0.03)  # where the elastica's tip has turned so far


def test_a_constant_load_that_turns_too_far():
    load = ce.Load(region="right", moment=(0, -7 * EI / LENGTH), constant=True)
    fails(nonlinear(strip(load)), ce.Loading(), "160°")


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
@pytest.mark.parametrize("control", ["displacement", "arc-length"])
def test_an_arm_that_comes_off_under_a_force(geometry, control):
    warnings.filterwarnings("ignore", "model.geometry")
    model = ce.Model(
        ce.rectangle(16, 2, 2, True, {"crack": ce.Strip(x=(0, 10))}),
        ce.Laminate.from_layup("[0//0]", METAL, 0.5, any_mode(0.1, 10)),
        cracks=[ce.Crack(region="crack")],
        supports=[ROOT.model_copy(update={"region": "all", "layer": "bottom"})],
        loads=[ce.Load(region="left", force=(0, 0, 1))],
    )
    problem = ce.Problem(model, ce.ModelOptions(geometry=geometry))
    curve = fails(
        problem, ce.Loading(factor=10, steps=5, control=control), "passed its limit|come loose"
    )
    assert curve["dissipated_energy"][-1] > 0 and curve["displacement"].max() < 1000
