"""Every kind of load, with its sign and its reactions, against beam theory."""

import numpy as np
import pytest
from helpers.beam_strips import (
    BONDED,
    EA,
    EI,
    METAL,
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
)
from pytest import approx

import dolfinx_structce as ce

# Each load, its deflection at the free end, and its force along z and moment about y.
BENDING = {
    "force on a line": ({"region": "right", "force": (0, 0, 2)}, 2 * L**3 / 3, 2, -2 * L),
    "force on points": (
        {"region": ("right_front", "right_back"), "force": (0, 0, 2)},
        *(2 * L**3 / 3, 2, -2 * L),
    ),
    "force on an area": ({"region": "all", "force": (0, 0, 2)}, 2 * L**3 / 8, 2, -L),
    "line force": ({"region": "right", "line_force": (0, 0, 1)}, B * L**3 / 3, B, -B * L),
    "inner line force": (
        {"region": "middle", "line_force": (0, 0, 1)},
        *(5 * B * L**3 / 48, B, -B * L / 2),
    ),
    "pressure": ({"region": "all", "pressure": 0.01}, -0.1 * L**4 / 8, -0.1 * L, 0.1 * L**2 / 2),
    "moment": ({"region": "right", "moment": (0, 30)}, -30 * L**2 / 2, 0, 30),
    "moment on an area": ({"region": "all", "moment": (0, 30)}, -30 * L**2 / 3, 0, 30),
    "line moment": ({"region": "right", "line_moment": 3}, -3 * B * L**2 / 2, 0, 3 * B),
}


