"""The paper's four specimens, in the formulation as published."""

import numpy as np
import pytest
from helpers.solved_coupons import solved

import dolfinx_structce as ce
from benchmarks.paths import CASES

ORIGINAL = "model.formulation=original"


@pytest.mark.slow
def test_dcb_at_2_mm_follows_corrected_beam_theory():
    dcb = solved("dcb", ORIGINAL, "mesh.size=2")
    assert dcb.peak == pytest.approx(61.1, rel=0.03)
    assert dcb.growth_error < 3
    assert dcb.stiffness == pytest.approx(48.3, rel=0.02)


@pytest.mark.slow
def test_dcb_at_5_mm_keeps_the_published_weaknesses_and_reports_what_its_jumps_lose():
    dcb = solved("dcb", ORIGINAL)
    assert dcb.stiffness / dcb.theory.stiffness == pytest.approx(1.26, abs=0.01)
    assert dcb.peak == pytest.approx(64.8, rel=0.01)
    assert dcb.growth_error > 15
    curve = dcb.curve
    work = np.sum(np.diff(curve["displacement"]) * (curve["load"][1:] + curve["load"][:-1])) / 2
    stored = curve["load"][-1] * curve["displacement"][-1] / 2
    lost = work - stored - 0.17 * np.ptp(curve["delaminated_area"])
    assert lost > 0.01 * work
    assert curve["lost_energy"][-1] == pytest.approx(lost, rel=0.05)


def test_contact_at_cowpers_negative_weight_is_warned_of_and_the_advice_cures_it():
    def stiffness(*overrides):
        shape = "specimen.length=158", "specimen.crack_length=52.65", "specimen.width=7"
        law = "interfaces.resin.tauI=15", "interfaces.resin.tauII=30"
        case = ce.load_case(CASES / "dcb.toml", [ORIGINAL, "mesh.size=7", *shape, *law, *overrides])
        problem = ce.Problem(case.build_model(), case.model)
        return problem.solve(ce.Loading(displacement=0.1, steps=1)).peak_load / 0.1

    with pytest.warns(ce.ModelWarning, match="negative weight.*adaptive"):
        stiffness()
    two_cantilevers = 139400 * 7 * 1.5**3 / (8 * 52.65**3)
    assert stiffness("model.quadrature=adaptive") == pytest.approx(two_cantilevers, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "peak", "limit"), [("enf", 1031, 0.03), ("mmb", 379, 0.04)])
def test_peak_at_5_mm(name, peak, limit):
    run = solved(name, ORIGINAL)
    assert run.peak == pytest.approx(peak, rel=limit)
    assert run.curve["load"][-1] < 0.9 * run.peak


@pytest.mark.slow
def test_slb_at_2_5_mm_peaks_and_rises_again_beyond_mid_span():
    slb = solved("slb", ORIGINAL, "mesh.size=2.5")
    assert slb.peak == pytest.approx(179.9, rel=0.03)
    specimen, curve = slb.case.specimen, slb.curve
    beyond = curve["delaminated_area"] > specimen.width * specimen.length / 2
    assert curve["displacement"][-1] == pytest.approx(8)
    assert curve["load"][-1] > 1.05 * curve["load"][beyond].min()
