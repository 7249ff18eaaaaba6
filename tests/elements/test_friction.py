"""Coulomb's friction between closed crack faces."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from helpers.element_rig import residual, stiffness
from helpers.materials import RESIN, T300
from helpers.staged_parts import GEOMETRIES, solved
from pytest import approx

import dolfinx_structce as ce
from benchmarks.friction import SLIDING_FORCE, enf, pressed_layer, rubbing, sliding

pytestmark = pytest.mark.filterwarnings("ignore:model.geometry")
MU = 0.4


@pytest.mark.slow
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_pressed_layer_slides_at_mu_p_A_in_any_direction(geometry):
    curve = solved(pressed_layer(0.6, 0.8), geometry, ce.Loading(factor=0.6, steps=3))
    pull = curve["pull_fx"][-1], curve["pull_fy"][-1]
    assert curve["dissipated_energy"] == approx(curve["dissipated_friction"])
    assert abs(curve["lost_energy"][-1]) < 0.01 * curve["external_work"][-1]
    assert pull == approx((0.6 * SLIDING_FORCE, 0.8 * SLIDING_FORCE), 0.01)


@pytest.mark.slow
@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("check", [sliding, partial(enf, frictions=(0.8,))], ids=["loop", "enf"])
def test_a_cycles_loop_and_the_load_of_an_enf_meet_their_closed_forms(geometry, check):
    figures = check(geometry)
    assert figures and [figure for figure in figures if not figure.met] == []


@pytest.mark.slow
def test_unloading_to_zero_takes_few_steps():
    laminate = ce.Laminate.from_layup("[0_18//0_18]", T300, 0.125, rubbing(0.6))
    model = ce.ENF(length=100, width=10, crack_length=35).model(laminate, 2.5)
    curve = solved(model, "nonlinear", ce.Loading(displacement=(2, 0), steps=20))
    assert (curve["displacement"] < 0.1).sum() < 10


def test_open_faces_do_not_rub():
    curves = []
    for friction in (0.0, 0.5):
        laminate = ce.Laminate.from_layup("[0_12//0_12]", T300, 0.125, rubbing(friction))
        model = ce.DCB(length=60, width=5, crack_length=30).model(laminate, 5)
        curves.append(solved(model, loading=ce.Loading(displacement=2, steps=4)))
    assert curves[1]["load"][-1] == approx(curves[0]["load"][-1], 1e-4)
    assert "dissipated_friction" not in curves[0]


def test_a_bond_that_breaks_under_pressure_goes_over_to_friction():
    ply = ce.Ply(material=ce.Isotropic(E=70000, nu=0.3), thickness=2)
    model = ce.Model(
        ce.rectangle(2, 2, 1, structured=True),
        ce.Laminate(plies=(ply, ply), interfaces={1: rubbing(MU)}),
        supports=[
            ce.Support(region="all", layer="bottom", type="clamped"),
            ce.Support(region="all", layer="top", u=1, v=0, slope_x=0, slope_y=0),
            ce.Support(region="all", layer="top", w=-1e-3, constant=True, name="press"),
        ],
    )
    curve = solved(model, loading=ce.Loading(factor=0.05))
    assert curve["load"][-1] == approx(-MU * curve["press_fz"][-1])
    assert curve["dissipated_mode_II"][-1] == approx(4 * RESIN.GIIc, 1e-3)
    assert abs(curve["lost_energy"][-1]) < 0.01 * curve["external_work"][-1]


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_the_jacobian_is_the_derivative_of_the_residual(geometry):
    model, random = pressed_layer(), np.random.default_rng(1)
    model = replace(model, planform=ce.rectangle(2, 2, 2), cracks=[], loads=[])
    problem = ce.Problem(model, ce.ModelOptions(geometry=geometry))
    u = problem.u.x.array
    u[:] = random.normal(0, 3e-3, len(u))
    problem.commit()
    u += random.normal(0, 1e-3, len(u))
    start, step, K = u.copy(), 1e-9 * random.normal(size=len(u)), stiffness(problem)
    u[:] = start + step
    ahead = residual(problem)
    u[:] = start - step
    change = (ahead - residual(problem)) / 2
    assert np.abs(K @ step - change).max() < 1e-4 * np.abs(change).max()


@pytest.mark.parametrize("friction", [-0.1, 30])
def test_a_coefficient_out_of_range_is_refused(friction):
    with pytest.raises(ce.InputError, match="friction"):
        ce.Bilinear(**RESIN.model_dump() | {"friction": friction})