@pytest.mark.parametrize("shells", SHELLS)
@pytest.mark.parametrize("kind", BENDING)
def test_a_cantilever_bends_as_a_beam(kind, shells):
    load, deflection, fz, my = BENDING[kind]
    row = end([ROOT], [ce.Load(**load)], options=SHELLS[shells])
    assert row["w"] == approx(deflection / EI, rel=0.015)
    assert -reaction(row) == approx([0, 0, fz, fz * B / 2, my, 0], abs=1e-3)
    assert row["load"] * row["displacement"] / 2 == approx(row["strain_energy"], rel=1e-5)
    assert row["external_work"] == approx(row["strain_energy"], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("shells", SHELLS)
@pytest.mark.parametrize("load", [{"force": (500, 0, 0)}, {"line_force": (500 / B, 0, 0)}])
def test_a_pull_stretches_without_bending(load, shells):
    row = end([ROOT], [ce.Load(region="right", **load)], options=SHELLS[shells])
    assert (row["u"], row["w"]) == approx((500 * L / EA, 0), abs=1e-7)
    assert reaction(row) == approx([-500, 0, 0, 0, 0, 500 * B / 2], abs=1e-3)


def test_a_side_force_bends_in_the_plane():
    row = end([ROOT], [ce.Load(region="right", force=(0, 50, 0))], options=SHELLS["quadratic"])
    assert row["v"] == approx(50 * L**3 * 4 / (E * H * B**3) + 50 * L * 2.4 / EA, rel=0.005)
    assert reaction(row) == approx([0, -50, 0, 0, 0, -50 * L], abs=1e-3)


def test_a_moment_about_x_twists_right_handedly():
    load = ce.Load(region="right", moment=(30, 0))
    row = end([ROOT], [load], probes=probes(L / 2))
    # The clamp stops warping over a length √(E Iw / G J).
    assert row["slope_y"] == approx(30 * (L / 2 - B / 24**0.5) / (E * B * H**3 / 6), rel=0.02)
    assert reaction(row) == approx([0, 0, 0, -30, 0, 0], abs=1e-3)


def test_a_pull_on_the_top_sublaminate_acts_at_its_mid_plane():
    load = ce.Load(region="right", layer="top", force=(100, 0, 0))
    row = end([ROOT], [load], BONDED, SHELLS["quadratic"])
    assert row["root_my"] == approx(-100 * H / 4, rel=1e-4)
    assert row["w"] == approx(-100 * H / 4 * L**2 / (2 * EI), rel=0.01)


def test_line_moments_all_round_bend_a_plate_into_a_sphere():
    planform = ce.rectangle(20, 20, 5).rotated(25)
    laminate = ce.Laminate.from_layup("[0]", ce.Isotropic(E=E, nu=0.3), H)
    pin = ce.Support(region="left_front", type="clamped")
    other = ce.Support(region="right_front", v=0)
    load = ce.Load(region="boundary", line_moment=4)
    row = end([pin, other], [load], laminate, planform=planform, probes=probes(3.3, 14.1))
    curvature = -4 / (E * H**3 / (12 * 0.7))
    expected = curvature * np.array([(3.3**2 + 14.1**2) / 2, 3.3, 14.1])
    assert [row["w"], row["slope_x"], row["slope_y"]] == approx(expected, rel=1e-6)


def test_a_line_moment_inside_the_part_is_refused():
    with pytest.raises(ce.InputError, match=r"loads\.0: line_moment needs an edge"):
        solve([ROOT], [ce.Load(region="middle", line_moment=1)])


@pytest.mark.parametrize("layers", ["sublaminates", "plies"])
def test_crack_pressure_lifts_the_cracked_arm_only(layers):
    base = ce.Support(region="all", layer="bottom", type="clamped", name="base")
    law = ce.Bilinear(GIc=0.5, GIIc=0.5, eta=1, tauI=60, tauII=60, Kn=1e8)
    row = end(
        [base, ce.Support(region="middle", type="clamped", name="tip")],
        [ce.Load(crack_pressure=0.001)],
        ce.Laminate.from_layup("[0_2//0_2]", ce.Isotropic(E=E, nu=0), H / 4, law),
        ce.ModelOptions(layers=layers),
        cracks=[ce.Crack(region="outer")],
        probes=probes(layer="top"),
    )
    q, a = 0.001 * B, L / 2
    assert row["w"] == approx(q * a**4 / (8 * EI / 8), rel=0.01)
    assert row["displacement"] == approx(B * q * a**5 / (20 * EI / 8), rel=0.01)  # the volume
    assert reaction(row, "base") + reaction(row, "tip") == approx(np.zeros(6), abs=1e-4)


@pytest.mark.parametrize("pressed", [[1], [2], [1, 2]], ids=str)
def test_crack_pressure_acts_once_where_two_marks_are_one_joint(pressed):
    plies = [ce.Ply(material=METAL, thickness=H / 2, region=r) for r in (None, "inner", None)]
    law = ce.Bilinear(GIc=0.5, GIIc=0.5, eta=1, tauI=20, tauII=20)
    row = end(
        [ce.Support(region="inner", type="clamped")],
        [ce.Load(crack_pressure=0.001, interface=mark) for mark in pressed],
        ce.Laminate(plies=plies, interfaces={1: law, 2: law}, settle=True),
        cracks=[ce.Crack(region="outer")],
        probes=probes(layer="top"),
    )
    assert row["w"] == approx(0.001 * B * (L / 2) ** 4 / EI, rel=0.01)


def test_a_constant_load_is_there_from_the_start_and_stays():
    loads = [
        ce.Load(region="all", pressure=0.01, constant=True),
        ce.Load(region="right", force=(0, 0, 2)),
    ]
    curve = solve([ROOT], loads, loading=ce.Loading(factor=[2, -1], steps=5))
    assert curve["factor"] == approx([0, 1, 2, 1, 0, -1])
    assert curve["load"] == approx(2 * curve["factor"])
    assert curve["w"] == approx((curve["load"] * L**3 / 3 - 0.1 * L**4 / 8) / EI, rel=0.002)
    assert curve["root_fz"] == approx(0.1 * L - curve["load"], abs=1e-4)
    assert curve["external_work"] == approx(curve["strain_energy"], rel=1e-5)


def test_a_load_on_a_support_goes_into_its_reaction():
    row = end([ROOT], [ce.Load(region="left", force=(1, 2, 3))])
    assert reaction(row)[:3] == approx([-1, -2, -3])
    assert row["w"] == approx(0, abs=1e-12)
