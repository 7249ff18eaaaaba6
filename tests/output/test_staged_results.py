"""Stages, friction and stateful laws, in the summary, the closing lines and the report."""

import tomllib
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from helpers.command_line import read_curve, read_summary, solve, solve_small
from helpers.report_page import Page
from matplotlib.image import imread
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.output.headlines import headlines
from dolfinx_structce.output.pictures.stage_panels import stage_panels
from dolfinx_structce.output.stage_figures import events, overall_peak, stage_figures
from dolfinx_structce.output.text import number

PLATE = Path(__file__).with_name("pressed_then_bent.toml")
PRESSURE, FORCE = {"displacement": "mm³", "load": "MPa"}, {"displacement": "mm", "load": "N"}

pytestmark = pytest.mark.filterwarnings("ignore::dolfinx_structce.ModelWarning")


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plate")
    return folder, solve(PLATE, ["output.frames=0"], folder)


@pytest.fixture(scope="module")
def model():
    return ce.load_case(PLATE).build_model()


@pytest.mark.slow
def test_each_stage_has_its_own_figures(plate):
    summary, curve = read_summary(plate[0]), read_curve(plate[0])
    press, release, bend = stages = summary["stages"]
    assert [stage["units"] for stage in stages] == [PRESSURE, PRESSURE, FORCE]
    assert (press["load"], release["load"], bend["load"]) == approx((0.3, 0, 200))
    assert [stage["steps"] + 1 for stage in stages] == [sum(curve["stage"] == k) for k in (1, 2, 3)]
    for key in ("dissipated_energy", "dissipated_friction"):
        assert sum(stage[key] for stage in stages) == approx(summary[key]) and press[key] > 0
    assert press["first_growth"] is None and press["delaminated_area"] == approx(90, rel=1e-3)
    assert summary["first_growth"] == bend["first_growth"] | {"stage": "bend", "units": FORCE}


@pytest.mark.slow
def test_the_report_shows_stages_and_friction(plate):
    text = Page(plate[0] / "report.html").sections
    assert "First growth in stage 'bend' at" in text[""] and "Jump in stage 'bend'" in text[""]
    assert "Stage 'release' reached 0 MPa and 0 mm³" in text[""] and "Friction took" in text[""]
    assert "release factor 1 - supports.0 (left) loads.0 (all) " in text["Stages"]
    assert " bend 1 15." in text["Fronts"] and "MPa" not in text["Fronts"]
    assert "loads.0 on all in press: pressure = 0.3" in text["Part"]
    assert "interface 1, friction 0.4" in text["Section"]
    case = tomllib.loads(text["Case"])
    assert [stage["name"] for stage in case["stages"]] == ["press", "release", "bend"]
    assert case["loads"][1]["stages"] == ["bend"] and case["interfaces"]["1"]["friction"] == 0.4


@pytest.mark.slow
def test_each_curve_has_a_panel(plate, model):
    pressed, bent = stage_panels(plate[1], model)
    assert [line.label for line in pressed.lines] == ["Stage press", "Stage release"]
    assert [line.label for line in bent.lines] == ["Stage bend", "Jump", "First growth"]
    assert (pressed.up, bent.up) == ("Load (MPa)", "Load (N)")
    (jump,) = read_summary(plate[0])["jumps"]
    assert list(bent.lines[1].x) == [jump["displacement_before"], jump["displacement_after"]]
    assert imread(plate[0] / "curve.png").shape[1] == 1200


@pytest.mark.slow
def test_a_plain_loading_is_one_stage_that_is_not_spoken_of(tmp_path):
    solve_small(tmp_path, "loading.displacement=0.5", "loading.steps=1", "output.frames=0")
    summary, page = read_summary(tmp_path), Page(tmp_path / "report.html")
    (stage,) = summary["stages"]
    assert stage["name"] == "loading" and stage["peak_load"] == summary["peak_load"]
    assert "dissipated_friction" not in summary
    assert "Stages" not in page.sections and "tage" not in page.sections[""]


def rows_of(*states):
    """From each row's stage, factor, load, broken area and count of bifurcations."""
    return [
        {"step": step, "stage": stage, "factor": factor, "displacement": load / 10, "load": load}
        | dict.fromkeys(("delaminated_area", "broken_area"), area)
        | dict.fromkeys(("dissipated_energy", "dissipated_mode_I", "lost_energy"), area - 90)
        | {"dissipated_mode_II": 0, "strain_energy": 100, "bifurcations": crossed}
        for step, (stage, factor, load, area, crossed) in enumerate(states)
    ]


