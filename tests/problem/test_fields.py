"""Strength and toughness going in, and damage, traction and stress coming out."""

from mpi4py import MPI

import numpy as np
import pytest
from dolfinx import fem
from helpers.coupling_models import METAL, SPECIMEN, WIDTH, coupon, dcb, two_strips
from helpers.materials import RESIN

import dolfinx_structce as ce
from dolfinx_structce.analytical import analytical_curve

total = MPI.COMM_WORLD.allreduce


@pytest.mark.slow
def test_a_crack_that_enters_a_tougher_zone_follows_that_zones_branch():
    problem = ce.Problem(dcb())
    toughness = fem.Function(fem.functionspace(problem.mesh, ("DG", 0)))
    toughness.interpolate(lambda x: np.where(x[0] > 40, 2.0, 1.0))
    problem.set_fields(toughness=toughness)
    curve = problem.solve(ce.Loading(displacement=5.5, steps=22))
    front = curve["delaminated_area"] / WIDTH
    for GIc, zone in ((0.17, (front > 32) & (front < 38)), (0.34, front > 43)):
        theory = analytical_curve(SPECIMEN, coupon(RESIN.model_copy(update={"GIc": GIc})))
        assert zone.sum() > 2
        expected = theory.load_at(curve["displacement"][zone])
        assert curve["load"][zone] == pytest.approx(expected, rel=0.03)
    assert abs(curve["lost_energy"][-1]) < 0.02 * curve["external_work"][-1]


def pulled_apart():
    """A bond of 4 × 2 mm with a uniform opening."""
    supports = (
        ce.Support(region="all", layer="top", type="clamped", w=1),
        ce.Support(region="all", layer="bottom", type="clamped"),
    )
    law = RESIN.model_copy(update={"Kn": 1e5})
    laminate = ce.Laminate(plies=(METAL, METAL), interfaces={1: law})
    return ce.Problem(ce.Model(ce.rectangle(4, 2, 1, structured=True), laminate, supports=supports))


def test_each_point_has_its_own_strength_and_toughness():
    problem = pulled_apart()
    problem.set_fields(strength=lambda x: 0.5 + x[0] / 4)
    problem.set_fields(toughness=fem.Constant(problem.mesh, 1.5))
    problem.attempt(0.004)
    points = problem.interface_points()
    strength = 30 * (0.5 + points["x"][:, 0] / 4)
    onset, end = strength / 1e5, 2 * 1.5 * 0.17 / strength
    assert points["traction"][:, 0] == pytest.approx(strength * (end - 0.004) / (end - onset))
    problem.commit()
    assert problem.attempt(0.05)["dissipated_energy"] == pytest.approx(1.5 * 0.17 * 8)


def test_refused_changes_leave_the_interface_as_it_was():
    problem = pulled_apart()
    problem.set_fields(toughness=2.0)
    for fields, message in [
        ({"strength": -1.0}, "positive"),
        ({"strength": 100.0}, "higher Kn"),
        ({"toughness": lambda x: np.where(x[0] > 3.5, np.nan, 1)}, "NaN"),
        ({"temperature": lambda x: x}, "n values"),
        ({"temperature": "hot"}, "expected a number"),
        ({"temperature": problem.u}, "scalar"),
        ({"temperature": 2 * problem.u[2]}, "interpolate"),
        ({"temperature": pulled_apart().u.sub(1)}, "Transfer"),
        ({"heat": 1.0}, "no field 'heat'"),
    ]:
        with pytest.raises(ce.InputError, match=message):
            problem.set_fields(**fields)
    with pytest.raises(ce.InputError, match="no interface 2"):
        problem.set_law(RESIN, 2)
    assert problem.attempt(0.05)["dissipated_energy"] == pytest.approx(2 * 0.17 * 8)


def test_ufl_integrates_the_fields_of_a_trial_state():
    problem = ce.Problem(dcb())
    row = problem.attempt(2.5)
    spent = problem.interface_function("spent")
    area = total(fem.assemble_scalar(fem.form(spent * problem.measure(layer=1))))
    assert area == pytest.approx(row["delaminated_area"]) and area > 35 * WIDTH
    points = problem.interface_points()
    assert total(points["area"] @ points["traction"][:, 0]) == pytest.approx(row["load"], rel=1e-3)
    problem.roll_back()
    points = problem.interface_points()
    assert total(points["area"] @ points["spent"]) == pytest.approx(30 * WIDTH)


def test_ply_stress_balances_the_load():
    problem = ce.Problem(two_strips(loads=(ce.Load(region="right", force=(200, 0, 0)),)))
    problem.attempt(1.0)
    stress = problem.ply_function("stress", ply=2)
    integral = total(fem.assemble_scalar(fem.form(stress[0] * problem.measure(layer=2))))
    assert integral / (40 * 4) == pytest.approx(200 / 4)
