"""First growth and jumps, as the curve, the summary and the closing lines give them."""

import json

import pytest
from helpers.jumping_strips import pulled
from helpers.running import solve_case
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.analytical import analytical_curve
from dolfinx_structce.output.headlines import headlines


@pytest.mark.slow
@pytest.mark.parametrize(("size", "steps"), [(5, 2), (5, 40), (2, 7)])
def test_the_dcb_first_grows_at_the_load_of_beam_theory(size, steps):
    settings = f"mesh.size={size}", f"loading.steps={steps}", "loading.displacement=2"
    case, curve = solve_case("dcb", "specimen.width=5", *settings)
    theory = analytical_curve(case.specimen, case.build_model().laminate, 2)
    assert curve.first_growth["load"] == approx(theory.critical_load, rel=0.03)
    assert curve.jumps == []


@pytest.mark.slow
@pytest.mark.parametrize(("size", "steps"), [(4, 24), (2.5, 3)])
def test_a_failure_below_the_peak_is_reported(size, steps, tmp_path):
    loading, output = ce.Loading(factor=30, steps=steps), ce.OutputOptions(frames=0)
    curve = ce.Problem(model := pulled(size)).solve(loading, out=tmp_path, output=output)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["first_growth"], summary["jumps"]) == (curve.first_growth, curve.jumps)
    assert summary["peak_load"] == 30
    # Beam theory with a rigid root gives 25.05 N, which the root's rotation lowers.
    assert summary["first_growth"]["load"] == approx(23.9, rel=0.01)
    (jump,) = summary["jumps"]
    assert (jump["load_before"], jump["load_after"]) == approx((23.9, 23.9), rel=0.01)
    assert jump["area"] == approx(40 * 10, rel=0.07)
    assert jump["lost_energy"] == approx(summary["lost_energy"], rel=0.01)
    peak, growth, jumped, apart = headlines(summary, model.laminate)
    assert peak.startswith("Peak load 30 N")
    assert growth.startswith(f"First growth at {curve.first_growth['load']:.5g} N")
    assert jumped.startswith(f"Jump from {jump['load_before']:.4g} N")
    assert apart.startswith("Interface 1 has come apart over 9")


def curve_of(loads, delaminated, broken):
    names = ("load", "delaminated_area", "broken_area")
    return ce.Curve(
        [
            dict(zip(names, values, strict=True)) | {"factor": k, "displacement": k}
            for k, values in enumerate(zip(loads, delaminated, broken, strict=True))
        ]
    )


def test_a_point_that_breaks_early_is_not_first_growth():
    areas = [0, 0.01, 2, 8], [0, 0.01, 0.01, 2.49]
    assert curve_of([0, 10, 20, 30], *areas).first_growth["load"] == approx(25)
    assert curve_of([0, 10, 20], *(area[:3] for area in areas)).first_growth is None


def test_without_a_load_first_growth_is_a_load_factor():
    assert curve_of([0, 0, 0], [5, 9, 13], [5, 5, 8]).first_growth["factor"] == approx(1.5)
