"""A run that leaves the theory of its `model.geometry` says so, and no other run does."""

import json
import os

import numpy as np
import pytest
import ufl
from helpers import geometry_limits
from helpers.geometry_limits import (
    ALPHA,
    E,
    column,
    figure,
    film,
    heard,
    held_beam,
    metal,
    strip,
    verdict,
)
from helpers.materials import RESIN, T300
from helpers.paths import CASES, ROOT
from helpers.running import mpirun, solve_case

import dolfinx_structce as ce
from dolfinx_structce.checks.geometry import watch

pytestmark = pytest.mark.filterwarnings("ignore:mesh.size", "ignore:model.geometry")
BUCKLES = "buckles at about load factor"
HELD = ce.Support(region="right", type="clamped")


@pytest.mark.parametrize("factor", [0.8, 30])
def test_a_column_near_or_past_buckling_is_given_eulers_load(factor):
    assert figure(verdict(column(), factor), BUCKLES) == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("factor", [0.6, -100])
def test_a_straight_column_is_linear_well_below_that_and_in_tension(factor):
    assert verdict(column(), factor) == ""


def test_heat_alone_buckles_a_held_strip():
    critical = np.pi**2 / 3 / 100**2 / ALPHA
    text = verdict(strip(HELD, environment=ce.Environment(temperature=2 * critical)), 1)
    assert figure(text, "buckles at about") == pytest.approx(0.5, rel=0.02)
    assert "times these loads" in text


def test_a_plate_in_shear_buckles_at_timoshenkos_load():
    critical = 9.34 * np.pi**2 * E / (12 * 0.91) / 100**2
    flows = {"left": (0, -1), "right": (0, 1), "front": (-1, 0), "back": (1, 0)}
    supports = [
        ce.Support(region="boundary", w=0),
        ce.Support(region="left_front", u=0, v=0),
        ce.Support(region="right_front", v=0),
    ]
    loads = [ce.Load(region=edge, line_force=(*flow, 0)) for edge, flow in flows.items()]
    model = ce.Model(ce.rectangle(100, 100, 8), metal(1.0, 0.3), supports=supports, loads=loads)
    assert figure(verdict(model, 100), BUCKLES) == pytest.approx(critical, rel=0.03)


@pytest.mark.parametrize("pressure", [0, 0.01])
def test_contact_does_not_hide_the_buckling_of_a_film(pressure):
    loads = [ce.Load(region="all", layer="top", pressure=pressure)] if pressure else []
    assert 0.9 < figure(verdict(film(loads=loads), 2), BUCKLES) < 1.01  # its ends give a little
    assert verdict(film(loads=loads), 0.5) == ""


def test_a_held_beam_stiffens_as_its_first_mode_does():
    deflection = max(np.roots([0.75, 0, 1, -1]).real)  # w + ¾ w³ / t² is the linear one
    text = verdict(held_beam(), 1)
    assert "Membrane stiffening" in text
    assert figure(text, "deflection by roughly") == pytest.approx(100 * (1 - deflection), abs=2)
    assert verdict(held_beam(), 0.22) == ""


def test_a_prescribed_deflection_is_judged_by_its_load():
    model = strip(ce.Support(region="right", type="clamped", w=1), size=5)
    # The tension is 0.6 E A (w / L)², and adds 1.2 w / L of itself to 12 E I w / L³.
    assert figure(verdict(model, 0.5), "load by roughly") == pytest.approx(72 * 0.5**2, abs=1)


def test_a_cantilever_is_judged_by_its_slope_and_not_by_its_thickness():
    model = strip(ce.Support(region="right", w=1), thickness=0.2)
    assert verdict(model, 15) == ""
    assert figure(verdict(model, 40), "slopes reach") == pytest.approx(1.5 * 40 / 100)


def test_a_laminated_coupon_in_tension_is_linear():
    laminate = ce.Laminate.from_layup("[45/-45//0/90/90/0//-45/45]", T300, 0.125, RESIN)
    supports = [geometry_limits.CLAMP, ce.Support(region="right", type="clamped", u=1)]
    assert verdict(ce.Model(ce.rectangle(150, 20, 5), laminate, supports=supports), 0.6) == ""


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dcb", "enf", "mmb", "slb"])
def test_the_standard_specimens_are_linear(name):
    assert heard(lambda: solve_case(name, "specimen.width=5", "loading.steps=10")) == ""


