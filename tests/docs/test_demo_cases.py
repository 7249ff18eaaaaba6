"""The demo cases of real parts, some narrowed or shortened. benchmarks/parts.py runs them whole."""

import json

import numpy as np
import pytest
from helpers.paths import CASES, ROOT
from helpers.running import solve_case
from pytest import approx

import dolfinx_structce as ce
from benchmarks import parts
from benchmarks.sections.parts import lap_solid


def assert_met(figures):
    assert figures
    assert [figure for figure in figures if not figure.met] == []


@pytest.mark.slow
def test_the_enf_traces_its_snap_back():
    assert_met(parts.enf_snap_back())


@pytest.mark.slow
def test_a_sector_of_the_blister_grows_round_at_the_closed_form_pressure(tmp_path):
    geo = tmp_path / "sector.geo"
    geo.write_text(f'angle = Pi / 6;\nInclude "{ROOT / "meshes" / "blister.geo"}";\n')
    assert_met(parts.blister(f"mesh.file='{geo}'", f"loading.until_area={5675 / 3}", share=1 / 12))


@pytest.mark.slow
def test_the_flange_debonds_at_a_load_that_survives_halving_the_mesh():
    assert_met(parts.flange("mesh.width=4", "loading.until_area=50"))


@pytest.mark.slow
def test_two_delaminations_both_grow_and_touch():
    assert_met(parts.two_delaminations("mesh.width=2.5"))


@pytest.mark.slow
def test_reinforcing_strips_curve_the_front_alike_on_two_meshes():
    assert_met(parts.reinforced_dcb("specimen.length=80", "loading.steps=10"))


@pytest.mark.slow
def test_half_a_dcb_gives_half_the_load():
    assert_met(parts.dcb_half("loading.factor=2.5", "loading.steps=25"))


def test_half_a_turned_dcb_gives_the_same_curve_through_an_oblique_mirror():
    short = "loading.factor=2.5", "loading.steps=25"
    _, straight = solve_case("dcb_half", *short)
    _, turned = solve_case("dcb_half", *short, "mesh.rotation=30", "laminate.layup=[30_12//30_12]")
    loads = [np.interp([1, 1.5, 2, 2.5], c["factor"], c["load"]) for c in (straight, turned)]
    assert loads[1] == approx(loads[0], rel=0.002)


@pytest.mark.slow
def test_bridging_raises_the_resistance_to_a_plateau():
    assert_met(parts.bridging())


def test_the_lap_joint_is_antisymmetric_and_as_strong_as_a_solid():
    figures = parts.single_lap()
    assert_met(figures)
    assert figures[0].value == approx(5 * lap_solid(0.8).peak, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", parts.CHECKS)
def test_a_demo_is_read_and_meshed_without_a_warning(name, recwarn):
    case = ce.load_case(CASES / f"{name}.toml")
    ce.Problem(case.build_model(), case.model, case.solver)
    assert [str(warning.message) for warning in recwarn] == []


@pytest.mark.slow
def test_the_benchmark_reports_that_a_turned_dcb_gives_the_same_curve(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr("sys.argv", ["parts.py", "dcb_turned", "--json", str(tmp_path / "a.json")])
    assert parts.main() == 0
    rows = json.loads((tmp_path / "a.json").read_text())
    assert [row["met"] for row in rows] == [True, True]
    assert capsys.readouterr().out.count("| `dcb_turned` |") == 2
