"""Ply drops, doublers, flanges and mixed materials, as stepped and composite beams."""

import pytest
from helpers.beam_strips import METAL, ROOT, SHELLS, B, E, L, end, probes, reaction, rigidity, solve
from helpers.materials import RESIN
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce import Support

# Nothing delaminates in the stepped beams, so their mesh need not resolve a cohesive zone.
pytestmark = pytest.mark.filterwarnings("ignore:mesh.size")

STEEL = ce.Isotropic(E=3 * E, nu=0.0)
COUPLE = ce.Load(region="right", layer="all", moment=(0, -20))
STACKS = [name for name in SHELLS if name != "original"]


def ply(thickness, region=None, material=METAL):
    return ce.Ply(material=material, thickness=thickness, region=region)


def laminate(*plies, marks=()):
    return ce.Laminate(plies=plies, interfaces=dict.fromkeys(marks, RESIN), ply_interface=RESIN)


# The laminate, then the (modulus, bottom, top) of the inner and outer halves from z = 0.
STEPPED = {
    "top dropped": (laminate(ply(0.5), ply(0.5, "inner")), [(E, -0.5, 0.5)], [(E, -0.5, 0)]),
    "inner ply dropped": (
        laminate(ply(0.25), ply(0.5, "inner"), ply(0.25, material=STEEL)),
        [(E, -0.5, 0.25), (3 * E, 0.25, 0.5)],
        [(E, -0.5, -0.25), (3 * E, -0.25, 0)],
    ),
    "doubler below": (laminate(ply(0.5, "inner"), ply(0.5)), [(E, -0.5, 0.5)], [(E, 0, 0.5)]),
    "doublers on both faces": (
        laminate(ply(0.25, "inner"), ply(0.5), ply(0.25, "inner")),
        [(E, -0.5, 0.5)],
        [(E, -0.25, 0.25)],
    ),
    "bonded flange": (
        laminate(ply(0.5), ply(0.5, "inner", STEEL), marks=[1]),
        [(E, -0.5, 0), (3 * E, 0, 0.5)],
        [(E, -0.5, 0)],
    ),
    "sublaminate dropped": (
        laminate(ply(0.25), ply(0.5, "inner"), ply(0.25), marks=[1, 2]),
        [(E, -0.5, 0.5)],
        [(E, -0.5, 0)],
    ),
    "butt joint": (
        laminate(ply(0.5), ply(0.25, "inner", STEEL), ply(0.25, "outer")),
        [(E, -0.5, 0), (3 * E, 0, 0.25)],
        [(E, -0.5, 0.25)],
    ),
}


def curvatures(loads, stack, shells):
    """Of each half, away from the step and the ends; and the root's reaction."""
    stations = (5, 10, 30, 35)
    read = [ce.Probe(name=f"at{x}", point=(x, B / 2), quantity="slope_x") for x in stations]
    row = end([ROOT], loads, stack, SHELLS[shells], probes=read)
    return [(row["at10"] - row["at5"]) / 5, (row["at35"] - row["at30"]) / 5], reaction(row)


