"""Stiffened parts against other programs' results. benchmarks/stiffened has the whole studies."""

import re

import pytest
from helpers.paths import ROOT
from pytest import approx

import dolfinx_structce as ce
from benchmarks.stiffened import pull_off, shells

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::dolfinx_structce.ModelWarning")]


def test_the_hat_panel_buckles_and_goes_on_as_in_calculix():
    found = shells.solve(22)
    # CalculiX 2.20, with S8R shells of 13 mm. Without buckling, the load would be 6.5 % higher.
    assert found.buckling_load == approx(37653, rel=0.03)
    assert found.load == approx(70606, rel=0.01)
    assert found.deflection == approx(2.790, rel=0.03)


def test_the_t_comes_off_its_skin_as_solids_do():
    stiffness, peak = pull_off.shells(2, "model.sublayers=3")
    assert stiffness == approx(40.37, rel=0.02)  # from pull_off.solid(0.1)
    assert peak == approx(61.22, rel=0.05)


def test_the_guides_panel_buckles_sooner_for_its_insert(tmp_path):
    page = (ROOT / "docs/how-to/stiffened-panels.md").read_text(encoding="utf-8")
    path = tmp_path / "panel.toml"
    path.write_text(re.search(r"(?s)```toml\n(.*?)```", page)[1], encoding="utf-8")
    loads = []
    for overrides in (["mesh.size=20"], ["mesh.size=20", "cracks=[]"]):
        with ce.Problem(ce.load_case(path, overrides).build_model()) as problem:
            loads.append(problem.buckle(1).loads[0])
    assert 0.5 < loads[0] / loads[1] < 0.99
