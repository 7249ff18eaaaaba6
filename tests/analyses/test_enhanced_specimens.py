"""The default formulation at 5 mm, with nothing set by case."""

import pytest
from helpers.solved_coupons import solved

from benchmarks.verification.catalogue import NASA, OTHER_MATERIALS


@pytest.mark.parametrize("overrides", [(), ("mesh.structured=false",)], ids=["rows", "irregular"])
def test_dcb_follows_corrected_beam_theory(overrides):
    dcb = solved("dcb", *overrides)
    assert dcb.peak == pytest.approx(61.1, rel=0.02)
    assert dcb.growth_error < 4


def test_ten_steps_give_the_peak_of_eighty():
    assert solved("dcb", "loading.steps=10").peak == pytest.approx(solved("dcb").peak, rel=0.01)


@pytest.mark.slow
def test_sublayers_bring_in_transverse_shear():
    dcb = solved("dcb", "model.sublayers=2", "loading.displacement=2", "loading.steps=40")
    assert dcb.stiffness == pytest.approx(dcb.theory.stiffness, rel=0.05)
    assert dcb.peak == pytest.approx(61.1, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "peak"), [("MMB20", 128.5), ("MMB50", 385)])
def test_mmb_has_the_peak_of_nasas_benchmark(name, peak):
    mmb = solved("mmb", *NASA[name].overrides, "loading.displacement=2")
    assert mmb.peak == pytest.approx(peak, rel=0.03)


@pytest.mark.slow
def test_slb_has_the_peak_of_beam_theory():
    assert solved("slb").peak == pytest.approx(179.9, rel=0.04)


@pytest.mark.slow
def test_enf_has_the_peak_of_a_fine_mesh():
    fine = solved("enf", "mesh.size=1.25", "loading.displacement=1.3", "loading.steps=26")
    assert fine.tooth == 1
    assert solved("enf").peak == pytest.approx(fine.peak, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dcb", "enf", "mmb", "slb"])
def test_work_is_stored_or_dissipated(name):
    run = solved(name)
    assert run.curve["dissipated_energy"][-1] > 0.1 * run.curve["external_work"][-1]
    assert run.imbalance < 2


@pytest.mark.slow
@pytest.mark.parametrize(("name", "Gc", "mode"), [("dcb", 0.17, "I"), ("enf", 0.774, "II")])
def test_growth_dissipates_the_toughness_of_its_mode(name, Gc, mode):
    run = solved(name)
    assert run.dissipation_per_area() == pytest.approx((Gc, Gc), rel=0.02)
    by_mode, total = run.curve[f"dissipated_mode_{mode}"], run.curve["dissipated_energy"]
    assert by_mode[-1] == pytest.approx(total[-1], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("material", ["peek", "glass"])
def test_other_materials_and_thicknesses_are_as_accurate(material):
    dcb, mmb = (solved(case, *OTHER_MATERIALS[f"{case}_{material}"]) for case in ("dcb", "mmb"))
    assert dcb.peak == pytest.approx(dcb.theory.critical_load, rel=0.02)
    assert dcb.growth_error < 4
    assert mmb.peak == pytest.approx(mmb.theory.critical_load, rel=0.03)


@pytest.mark.slow
def test_a_coarse_slb_ply_by_ply_peaks_like_two_shells():
    layup = "laminate.layup=[30/0/0/-30//-30/0/0/30]", "laminate.ply_thickness=0.5"
    strip = *layup, "specimen.width=10", "loading.displacement=5.5", "loading.steps=22"
    plies, shells = solved("slb", *strip, "model.layers=plies"), solved("slb", *strip)
    assert plies.peak == pytest.approx(shells.peak, rel=0.05)
    load = plies.curve["load"]
    assert load[load.argmax() :].min() < 0.9 * plies.peak  # the last load may be on a tooth
    grown = plies.curve["delaminated_area_1"][-1] - plies.curve["delaminated_area_1"][0]
    assert grown > 10 * plies.curve["delaminated_area_ply3"][-1]
