"""Buckling, limit points and histories of the load."""

import numpy as np
import pytest
from helpers.nonlinear_strips import (
    EI,
    EULER,
    LENGTH,
    ROOT,
    THICKNESS,
    WIDTH,
    at,
    column,
    film,
    strip,
)
from pytest import approx
from scipy.special import ellipk

import dolfinx_structce as ce
from benchmarks.nonlinear.models import any_mode, first_bifurcation, nonlinear

pytestmark = pytest.mark.usefixtures("no_doubts")

NONLINEAR = ce.ModelOptions(geometry="nonlinear")


def elastica_load(slope):
    return (2 / np.pi * ellipk(np.sin(slope / 2) ** 2)) ** 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("control", "solver"),
    [
        ("displacement", {}),
        ("arc-length", {}),
        ("displacement", {"adaptive": False}),
        ("displacement", {"iteration": "secant"}),
    ],
    ids=str,
)
def test_a_perfect_column_follows_the_elastica(control, solver):
    problem = ce.Problem(column(), NONLINEAR, ce.SolverOptions(**solver))
    curve = problem.solve(ce.Loading(factor=1.5, steps=2, control=control))
    assert curve["bifurcations"][-1] == 1
    assert first_bifurcation(curve) == approx(1, 0.005)
    assert elastica_load(curve["slope_x"][-1]) == approx(1.5, 0.003)


def test_a_solver_that_counts_no_pivots_is_refused_where_the_part_buckles():
    problem = ce.Problem(column(), NONLINEAR, petsc_options={"pc_type": "lu"})
    with pytest.raises(ce.InputError, match="remove pc_type"):
        problem.solve(ce.Loading(factor=1.5, steps=2))
    assert problem.curve["factor"][-1] == approx(1, 0.01)


def test_one_attempt_buckles_a_column_and_can_be_repeated():
    problem = nonlinear(column())
    for factor in (1.3, 0.5, 1.1):
        slope = problem.attempt(factor)["slope_x"]
        assert elastica_load(slope) == approx(max(factor, 1), 0.003)


def test_a_constant_temperature_buckles_a_strip_as_it_is_ramped():
    critical = (np.pi * THICKNESS / LENGTH) ** 2 / 3
    supports = [ROOT, ce.Support(region="right", type="clamped")]
    model = strip(supports=supports, environment=ce.Environment(temperature=5 * critical / 1e-5))
    row = nonlinear(model).attempt(0.0)
    assert row["root_fx"] == approx(16 * EULER, 0.02)
    assert row["bifurcations"] == 1


@pytest.mark.parametrize("control", ["arc-length", "displacement"])
def test_a_shallow_arch_snaps_at_its_limit_load(control):
    """A pinned sine arch of rise H under a pressure, by its first harmonic. Heat gives the mode."""
    H, pins = 0.9 * THICKNESS, ce.Support(region=("left", "right"), u=0, v=0, w=0)
    heat = ce.Environment(temperature=0.05, constant=False)
    model = strip(ce.Load(region="all", pressure=1e-4), supports=[pins], environment=heat)
    problem = nonlinear(model, imperfection={"amplitude": H})
    curve = problem.solve(ce.Loading(factor=10, steps=5, control=control))
    a = np.linspace(H, -H, 1001)
    k = np.pi / LENGTH
    force = EI * k**4 * (H - a + 3 * a * (H**2 - a**2) / THICKNESS**2)
    pressure = force / (4 / np.pi * WIDTH * 1e-4 - 70000 * WIDTH * THICKNESS * 5e-7 * k**2 * a)
    if control == "arc-length":
        turns = np.flatnonzero(np.diff(np.sign(np.diff(curve["factor"])))) + 1
        assert curve["factor"][turns] == approx([pressure[:500].max(), pressure[500:].min()], 0.03)
        assert abs(curve["lost_energy"][-1]) < 0.01 * curve["external_work"][-1]
    else:
        before = np.diff(curve["lost_energy"]).argmax()
        assert curve["factor"][before] == approx(pressure[:500].max(), 0.01)
    assert curve["factor"][-1] == 10


def test_a_lifted_film_rises_from_the_start():
    curve = nonlinear(film(lift=0.04)).solve(ce.Loading(factor=2, steps=4))
    # The base has half of the lift, which has nearly the mode's shape. In thicknesses:
    height, lift = curve["w"][1:] / 0.1 + 0.2, 0.2
    assert 1 - lift / height + 3 / 4 * (height**2 - lift**2) == approx(curve["factor"][1:], 0.08)
    assert not curve["bifurcations"].any()


@pytest.mark.slow
def test_a_blister_closes_and_buckles_again_at_its_new_length():
    curve = nonlinear(film()).solve(ce.Loading(factor=(3.8, 0, 2), steps=10))
    half = curve["delaminated_area"][-1] / 0.5
    assert half > 5.25 and half == approx(at(curve, "delaminated_area", [3.8])[0] / 0.5, 0.002)
    assert at(curve, "w", [0]) == approx(0, abs=1e-6)
    rise = 0.1 * np.sqrt(4 / 3 * (2 * (half / 5) ** 2 - 1))
    assert curve["w"][-1] == approx(rise, 0.1)  # the damaged root yields
    assert curve["bifurcations"][-1] >= 2


@pytest.mark.slow
def test_reset_and_set_law_start_afresh():
    problem, loading = nonlinear(film(lift=0.01)), ce.Loading(factor=3, steps=2)
    first = problem.solve(loading)
    problem.reset()
    assert problem.solve(loading)["w"] == approx(first["w"], 1e-4)
    problem.set_law(any_mode(0.004, 4))
    assert problem.solve(loading)["delaminated_area"][-1] > first["delaminated_area"][-1] + 0.3


def test_growth_at_small_rotations_is_that_of_linear_geometry():
    resin = ce.Bilinear(GIc=0.17, GIIc=0.494, eta=1.62, tauI=15, tauII=30)
    laminate = ce.Laminate.from_layup("[0//0]", ce.Isotropic(E=140000, nu=0), 1.5, resin)
    model, loading = (
        ce.DCB(length=55, width=5, crack_length=30).model(laminate, 5),
        ce.Loading(factor=2.2, steps=2),
    )
    linear = ce.Problem(model).solve(loading)
    curve = nonlinear(model).solve(loading)
    for name in ("load", "delaminated_area", "dissipated_energy"):
        assert curve[name][-1] == approx(linear[name][-1], 0.01)
