"""`assess`, `buckle` and an imperfection act on the last stage, from the state before it."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.staged_parts import ALPHA, GEOMETRIES, LENGTH, WIDTH, E, bar, coupon, solved, stages
from pytest import approx

import dolfinx_structce as ce

both_geometries = pytest.mark.parametrize("geometry", GEOMETRIES)
DCB = ce.DCB(length=80, width=5, crack_length=30)
EULER = np.pi**2 * E * WIDTH / 12 / LENGTH**2  # of a pinned column


def problem_of(model, geometry, **options):
    return ce.Problem(model, ce.ModelOptions(geometry=geometry, **options))


def push(force, *names):
    return ce.Load(region="right", force=(-force, 0, 0), stages=names)


@both_geometries
def test_an_assessment_counts_from_the_stages_before(geometry):
    model = coupon(DCB, 0.6, 0.4)
    whole = problem_of(replace(model, stages=()), geometry).assess(ce.Loading(displacement=1))
    staged = problem_of(model, geometry).assess()
    assert staged.front["GI"] == approx(whole.front["GI"], 1e-4)
    assert staged.onset_factor + 0.6 == approx(whole.onset_factor, 2e-3)
    assert staged.onset["displacement"] == approx(whole.onset["displacement"], 2e-3)


def test_an_assessment_leaves_a_solved_run_as_it_is():
    problem = ce.Problem(coupon(DCB, 0.6, 1.5, steps=3))
    curve, u = problem.solve(), problem.u.x.array.copy()
    problem.assess()
    assert problem.u.x.array == approx(u) and problem.solve()["load"] == approx(curve["load"])


def test_growth_in_an_earlier_stage_is_not_passed_over():
    with pytest.raises(ce.InputError, match=r"G reaches \S+ times Gc already in stage '0'"):
        ce.Problem(coupon(DCB, 3, -2.9)).assess()


@both_geometries
@pytest.mark.parametrize(("kept", "left"), [(("a", "b"), 0.4), (("a",), 1.0)])
def test_a_load_that_is_kept_takes_its_share_of_the_buckling_load(geometry, kept, left):
    model = bar([], [push(0.6 * EULER / 4, *kept), push(1, "b")], stages("a", "b"))
    problem = problem_of(model, geometry)
    found = problem.buckle(1)
    assert found.factors[0] == approx(left * EULER / 4, 3e-3)
    assert found.modes[0].function_space is problem.space


@both_geometries
@pytest.mark.parametrize("gripped", [("cool", "push"), ("push",)])
def test_cooling_delays_buckling_only_if_the_part_was_gripped(geometry, gripped):
    grips = [
        ce.Support(region="right", type="clamped", stages=gripped),
        ce.Support(region="right", type="clamped", u=-1, stages="push"),
    ]
    cooling = ce.Environment(temperature=-10, constant=False)
    model = bar(grips[2 - len(gripped) :], [], stages("cool", "push"), environment=cooling)
    shortening = 4 * EULER * LENGTH / (E * WIDTH) + (len(gripped) - 1) * 10 * ALPHA * LENGTH
    found = problem_of(model, geometry).buckle(1)
    assert found.factors[0] == approx(shortening, 5e-3)
    assert found.loads[0] == approx(4 * EULER, 5e-3)


def test_the_imperfection_is_the_last_stages_mode():
    loads = [ce.Load(region="right", force=(5, 0, 0), stages="pull"), push(EULER / 8, "push")]
    model = bar([], loads, stages("pull", "push"))
    curve = solved(model, "nonlinear", imperfection={"amplitude": 0.1})
    assert curve["w"][-1] == approx(0.1, 0.01)  # half the buckling load doubles it