@pytest.mark.parametrize("path", [(2, 0), (-50, 2, -60, 0)])
def test_a_peak_is_judged_though_the_run_unloads(path):
    assert figure(verdict(column(), path, len(path)), BUCKLES) == pytest.approx(1, rel=0.01)


@pytest.mark.slow
def test_a_joint_is_judged_before_it_breaks_apart():
    text = heard(
        lambda: solve_case("single_lap", "mesh.width=2.5", "mesh.size=5", "loading.steps=4")
    )
    assert "Membrane stiffening" in text


@pytest.mark.slow
def test_an_added_foundation_raises_the_buckling_load():
    ends = ce.Support(region=("left", "right"), v=0, w=0), ce.Support(region="left", u=0)
    load = ce.Load(region="right", line_force=(-1, 0, 0))
    problem = ce.Problem(
        ce.Model(ce.rectangle(100, 5, 2.5, True), metal(1.0), supports=ends, loads=[load])
    )
    modulus = E / 12 * (3 * np.pi / 100) ** 4  # three half waves
    w, test = ufl.split(problem.u)[1], ufl.TestFunctions(problem.space)[1]
    problem.add_term(modulus * w * test * problem.measure())
    critical = 2 * (modulus * E / 12) ** 0.5
    text = heard(lambda: problem.solve(ce.Loading(factor=2 * critical, steps=1)))
    assert figure(text, "buckles at about") == pytest.approx(0.5, rel=0.02)


def test_a_loop_of_ones_own_is_judged_on_closing():
    problem = ce.Problem(column())
    problem.attempt(2.0)
    problem.commit()
    assert "Buckling" in heard(problem.close)


@pytest.mark.parametrize(("first", "whole"), [(0.5, 2), ((2, 0), (2, 0, 0.1)), (2, 2)])
def test_the_summary_has_the_warning_after_a_resume(tmp_path, first, whole):
    output = ce.OutputOptions(frames=0)
    heard(lambda: ce.Problem(column()).solve(ce.Loading(factor=first, steps=2), tmp_path, output))
    with pytest.warns(ce.ModelWarning, match="model.geometry"):
        ce.Problem(column()).solve(ce.Loading(factor=whole, steps=2), tmp_path, output, resume=True)
    (text,) = json.loads((tmp_path / "summary.json").read_text())["warnings"]
    assert figure(text, BUCKLES) == pytest.approx(1, rel=0.01)


@pytest.mark.slow
def test_the_check_changes_no_result_and_its_failure_ends_no_run(monkeypatch):
    case = ce.load_case(CASES / "mmb.toml", ["specimen.width=5"])
    problems = [ce.Problem(case.build_model()) for _ in range(2)]
    loading = ce.Loading(factor=(1.6, 0.5, 1.8), steps=12)
    checked = problems[0].solve(loading)
    monkeypatch.setattr(watch, "verdict", lambda *_: 1 / 0)
    assert "could not be checked" in heard(lambda: problems[1].solve(loading))
    assert np.array_equal(checked["load"], problems[1].curve["load"])


@pytest.mark.slow
def test_three_ranks_give_the_same_words():
    paths = os.pathsep.join([str(ROOT), str(ROOT / "tests")])
    run = mpirun(3, geometry_limits.__file__, env=os.environ | {"PYTHONPATH": paths})
    assert run.returncode == 0, run.stderr
    assert run.stdout.splitlines() == geometry_limits.verdicts()


def test_a_nonlinear_run_warns_of_large_strains():
    model = strip(ce.Support(region="right", u=1), size=50)
    assert verdict(model, 4, geometry="nonlinear") == ""
    assert figure(verdict(model, 8, geometry="nonlinear"), "strains reach") == pytest.approx(8)


@pytest.mark.slow
def test_a_nonlinear_run_warns_of_elements_that_bend_too_far():
    def rolled(size):
        model = strip(ce.Support(region="right", slope_x=1), thickness=0.2, size=size)
        return verdict(model, 2.4, 4, geometry="nonlinear")

    assert figure(rolled(50), "bends by") == pytest.approx(2.4 / 4, abs=0.03)
    assert rolled(25) == ""
