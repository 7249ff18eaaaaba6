"""The guide's case and the demo of a bend give what they say."""

import re

import numpy as np
import pytest
from helpers.materials import T300
from helpers.paths import ROOT
from helpers.running import solve_case
from pytest import approx

import dolfinx_structce as ce
from benchmarks.surfaces.closed_forms import lekhnitskii


def test_the_guides_tube_grows_as_a_membrane(tmp_path, recwarn):
    page = (ROOT / "docs/how-to/curved-parts.md").read_text(encoding="utf-8")
    (tmp_path / "tube.toml").write_text(re.search(r"(?s)```toml\n(.*?)```", page)[1], "utf-8")
    case = ce.load_case(tmp_path / "tube.toml")
    model = case.build_model()
    with ce.Problem(model) as problem:
        growth = problem.solve(case.loading)["growth"][-1]
    expected = 100**2 * np.linalg.inv(ce.abd(model.laminate.plies))[0, 0]
    assert growth == approx(expected, rel=0.01)
    assert float(re.search(r"which is ([\d.]+) mm", page)[1]) == approx(expected, abs=5e-4)
    assert [str(warning.message) for warning in recwarn] == []


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:model.geometry")
def test_the_bend_unfolds_at_lekhnitskiis_moment():
    _, curve = solve_case("bend", "model.geometry=linear", "loading.factor=1.1", "loading.steps=4")
    moment = (curve["upper_my"] + curve["lower_my"]) / 2.5
    stress = lekhnitskii(6.4, 10.6, (T300.E11 / T300.E33) ** 0.5, np.linspace(6.4, 10.6, 200))
    assert moment.max() == approx(30 / stress.max(), rel=0.05)
    assert moment[-1] < 0.7 * moment.max()
    assert curve["delaminated_area"][-1] > 2.5 * 8.5 * np.pi / 2