@pytest.mark.slow
@pytest.mark.parametrize("shells", STACKS)
@pytest.mark.parametrize("name", STEPPED)
def test_each_step_bends_with_its_own_rigidity(name, shells):
    stack, *halves = STEPPED[name]
    found, _ = curvatures([COUPLE], stack, shells)
    assert found == approx([20 / rigidity(*half)[0] for half in halves], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("shells", STACKS)
@pytest.mark.parametrize("name", STEPPED)
def test_a_pull_acts_at_the_local_mid_plane(name, shells):
    stack, *halves = STEPPED[name]
    z = (halves[1][0][1] + halves[1][-1][2]) / 2
    pull = ce.Load(region="right", layer="all", force=(50, 0, 0))
    found, root = curvatures([pull], stack, shells)
    expected = [50 * (axis - z) / EI for EI, axis in (rigidity(*half) for half in halves)]
    assert found == approx(expected, rel=0.01, abs=2e-6)
    assert root[4] == approx(-50 * z, abs=1e-3)


@pytest.mark.parametrize("shells", STACKS)
def test_a_stepped_cantilever_has_the_deflection_of_beam_theory(shells):
    stack, *halves = STEPPED["top dropped"]
    row = end([ROOT], [ce.Load(region="right", force=(0, 0, 0.5))], stack, SHELLS[shells])
    inner, outer = (rigidity(*half)[0] for half in halves)
    assert row["w"] == approx(0.5 * L**3 / 24 * (7 / inner + 1 / outer), rel=0.03)


@pytest.mark.parametrize("shells", ["one", "quadratic", "plies"])
def test_a_prescribed_pull_acts_at_the_local_mid_plane(shells):
    pull = Support(region="right", u=0.001)
    root = reaction(end([ROOT, pull], [], STEPPED["top dropped"][0], SHELLS[shells]))
    # The thick half is pulled a quarter of its thickness off its axis.
    assert -root[0] == approx(0.001 * E * B / (L / 2 * (2 + 1 + 12 * 0.25**2)), rel=0.01)
    assert root[4] == approx(-0.25 * root[0], rel=1e-6)


def test_a_probe_reads_the_local_mid_plane():
    stack, _, outer = STEPPED["top dropped"]
    clamp = Support(region="right", type="clamped")
    load = ce.Load(region="left", moment=(0, 20))
    row = end([clamp], [load], stack, probes=probes(30))
    assert row["slope_x"] == approx(-20 * 10 / rigidity(*outer)[0], rel=1e-3)
    assert row["u"] == approx(0, abs=1e-6)


@pytest.mark.parametrize("shells", STACKS)
def test_top_means_the_highest_sublaminate_at_each_place(shells):
    stack = STEPPED["bonded flange"][0]
    everywhere = end([ROOT], [ce.Load(region="all", pressure=0.001)], stack, SHELLS[shells])
    flange = end([ROOT], [ce.Load(region="all", layer=2, pressure=0.001)], stack, SHELLS[shells])
    assert (everywhere["root_fz"], flange["root_fz"]) == approx((0.4, 0.2), rel=1e-4)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"loads": [ce.Load(region="right", layer=2, force=(0, 0, 1))]}, "does not reach"),
        ({"cracks": [ce.Crack(region="outer")]}, r"cracks\.0: interface 1 does not reach"),
        ({"probes": probes(layer=2)}, "is not on layer 2"),
        ({"laminate": laminate(ply(1, "inner"))}, "no ply covers 64 cells"),
    ],
)
def test_what_lies_beside_the_plies_is_refused(keywords, message):
    with pytest.raises(ce.InputError, match=message):
        solve([ROOT], **{"laminate": STEPPED["bonded flange"][0], **keywords})


@pytest.mark.slow
@pytest.mark.parametrize("shells", STACKS)
@pytest.mark.parametrize("weak", [1, 2])
def test_the_weaker_of_two_laws_fails_at_its_strength(weak, shells):
    """A stack pulled apart through its thickness, with no pre-crack."""
    laws = [ce.Bilinear(GIc=0.3, GIIc=0.6, eta=2, tauI=40, tauII=60)] * 2
    laws[weak - 1] = ce.Bilinear(GIc=0.2, GIIc=0.5, criterion="power", alpha=1, tauI=10, tauII=30)
    curve = solve(
        [
            Support(region="all", layer="bottom", type="clamped"),
            Support(region="all", layer="top", type="clamped", w=0.05),
        ],
        laminate=ce.Laminate(
            plies=[ply(0.5)] * 6, interfaces={2: laws[0], 4: laws[1]}, ply_interface=RESIN
        ),
        options=SHELLS[shells],
        planform=ce.rectangle(2, 2, 2, structured=True),
        loading=ce.Loading(steps=10),
        probes=[],
    )
    assert curve.peak_load == approx(10 * 4, rel=0.01)
    assert curve["dissipated_mode_I"][-1] == approx(0.2 * 4, rel=0.01)
    areas = [curve[f"delaminated_area_{mark}"][-1] for mark in (weak, 3 - weak)]
    assert areas == approx([4, 0], abs=1e-6)
