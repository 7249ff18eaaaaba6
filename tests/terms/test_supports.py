"""Supports, the lever and probes against beam and plate theory."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.beam_strips import (
    BONDED,
    EA,
    EI,
    QUANTITIES,
    ROOT,
    SHELLS,
    B,
    E,
    H,
    L,
    end,
    probes,
    reaction,
    solve,
    strip,
)
from helpers.materials import RESIN, T300
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce import Support

PRESSURE = ce.Load(region="all", pressure=0.01)
Q = 0.01 * B


@pytest.mark.parametrize("shells", SHELLS)
def test_a_pinned_beam_turns_freely(shells):
    supports = [
        Support(region="left", type="simply_supported", u=0, v=0, slope_y=0, name="a"),
        Support(region="right", type="simply_supported", name="b"),
    ]
    row = end(supports, [PRESSURE], options=SHELLS[shells], probes=probes(L / 2))
    assert row["w"] == approx(-5 * Q * L**4 / (384 * EI), rel=0.02)
    assert (row["a_fz"], row["b_fz"]) == approx((Q * L / 2, Q * L / 2), rel=1e-4)


@pytest.mark.parametrize("shells", SHELLS)
@pytest.mark.parametrize(
    ("given", "load", "w"),
    [
        ({"w": 0.1}, 0.1 * 3 * EI / L**3, 0.1),
        ({"w": -0.1, "slope_x": 0}, -0.1 * 12 * EI / L**3, -0.1),
        ({"w": 0.1, "type": "clamped"}, 0.1 * 12 * EI / L**3, 0.1),
        ({"u": 0.01}, 0.01 * EA / L, 0),
        ({"slope_x": 0.002}, 0.002 * EI / L, 0.002 * L / 2),
    ],
    ids=["w", "guided", "clamped", "u", "slope"],
)
def test_a_prescribed_motion_takes_the_beams_force(given, load, w, shells):
    if "slope_x" in given and shells in ("sublayers", "plies"):
        given = given | {"u": 0}  # or the shells would slide over each other at the tip
    row = end([ROOT, Support(region="right", name="tip", **given)], options=SHELLS[shells])
    assert row["w"] == approx(w, rel=0.03, abs=1e-8)
    assert row["displacement"] == approx(abs(next(iter(given.values()))))
    assert row["load"] == approx(abs(load), rel=0.04)
    along = {"w": row["tip_fz"], "u": row["tip_fx"], "slope_x": -row["tip_my"]}
    assert along[next(iter(given))] == approx(load, rel=0.04)
    assert reaction(row) + reaction(row, "tip") == approx(np.zeros(6), abs=1e-4 * abs(load))


@pytest.mark.parametrize("shells", SHELLS)
def test_prescribed_rigid_motions_strain_nothing(shells):
    turned = Support(region="left_front", type="clamped", v=0.3, slope_x=0.01, slope_y=0.02)
    row = end([turned, Support(region="left_back", u=0, slope_x=0.01)], options=SHELLS[shells])
    assert (row["v"], row["w"]) == approx((0.3, 0.01 * L + 0.02 * B / 2), rel=1e-6)
    assert row["strain_energy"] == approx(0, abs=1e-8)


def test_a_constant_support_does_not_follow_the_factor():
    prop = Support(region="right", w=0.01, constant=True, name="prop")
    curve = solve([ROOT, prop], [PRESSURE], loading=ce.Loading(factor=2, steps=2))
    assert curve["w"] == approx(0.01)
    expected = 0.01 * 3 * EI / L**3 + 3 * Q * L / 8 * curve["factor"]
    assert curve["prop_fz"] == approx(expected, rel=0.003)


@pytest.mark.slow
@pytest.mark.parametrize("shells", SHELLS)
@pytest.mark.parametrize("angle", [0, 30, 90, 135])
def test_symmetry_halves_a_clamped_beam_at_any_angle(angle, shells):
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    row = end(
        [ROOT, Support(region="right", type="symmetry", name="mirror")],
        [PRESSURE, ce.Load(region="middle", force=(100 * c, 100 * s, 0))],
        options=SHELLS[shells],
        planform=strip().rotated(angle),
        probes=probes(L * c - B / 2 * s, L * s + B / 2 * c),
    )
    assert row["w"] == approx(-Q * (2 * L) ** 4 / (384 * EI), rel=0.02)
    assert row["u"] * c + row["v"] * s == approx(0, abs=1e-8)
    fx, fy, fz, mx, my, _ = reaction(row, "mirror")
    assert (fx, fy, fz) == approx((-50 * c, -50 * s, 0), abs=0.01)
    assert my * c - mx * s == approx(-Q * (2 * L) ** 2 / 24, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("angle", [0, 20])
@pytest.mark.parametrize(("edge", "factor"), [("simply_supported", 4.06235), ("clamped", 1.26532)])
def test_a_quarter_plate_has_the_series_deflection(angle, edge, factor):
    supports = [
        Support(region=("left", "front"), type="symmetry", name="mirrors"),
        Support(region=("right", "back"), type=edge, name="rim"),
    ]
    laminate = ce.Laminate.from_layup("[0]", ce.Isotropic(E=E, nu=0.3), H)
    planform = ce.rectangle(50, 50, 4).rotated(angle)
    row = end(supports, [PRESSURE], laminate, planform=planform, probes=probes(0, 0))
    assert row["w"] == approx(-factor * 1e-5 * 100**4 / (E * H**3 / 10.92), rel=0.01)
    total = reaction(row, "mirrors") + reaction(row, "rim")
    x, y = planform.points[planform.region("right_back").entities[0]] / 2
    assert total == approx([0, 0, 25, 25 * y, -25 * x, 0], abs=0.01)


@pytest.mark.parametrize("corner", ["left_front", "left_back", "right_front", "right_back"])
def test_two_oblique_mirrors_may_meet_in_one_cell(corner):
    mirrors = Support(region=tuple(corner.split("_")), type="symmetry")
    rest = Support(region="middle", w=0)
    rows = []
    for planform in (strip(B), strip(B).rotated(30)):
        read = probes(*planform.points[planform.region(corner).entities[0]])
        rows.append(
            end(
                [mirrors, rest],
                [ce.Load(region=corner, force=(3, 2, 1))],
                planform=planform,
                probes=read,
            )
        )
    assert [rows[1][q] for q in QUANTITIES] == approx(
        [0, 0, rows[0]["w"], 0, 0], rel=1e-4, abs=1e-8
    )


@pytest.mark.parametrize("angle", [0, 30])
def test_symmetry_beside_a_prescribed_value_keeps_both(angle):
    """The corner nodes belong to the mirror, and to a support that moves along it."""
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    pull = Support(region="right", u=0.01 * c, v=0.01 * s, name="grip")
    mirror = Support(region=("front", "back"), type="symmetry", name="mirror")
    row = end([pull, ROOT, mirror], planform=strip().rotated(angle), probes=[])
    assert np.hypot(row["grip_fx"], row["grip_fy"]) == approx(0.01 * EA / L, rel=1e-4)
    assert row["load"] * row["displacement"] == approx(0.01**2 * EA / L, rel=1e-4)


@pytest.mark.parametrize("shells", SHELLS)
def test_a_lever_shares_its_load_by_weight(shells):
    lever = [
        ce.LeverPoint(region="right", layer="top", weight=0.75),
        ce.LeverPoint(region="middle", layer="top", weight=-0.25),
    ]
    loading = ce.Loading(factor=0.1, steps=1)
    row = end([ROOT], options=SHELLS[shells], lever=lever, loading=loading)
    weights, flexibility = np.array([0.75, -0.25]), np.array([[16, 5], [5, 2]]) * L**3 / (48 * EI)
    assert row["displacement"] == approx(0.1)
    assert row["load"] == approx(0.1 / (weights @ flexibility @ weights), rel=0.01)
    assert row["root_fz"] == approx(-0.5 * row["load"], rel=1e-4)


def test_a_lever_that_rests_on_a_support_loads_it():
    lever = [ce.LeverPoint(region=r, layer="top", weight=1) for r in ("left", "right")]
    row = end([ROOT], lever=lever, loading=ce.Loading(factor=0.1, steps=1))
    assert row["load"] == approx(0.1 * 3 * EI / L**3, rel=0.002)
    assert row["root_fz"] == approx(-2 * row["load"], rel=1e-4)


def test_half_an_mmb_carries_half_the_load():
    laminate = ce.Laminate.from_layup("[0_12//0_12]", T300, 0.125, RESIN)
    whole, half = (
        ce.MMB(length=100, width=width, crack_length=25, lever=40).model(laminate, 5)
        for width in (20, 10)
    )
    mirror = Support(region="front", type="symmetry")
    half = replace(half, supports=[*half.supports[:-1], mirror])
    loading = ce.Loading(displacement=0.5, steps=1)
    loads = [ce.Problem(model).solve(loading).peak_load for model in (whole, half)]
    assert 2 * loads[1] == approx(loads[0], rel=1e-3)


def test_probes_read_between_nodes_and_on_each_sublaminate():
    x, curvature = 17.3, 30 / EI
    read = [
        ce.Probe(name=f"{layer}_{q}", point=(x, 3.3), layer=layer, quantity=q)
        for layer in (1, "top", "all")
        for q in ("u", "w", "slope_x")
    ]
    load = ce.Load(region="right", layer="all", moment=(0, -30))
    row = end([ROOT], [load], BONDED, probes=read)
    for layer, z in ((1, -H / 4), ("top", H / 4), ("all", 0)):
        found = [row[f"{layer}_{q}"] for q in ("u", "w", "slope_x")]
        assert found == approx(curvature * np.array([-z * x, x**2 / 2, x]), rel=0.01, abs=1e-7)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"supports": [ROOT, Support(region="front", w=1)]}, r"supports\.1 and supports\.0"),
        (
            {"supports": [Support(region="left", w=1), Support(region="left", w=1, constant=True)]},
            "different values",
        ),
        ({"probes": probes(L + 1)}, r"probes\.0: the point"),
        ({"probes": [ce.Probe(name="load", point=(0, 0))]}, "another column named 'load'"),
        ({"lever": [ce.LeverPoint(region="left", layer="top", weight=1)]}, "lever: supports hold"),
    ],
)
def test_contradictions_are_refused(keywords, message):
    with pytest.raises(ce.InputError, match=message):
        solve(**{"supports": [ROOT], **keywords})


def test_supports_that_agree_share_nodes_and_the_first_takes_the_force():
    again = Support(region="left", w=0, name="again")
    row = end([ROOT, again], [PRESSURE])
    assert (row["root_fz"], row["again_fz"]) == approx((Q * L, 0), abs=1e-5)


def free_motions(supports, **keywords):
    with pytest.raises(ce.InputError, match="can move as a rigid body") as refusal:
        solve(supports, probes=[], **keywords)
    who, motions = str(refusal.value).split(". Add")[0].split(" can move as a rigid body: ")
    return who.removeprefix("supports: "), set(motions.split(", "))


TX, TY, TZ = (f"translation along {axis}" for axis in "xyz")
RX, RY, RZ = (f"rotation about {axis}" for axis in "xyz")


@pytest.mark.parametrize("shells", ["one", "sublayers", "plies"])
@pytest.mark.parametrize(
    ("supports", "free"),
    [
        ([], {TX, TY, TZ, RX, RY, RZ}),
        ([Support(region="boundary", type="simply_supported")], {TX, TY, RZ}),
        ([Support(region="left", u=0, v=0, w=0)], {RY}),
        ([Support(region="front", u=0, v=0, w=0)], {RX}),
        ([Support(region="left_front", type="clamped")], {RZ}),
        ([Support(region="left_front", u=0, v=0, w=0)], {RX, RY, RZ}),
        ([Support(region="left", type="symmetry")], {TY, TZ, RX}),
        ([Support(region=("left", "front"), type="symmetry")], {TZ}),
        ([Support(region="left", v=0, w=0, slope_x=0)], {TX, RZ}),
    ],
)
def test_free_motions_are_named(supports, free, shells):
    assert free_motions(supports, options=SHELLS[shells]) == ("the model", free)


def test_oblique_free_motions_are_named_by_their_direction():
    turned = strip().rotated(30)
    hinge = [Support(region="front", u=0, v=0, w=0)]
    assert free_motions(hinge, planform=turned)[1] == {"rotation about the direction 30° from x"}
    slide = [Support(region="left", type="symmetry", w=0)]
    expected = {"translation along the direction 120° from x"}
    assert free_motions(slide, planform=turned)[1] == expected


def test_a_wholly_cracked_sublaminate_is_loose():
    held = [Support(region="left", layer=1, type="clamped"), Support(region="boundary", w=0)]
    found = free_motions(held, laminate=BONDED, cracks=[ce.Crack(region="all")])
    assert found == ("sublaminate 2 near (20, 5)", {TX, TY, RZ})


def test_one_loose_patch_of_two_is_located():
    regions = {"a": ce.Strip(x=(0, 10)), "b": ce.Strip(x=(30, 40))}
    metal = ce.Isotropic(E=E, nu=0)
    plies = [ce.Ply(material=metal, thickness=1, region=r) for r in (None, ("a", "b"))]
    found = free_motions(
        [ROOT],
        laminate=ce.Laminate(plies=plies, interfaces={1: RESIN}),
        planform=ce.rectangle(L, B, 2.5, True, regions),
        cracks=[ce.Crack(region="b")],
    )
    assert found == ("sublaminate 2 near (35, 5)", {TX, TY, TZ, RX, RY, RZ})


def test_a_lever_is_no_support():
    lever = [ce.LeverPoint(region="middle", layer="top", weight=1)]
    assert free_motions([Support(region="left", u=0, v=0, w=0)], lever=lever)[1] == {RY}
