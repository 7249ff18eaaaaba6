"""The warning on a boundary that has passed its strength and cannot fail."""

import re
import warnings

import pytest
from helpers.element_rig import build, grid
from helpers.materials import RESIN, T300
from helpers.running import mpirun

import dolfinx_structce as ce
from benchmarks.interlaminar import bend

CLAMP = [ce.Support(region="left", type="clamped")]
BEND_FAILS = 30 / 0.042715  # tauI over Lekhnitskii's peel stress for a unit moment


def warned(problem, loading, **output):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem.solve(loading, **output)
    return [str(w.message) for w in caught if "between plies" in str(w.message)]


def short_beam(layup="[0_4]", **options):
    """The shear in its middle is 1 MPa for each unit of the load factor."""
    laminate = ce.Laminate.from_layup(layup, T300, 0.5, RESIN)
    loads = [ce.Load(region="right", layer="all", line_force=(0, 0, 2 / 1.5))]
    return build(grid(10, 2, 10, 2), laminate, options, supports=CLAMP, loads=loads)


@pytest.mark.parametrize(("share", "count"), [(0.97, 0), (1.03, 1), (-3, 0)])
def test_a_bend_warns_once_it_is_opened_beyond_its_strength(share, count):
    texts = warned(bend(4.2, 4.1886, law=RESIN), ce.Loading(factor=share * BEND_FAILS, steps=5))
    assert len(texts) == count
    for text in texts:
        assert re.search(r"above ply 1[01] .* 1\.03 times .* tauI = 30 .*ply_interface", text)


def test_a_peak_is_seen_though_the_run_ends_unloaded_and_a_resumed_run_keeps_it(tmp_path):
    loading, output = ce.Loading(factor=[64, 0], steps=20), ce.OutputOptions(frames=0)
    texts = warned(short_beam(), loading, out=tmp_path, output=output)
    assert len(texts) == 1
    assert "above ply 2 " in texts[0]
    assert warned(short_beam(), loading, out=tmp_path, output=output, resume=True) == texts


def test_a_run_that_goes_on_after_an_assessment_has_only_its_own_warnings():
    laminate = ce.Laminate.from_layup("[0_2//0_2]", T300, 0.5, RESIN)
    problem = build(
        grid(10, 2, 20, 2, crack=lambda x, y: x > 16),
        laminate,
        {},
        supports=CLAMP,
        cracks=[ce.Crack(region="crack")],
        loads=[ce.Load(region="right", layer="all", line_force=(0, 0, 1))],
    )
    problem.solve(ce.Loading(factor=0.1, steps=1))
    with pytest.warns(ce.ModelWarning) as caught:
        problem.assess(ce.Loading(factor=200))
    assert {"model.geometry", "laminate"} <= {str(w.message).split(":")[0] for w in caught}
    with warnings.catch_warnings(action="error"):
        problem.solve(ce.Loading(factor=0.2, steps=2))


def test_a_boundary_that_can_fail_or_has_no_strength_is_not_judged():
    assert not warned(short_beam("[0_2//0_2]"), ce.Loading(factor=58, steps=1))
    assert not warned(bend(4.2, 4.1886), ce.Loading(factor=2 * BEND_FAILS, steps=1))


@pytest.mark.parametrize("sublayers", [1, 2])
def test_the_singularity_under_a_point_load_does_not_count(sublayers):
    """The shear is 1.5 P / (2 π r t), which is 48 MPa at one thickness from the load."""
    laminate = ce.Laminate.from_layup("[0_4]", ce.Isotropic(E=70e3, nu=0.3), 0.5, RESIN)
    problem = build(
        grid(20, 20, 10, 10),
        laminate,
        {"sublayers": sublayers},
        supports=[ce.Support(region="boundary", type="clamped")],
        loads=[ce.Load(region="centre", force=(0, 0, -800))],
    )
    assert not warned(problem, ce.Loading(steps=1))
    assert abs(problem.ply_function("interlaminar", 2).x.array).max() > 60
    assert warned(problem, ce.Loading(factor=1.6, steps=1))


@pytest.mark.parametrize(
    ("layup", "supports"),
    [
        ("[0_4]", [*CLAMP, ce.Support(region="all", v=0)]),
        ("[0_4]", [*CLAMP, ce.Support(region="boundary", v=0, slope_y=0)]),
        ("[0_2//0_4]", [*CLAMP, ce.Support(region="all", layer="bottom", type="clamped")]),
    ],
)
def test_plane_strain_and_a_held_substrate_leave_the_beam_to_be_judged(layup, supports):
    problem = build(
        grid(10, 1, 10, 1),
        ce.Laminate.from_layup(layup, T300, 0.5, RESIN),
        {},
        supports=supports,
        cracks=[ce.Crack(region="all")] * layup.count("//"),
        loads=[ce.Load(region="right", line_force=(0, 0, 2 / 1.5))],
    )
    assert not warned(problem, ce.Loading(factor=56, steps=1))
    assert warned(problem, ce.Loading(factor=62, steps=1))


@pytest.mark.slow
def test_ranks_agree():
    result = mpirun(
        2, "-m", "mpi4py", __file__.replace("test_strength_warning", "strength_on_ranks")
    )
    assert result.returncode == 0, result.stderr
