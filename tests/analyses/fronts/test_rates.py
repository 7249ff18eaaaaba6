"""G against closed forms, the change in compliance, and the springs of a fine mesh."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from helpers.materials import RESIN, T300
from pytest import approx

import dolfinx_structce as ce
from benchmarks import fronts
from benchmarks.fronts import CRACK, assessed, assessed_case, means, shear_share, total
from dolfinx_structce.discretise.fronts import find_fronts
from dolfinx_structce.discretise.lay_out import lay_out

WIDE = ce.Support(region=("front", "back"), type="symmetry")
CHECKS = {
    **{name: partial(fronts.specimen, name) for name in ("dcb", "enf", "mmb")},
    "mmb_mix": fronts.mmb_mix,
    "pressurised_blister": partial(fronts.pressurised_blister, 7),
    "straight_blister": fronts.straight_blister,
    "cooled_strip": fronts.cooled_strip,
    "arc": partial(fronts.curved, "y"),
    "stiffener": fronts.stiffener,
    "onset_dcb": partial(fronts.onset, "dcb"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CHECKS)
def test_the_benchmarks(name):
    assert not [figure for figure in CHECKS[name]() if not figure.met]


def test_the_dcb_and_the_enf_have_pure_modes():
    assert shear_share(assessed_case("dcb")) < 1e-6
    assert shear_share(assessed_case("enf")) > 0.999


def strip(size, force, layup="[0_8/90_2//90/0_2]", **changes):
    conditions = {
        "cracks": CRACK,
        "supports": [ce.Support(region="right", type="clamped"), WIDE],
        "loads": [ce.Load(region="left", layer="top", line_force=force)],
    }
    planform = ce.rectangle(16, size, size, True, {"crack": ce.Strip(x=(0, 8))})
    return ce.Model(
        planform, ce.Laminate.from_layup(layup, T300, 0.125, RESIN), **conditions | changes
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("force", "sublayers"),
    [((0, 0, 0.1), 1), ((-3, 0, 0.02), 1), ((0, 0, -0.3), 1), ((0, 0, 0.1), 2)],
    ids=["peeled", "pulled", "closed", "sublayers"],
)
def test_each_mode_is_what_the_springs_of_a_fine_mesh_hold(force, sublayers):
    options = {"membrane": "quadratic", "sublayers": sublayers, "quadrature": 1}
    fine = ce.Problem(strip(0.04, force), ce.ModelOptions(**options))
    fine.attempt(1e-3)
    expected = 1e6 * fronts.springs_at_front(fine, 8, 0.04, 1, reach=0.04)[0]
    found = assessed(strip(2, force), **options)
    assert means(found) == approx(expected, abs=0.03 * expected.sum())


def test_the_corner_forces_of_twisting_arms_do_not_make_G_follow_the_mesh():
    narrow = strip(0.1, (0, 0, 0.1), "[0_10//-45/0_2]")
    problem = ce.Problem(narrow, ce.ModelOptions(membrane="quadratic", quadrature=1))
    found = problem.assess(ce.Loading())
    problem.attempt(1e-3)
    springs = 1e6 * fronts.springs_at_front(problem, 8, 0.1, 1, reach=0.1)
    assert total(found) == approx(springs.sum(), rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("region", ["crack", "bond"])
def test_a_front_at_a_ply_drop(region):
    metal = ce.Isotropic(E=70e3, nu=0.3)
    plies = [ce.Ply(material=metal, thickness=t, angle=0) for t in (1.0, 0.6)]
    plies.append(ce.Ply(material=metal, thickness=0.4, angle=0, region=region))
    regions = {"crack": ce.Strip(x=(0, 8)), "bond": ce.Strip(x=(8, 16))}
    coarse, fine = (
        replace(
            strip(size, (-2, 0, 0.1)),
            planform=ce.rectangle(16, size, size, True, regions),
            laminate=ce.Laminate(plies=plies, interfaces={1: RESIN}),
        )
        for size in (2, 0.05)
    )
    problem = ce.Problem(fine, ce.ModelOptions(quadrature=1))
    problem.attempt(1e-3)
    expected = 1e6 * fronts.springs_at_front(problem, 8, 0.05, 1, reach=0.05)[0]
    assert means(assessed(coarse)) == approx(expected, abs=0.04 * expected.sum())


def test_sliding_along_the_front_is_mode_III():
    """A thin strip is pulled along its length by shear, so G = N² (1 / A₁ − 1 / A) / 2."""
    metal, sides = ce.Isotropic(E=2600, nu=0.3), ("front", "back")
    model = ce.Model(
        ce.rectangle(16, 1, 1, True, {"crack": ce.Strip(x=(0, 8))}),
        ce.Laminate.from_layup("[0//0]", metal, [1.0, 0.5], RESIN),
        cracks=CRACK,
        supports=[
            ce.Support(region="right", type="clamped"),
            ce.Support(region=sides, u=0, w=0, slope_x=0, slope_y=0),
        ],
        loads=[ce.Load(region="left", layer="top", line_force=(0, 1, 0))],
    )
    expected = (1 / 500 - 1 / 1500) / 2
    assert means(assessed(model)) == approx([0, 0, expected], abs=0.01 * expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "override"),
    [
        ("dcb_half", "loading.steps=1"),
        ("dcb_turned", "loading.steps=1"),
        ("dcb", "model.geometry=nonlinear"),
        ("dcb", "laminate.direction=[1, 1e-4, 0]"),
        ("dcb", "mesh.size=1.7"),
    ],
)
def test_the_dcb_in_other_forms(name, override):
    found = assessed_case(name, override)
    assert found.onset_factor == approx(assessed_case("dcb").onset_factor, rel=0.02)
    assert total(found)[0] < 0.94 * total(found).max()
    assert set(found.front["averaged_over"]) == {6.0}


def test_the_mean_has_its_length_and_keeps_the_energy():
    regions = {"crack": ce.Strip(x=(0, 8)), "island": ce.Strip(x=(12, 14), y=(4, 6))}
    model = ce.Model(
        ce.rectangle(16, 10, 0.5, True, regions),
        ce.Laminate.from_layup("[0_8//0_3]", T300, 0.125, RESIN),
        cracks=[*CRACK, ce.Crack(region="island")],
    )
    line, loop = find_fronts(lay_out(model, ce.ModelOptions()))
    assert (line.closed, loop.closed, loop.lengths.sum()) == (False, True, approx(8))
    first = np.eye(20)[:, :1]
    assert line.averaged(first)[:, 0] == approx([2 / 3, 1 / 3, *[0] * 18], abs=1e-9)
    assert loop.averaged(first[:16])[:, 0] == approx([1 / 3, 1 / 3, *[0] * 13, 1 / 3], abs=1e-9)
