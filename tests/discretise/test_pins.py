"""Pins act on the mid-plane and let the section turn, or else say that they do not."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from helpers.beam_strips import (
    BONDED,
    EI,
    METAL,
    ROOT,
    SOLID,
    B,
    H,
    L,
    end,
    probes,
    reaction,
    strip,
)
from helpers.materials import RESIN, T300
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce import Support
from dolfinx_structce.discretise.lay_out import lay_out

pytestmark = pytest.mark.filterwarnings("error:supports", "ignore:mesh.size")

PRESSURE, PULL = ce.Load(region="all", pressure=0.001), ce.Load(region="right", force=(10, 0, 0))
SAG = -5 * 0.001 * B * L**4 / (384 * EI)
SIDEWAYS = Support(region="left_front", v=0)
PIN, ROLLER = Support(region="left", u=0, w=0, name="pin"), Support(region="right", w=0)
BOTH_PINNED = [PIN, Support(region="right", u=0, w=0), SIDEWAYS]
PADDED = ce.Laminate(
    plies=[ce.Ply(material=METAL, thickness=H, region=region) for region in (None, "outer")]
)
UNEVEN = ce.Laminate.from_layup("[0_2]", METAL, [0.3 * H, 0.7 * H], RESIN)
STACKS = {
    "two": (SOLID, {"sublayers": 2}),
    "linear membrane": (SOLID, {"sublayers": 2, "membrane": "linear"}),
    "nonlinear": (SOLID, {"sublayers": 4, "geometry": "nonlinear"}),
    "plies": (UNEVEN, {"layers": "plies"}),
}


def on_surface(laminate):
    """The same plies, which now take the path of parts in space."""
    return laminate.model_copy(update={"direction": (-1.0, 0.0, 0.0)})


def layout(supports, loads=(), laminate=SOLID, cracks=(), **options):
    model = ce.Model(strip(5), laminate, cracks, supports, loads)
    return lay_out(model, ce.ModelOptions(**options))


@pytest.mark.slow
@pytest.mark.parametrize("path", [lambda laminate: laminate, on_surface], ids=["flat", "surface"])
@pytest.mark.parametrize("name", STACKS)
def test_a_stack_turns_freely_between_pins_and_stays_straight_under_a_pull(name, path):
    laminate, options = STACKS[name]
    given = {"laminate": path(laminate), "options": ce.ModelOptions(**options)}
    given |= {"planform": strip(5), "probes": probes(L / 2)}
    assert end(BOTH_PINNED, [PRESSURE], **given)["w"] == approx(SAG, rel=0.01)
    row = end([PIN, ROLLER, SIDEWAYS], [PULL], **given)
    assert reaction(row, "pin")[[0, 2, 4]] == approx([-10, 0, 0], abs=1e-4)
    assert abs(row["w"]) < 0.01 * 10 * H / 4 * L**2 / (16 * EI)  # a pin H / 4 off gives 100 times


@pytest.mark.parametrize("laminate", [PADDED, on_surface(PADDED)], ids=["flat", "surface"])
@pytest.mark.parametrize("sublayers", [1, 3])
def test_a_pin_at_the_thin_end_holds_the_mid_plane_there(laminate, sublayers):
    options = ce.ModelOptions(sublayers=sublayers)
    row = end([PIN, ROLLER, SIDEWAYS], [PULL], laminate, options, planform=strip(5))
    # The roller balances the couple of two forces whose mid-planes lie H / 2 apart.
    assert row["pin_fz"] == approx(-10 * H / 2 / L, rel=1e-5)


def test_a_column_of_two_shells_buckles_at_eulers_load():
    push = ce.Load(region="right", force=(-1, 0, 0))
    model = ce.Model(strip(5), SOLID, supports=[PIN, ROLLER, SIDEWAYS], loads=[push])
    found = ce.Problem(model, ce.ModelOptions(sublayers=2)).buckle(1)
    assert found.loads == approx([np.pi**2 * EI / L**2], rel=0.01)


@pytest.mark.filterwarnings("ignore:model.geometry")  # the tiny u has next to no load
def test_on_a_surface_any_value_pins_bonded_sublaminates():
    supports = [PIN, Support(region="right", u=1e-9, w=0), SIDEWAYS]
    row = end(supports, [PRESSURE], on_surface(BONDED), planform=strip(5), probes=probes(L / 2))
    assert row["w"] == approx(SAG, rel=0.01)


@pytest.mark.parametrize(
    ("laminate", "options", "u", "message"),
    [
        (SOLID, {"sublayers": 3}, 1e-9, "u moves several bonded shells.*slope_x = 0.*a force"),
        (SOLID, {"layers": "plies"}, -1, "u moves several bonded shells"),
        (BONDED, {}, 0, "u = 0 holds several bonded sublaminates.*slope_x = 0.*one layer"),
    ],
)
def test_a_pin_that_clamps_is_warned_of(laminate, options, u, message):
    with pytest.warns(ce.ModelWarning, match=rf"supports\.1: {message}"):
        layout([ROOT, Support(region="right", u=u, w=0)], [], laminate, **options)


def test_an_adapting_model_is_warned_too():
    model = ce.Model(strip(5), BONDED, supports=[PIN, ROLLER, SIDEWAYS], adapt=True)
    with pytest.warns(ce.ModelWarning, match=r"supports\.0: u = 0 holds several"):
        ce.Problem(model)


def test_pins_at_two_mid_planes_of_one_shell_are_warned_of():
    with pytest.warns(ce.ModelWarning, match=r"supports\.0: .* u acts 1 mm off the mid-plane"):
        layout(BOTH_PINNED, laminate=PADDED)


@pytest.mark.parametrize(
    "supports",
    [
        [ROOT, Support(region="right", u=1, slope_x=0)],
        [ROOT, Support(region="right", u=1), Support(region="right", slope_x=0)],
        [ROOT, Support(region="right", type="symmetry", u=1)],
        [ROOT, Support(region="right", v=1, w=0)],
        [Support(region="all", w=0), Support(region="left", u=0, v=0)],
        [Support(region="boundary", w=0), Support(region="left_front", u=0, v=0)],
    ],
    ids=["slope", "slope apart", "mirror", "along a level edge", "level area", "level corner"],
)
def test_where_nothing_can_turn_nothing_is_said_or_moved(supports):
    found = layout(supports, [PULL], BONDED, sublayers=2)
    assert found.stack.planes == approx(found.stack.centres)


def test_each_arm_of_a_crack_is_pinned_at_its_own_mid_plane():
    found = layout([PIN], [PULL], BONDED, [ce.Crack(region="inner")], sublayers=2)
    assert found.stack.planes[0, [0, 2]] == approx([-H / 4, H / 4])


def test_pins_that_carry_nothing_leave_the_specimens_as_they_are():
    laminate = ce.Laminate.from_layup("[0_12//0_12]", T300, 0.125, RESIN)
    model = ce.ENF(length=40, width=5, crack_length=10).model(laminate, 5)
    stack = lay_out(model, ce.ModelOptions(sublayers=2)).stack
    assert stack.planes == approx(stack.centres)
    pulled = lay_out(replace(model, loads=[PULL]), ce.ModelOptions(sublayers=2)).stack
    assert pulled.planes[0, 0] == approx(-0.75)


def test_a_checkpoint_of_edition_2_keeps_its_planes(tmp_path):
    model = ce.Model(strip(5), SOLID, supports=BOTH_PINNED, loads=[PRESSURE], probes=probes(L / 2))
    loading, problem = ce.Loading(steps=2), ce.Problem(model, ce.ModelOptions(sublayers=2))
    early = loading.model_copy(update={"until_displacement": 1e-9})
    with warnings.catch_warnings(action="ignore"):
        old = ce.Problem(model, ce.ModelOptions(sublayers=2, edition=2))
        assert old.solve(early, tmp_path)["factor"][-1] == 0.5
        resumed = problem.solve(loading, tmp_path, resume=True)
    # Pins e = H / 4 off the axis take the share 0.8 × 12 e² / (H² + 12 e²) of the sag away.
    assert resumed["w"][-1] == approx(SAG * (1 - 0.8 * 0.75 / 1.75), rel=0.01)
    problem.reset()
    assert problem.attempt(1)["w"] == approx(SAG, rel=0.01)
