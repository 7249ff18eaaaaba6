"""`assess` on parts with no flaw."""

import json
import re

import numpy as np
import pytest
from helpers.element_rig import build, grid
from helpers.materials import RESIN, T300
from helpers.paths import ROOT

import dolfinx_structce as ce
from benchmarks.interlaminar import bend

CLAMP = [ce.Support(region="left", type="clamped")]


def beam(layup, *loads, law=RESIN, cells=10, **conditions):
    """Each load is the shear stress that it causes in the middle, and whether it is constant."""
    return build(
        grid(cells, 2, 10, 2, crack=lambda x, y: x > 9),
        ce.Laminate.from_layup(layup, T300, 0.5, law),
        {},
        supports=CLAMP,
        loads=[
            ce.Load(
                region="right", layer="all", line_force=(0, 0, tau * 2 / 1.5), constant=constant
            )
            for tau, constant in loads
        ],
        **conditions,
    )


def test_the_guides_bend_fails_as_lekhnitskii_says(tmp_path):
    page = (ROOT / "docs/how-to/interlaminar-stresses.md").read_text(encoding="utf-8")
    (tmp_path / "bend.toml").write_text(re.search(r"(?s)```toml\n(.*?)```", page)[1])
    case = ce.load_case(tmp_path / "bend.toml")
    found = ce.Problem(case.build_model()).assess(case.loading, tmp_path / "out")
    first = json.loads((tmp_path / "out" / "summary.json").read_text())["first_damage"]
    assert first == found.first_damage
    assert first["factor"] == pytest.approx(30 / (100 * 0.0429), rel=0.05)
    assert np.hypot(first["x"], first["z"]) == pytest.approx(8.08, abs=0.2)
    assert (first["normal"], first["interface"]) == (pytest.approx(30, rel=0.01), None)
    assert re.search(r"First damage at factor [\d.]+, above ply \d+", page)[0] in found.message


def test_a_bend_that_opens_by_finite_rotations_takes_more():
    """The peel stress follows the curvature that is left."""
    linear, nonlinear = (
        bend(2, 4.1886, law=RESIN, geometry=geometry).assess(ce.Loading(factor=200)).first_damage
        for geometry in ("linear", "nonlinear")
    )
    assert linear["factor"] == pytest.approx(30 / 0.10189, rel=0.01)
    left = 1 - 7.4 * nonlinear["factor"] / (140e3 * 2**3 / 12)
    assert nonlinear["factor"] * left == pytest.approx(linear["factor"], rel=0.003)


@pytest.mark.parametrize(("layup", "interface"), [("[0_4]", None), ("[0_2//0_2]", 1)])
def test_a_constant_load_takes_its_share_of_the_shear_strength(layup, interface):
    first = beam(layup, (10, False), (20, True)).assess(ce.Loading()).first_damage
    assert 20 + 10 * first["factor"] == pytest.approx(60, rel=0.05)
    assert (first["ply_below"], first["interface"], first["z"]) == (2, interface, 0)
    assert first["shear_x"] == pytest.approx(60, rel=0.01)


@pytest.mark.parametrize(
    ("options", "reason"), [({"law": None}, "ply_interface"), ({"cells": 2}, "refine the mesh")]
)
def test_it_says_why_nothing_is_judged(options, reason):
    found = beam("[0_4]", (10, False), **options).assess(ce.Loading())
    assert found.first_damage is None
    assert reason in found.message


@pytest.mark.filterwarnings("ignore:model.geometry")
def test_it_warns_if_the_part_fails_elsewhere_before_its_crack_grows():
    tough = ce.Bilinear(GIc=20, GIIc=20, eta=1, tauI=30, tauII=60)
    problem = beam("[0_3//0]", (10, False), law=tough, cracks=[ce.Crack(region="crack")])
    with pytest.warns(ce.ModelWarning, match="between plies, above ply 2"):
        assert problem.assess(ce.Loading()).first_damage is None


def test_it_says_how_much_worse_a_place_is_that_it_cannot_judge():
    """The shear falls linearly from the clamp, whose ring of cells is left out."""
    laminate = ce.Laminate.from_layup("[0_4]", T300, 0.5, RESIN)
    loads = [ce.Load(region="all", pressure=1)]
    problem = build(grid(8, 2, 16, 4), laminate, {}, supports=CLAMP, loads=loads)
    found = problem.assess(ce.Loading())
    assert found.first_damage["worst_unjudged"] == pytest.approx(15.33 / 13.33, rel=0.03)
    assert "times the strength in such a place" in found.message