def closing_lines(model, rows):
    summary = {"stages": stage_figures(model, rows), "units": FORCE, "debonded_share": {}}
    return list(
        headlines(summary | overall_peak(model, rows) | events(model, rows), model.laminate)
    )


def test_a_pressure_is_never_taken_for_a_force(model):
    pressed = [(1, 0, 0, 90, 0), (1, 1, 500, 90, 0), (2, 0, 500, 90, 0), (2, 1, 400, 90, 0)]
    rows = rows_of(*pressed, (3, 0, 0, 90, 0), (3, 1, 7, 90, 0), (3, 2, 6, 120, 0))
    lines = closing_lines(model, rows)
    assert "Peak load 7 N at 0.7 mm in stage 'bend'." in lines
    assert "First growth in stage 'bend' at 7 N and 0.7 mm (load factor 1)." in lines


def test_a_run_that_stops_early_speaks_in_the_units_that_it_reached(model):
    rows = rows_of((1, 0, 0, 90, 0), (1, 0.5, 5, 90, 0), (1, 1, 4, 120, 0))
    lines = closing_lines(model, rows)
    assert "Stage 'bend' was not reached." in lines and "Peak load" not in "".join(lines)
    assert "First growth in stage 'press' at 5 MPa and 0.5 mm³ (load factor 0.5)." in lines
    assert stage_figures(model, rows)[2]["peak_load"] is None
    assert [stage["steps"] for stage in stage_figures(model, [])] == [None] * 3


def test_what_happens_as_a_stage_begins_belongs_to_it(model):
    pressed = [(1, 0, 0, 90, 0), (1, 1, 5, 90, 0), (2, 0, 5, 90, 0), (2, 1, 4, 90, 0)]
    text = " ".join(closing_lines(model, rows_of(*pressed, (3, 0, 0, 120, 1), (3, 1, 7, 120, 1))))
    assert "Bifurcation in stage 'bend' under the constant loads" in text
    assert "Jump in stage 'bend' under the constant loads: 30 mm²" in text
    assert "First growth in stage 'bend' at 0 N" in text


def test_large_numbers_have_no_exponent():
    assert [number(v) for v in (34284.0, -1.5e6, 9382.0, -0.0)] == [
        "34,280",
        "-1,500,000",
        "9382",
        "0",
    ]


class Remembering(ce.StatefulLaw):
    """Keeps the largest slip, and has lost half of its shear stiffness beyond 0.05 mm."""

    state: ClassVar[tuple[str, ...]] = ("farthest", "damage")

    @staticmethod
    def update(opening, state, law):
        state[0], state[1] = max(state[0], abs(opening[1])), 7.0
        shear = law.Ks * opening[1] * min(1.0, max(0.5, 1.5 - 20 * state[0]))
        return (law.Kn * opening[0], shear, law.Ks * opening[2]), state, 0.0, 0.0


def sheared(law, cracks=()):
    ply = ce.Ply(material=ce.Isotropic(E=70000, nu=0.3), thickness=2)
    supports = (
        ce.Support(region="all", layer="top", type="clamped", u=0.1, w=-0.001),
        ce.Support(region="all", layer="bottom", type="clamped"),
    )
    laminate = ce.Laminate(plies=(ply, ply), interfaces={1: law})
    return ce.Problem(
        ce.Model(ce.rectangle(2, 2, size=1, structured=True), laminate, cracks, supports)
    )


LAW = {"GIc": 20, "GIIc": 20, "eta": 1, "tauI": 25, "tauII": 25, "Kn": 1e3, "Ks": 1e3}


@pytest.mark.slow
def test_the_points_have_the_slip_of_friction():
    assert "slip" not in sheared(ce.Bilinear(**LAW)).interface_points()
    problem = sheared(ce.Bilinear(**LAW, friction=0.5), [ce.Crack(region="all")])
    problem.solve(ce.Loading(steps=1))
    points = problem.interface_points()
    # The faces hold 0.5 MPa, which is an elastic slip of 0.0005 mm.
    assert points["slip"] == approx(np.tile([0.0995, 0], (len(points["x"]), 1)), abs=1e-9)


@pytest.mark.slow
def test_the_points_have_the_variables_of_a_stateful_law(tmp_path):
    problem = sheared(Remembering(**LAW))
    problem.solve(ce.Loading(factor=(1, 0.5), steps=3), tmp_path)
    points = problem.interface_points()
    assert points["farthest"] == approx(0.1) and "slip" not in points
    assert points["state_damage"] == approx(7) and points["damage"].max() < 1
    assert 'class = "Remembering"' in Page(tmp_path / "report.html").sections["Case"]
