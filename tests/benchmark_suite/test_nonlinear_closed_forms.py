"""The cheap checks of benchmarks/nonlinear, some cut short, and the theory behind all of them."""

import numpy as np
import pytest
from helpers.materials import RESIN
from helpers.paths import CASES
from pytest import approx

import dolfinx_structce as ce
from benchmarks.nonlinear import __main__ as command
from benchmarks.nonlinear import elastic, growth, theory

pytestmark = pytest.mark.usefixtures("no_doubts")


def test_the_theory_gives_known_values():
    length, reach, height = theory.elastica(np.radians(26.4335))
    assert (length**2, reach / length, height / length) == approx((1, 0.94357, 0.30172), 1e-4)
    assert theory.stepped_column(1, 1, 0.5) == approx(np.pi**2 / 4)
    assert 6 * theory.lap_load(139400, 1, RESIN, (100, 100)) == approx(2810, 1e-3)
    buckled, pressed = (theory.round_film(0.3, *given) for given in ((2, False), (12, True)))
    assert buckled.load[[0, -1]] / 12 == approx([1.2235, 1.2235 * 3.1739], 2e-3)
    # A plate at first, and Hencky's membrane in the end.
    assert pressed.load[0] == approx(64 * pressed.height[0], 2e-3)
    assert pressed.release[0] == approx(pressed.load[0] ** 2 / 128, 3e-3)
    assert 0.6534 * (pressed.load[-1] / 10.92) ** (1 / 3) == approx(12, 0.03)


def test_ritz_gives_the_clamped_discs_buckling_force():
    stiffness = ce.abd([ce.Ply(material=ce.Isotropic(E=70000, nu=0.3), thickness=0.5)])
    force = theory.film_buckling(stiffness, 20, [-1, -1, 0]) * stiffness[0, :2].sum()
    assert force == approx(3.831706**2 * stiffness[3, 3] / 20**2, 1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "arguments"),
    [
        (elastic.rigid_turn, ()),
        (elastic.end_force, ()),
        (elastic.end_moment, ()),
        (elastic.cooled_cross_ply, ("mesh.size=25",)),
        (growth.straight_blister, (1.0,)),
        (growth.pyfem, (11.5,)),
        (growth.cracked_lap, ("mesh.width=3", "loading.until_area=85")),
    ],
)
def test_a_check_is_met(check, arguments):
    figures = check(*arguments)
    assert figures and [figure for figure in figures if not figure.met] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["peel", "cracked_lap", "membrane_blister"])
def test_a_demo_is_read_and_meshed_without_a_warning(name, recwarn):
    case = ce.load_case(CASES / f"{name}.toml")
    ce.Problem(case.build_model(), case.model, case.solver)
    assert [str(warning.message) for warning in recwarn] == []


def test_the_command_renews_only_the_figures_that_it_measures(tmp_path, monkeypatch):
    page, text = tmp_path / "page.md", command.PAGE.read_text(encoding="utf-8")
    page.write_text(text.replace("Moment at the root", "Outdated"), encoding="utf-8")
    monkeypatch.setattr(command, "PAGE", page)
    assert command.main(["end_force"]) == 0
    labels = [
        [line.split("|")[1:3] for line in t.splitlines()] for t in (text, page.read_text("utf-8"))
    ]
    assert labels[0] == labels[1]
