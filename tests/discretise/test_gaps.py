"""Plies that keep their heights, and the warning where they settle in doubt."""

import numpy as np
import pytest
from helpers.beam_strips import METAL, ROOT, SHELLS, B, E, end, rigidity
from helpers.materials import RESIN, T300
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.checks.layout import check_layout
from dolfinx_structce.discretise.lay_out import lay_out

pytestmark = pytest.mark.filterwarnings("ignore:mesh.size")

GLUE = ce.Isotropic(E=3000, nu=0.35)


def ply(region=None, thickness=0.5, material=T300):
    return ce.Ply(material=material, thickness=thickness, region=region)


def laminate(plies, marks=(), settle=None):
    return ce.Laminate(plies=plies, interfaces=dict.fromkeys(marks, RESIN), settle=settle)


def metal(marks=()):
    plies = [ply(region, material=METAL) for region in (None, "inner", None)]
    return laminate(plies, marks, settle=False)


def test_one_shell_keeps_the_lever_across_its_gap():
    read = [ce.Probe(name=f"at{x}", point=(x, B / 2), quantity="slope_x") for x in (30, 35)]
    row = end([ROOT], [ce.Load(region="right", moment=(0, -20))], metal(), probes=read)
    EI = rigidity((E, -0.75, -0.25), (E, 0.25, 0.75))[0]
    assert (row["at35"] - row["at30"]) / 5 == approx(20 / EI, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("shells", ["one", "original", "sublayers"])
@pytest.mark.parametrize("force", [0.1, -0.1])
def test_shells_across_a_gap_are_neither_joined_nor_in_contact(shells, force):
    spacer = ce.Support(region="inner", type="clamped")
    read = [ce.Probe(name=layer, point=(40, B / 2), layer=layer) for layer in ("top", "bottom")]
    load = ce.Load(region="right", force=(0, 0, force))
    row = end([spacer], [load], metal([1, 2]), SHELLS[shells], probes=read)
    assert row["top"] == approx(force * 20**3 / (3 * rigidity((E, 0, 0.5))[0]), rel=0.02)
    assert row["bottom"] == approx(0, abs=1e-12)


@pytest.mark.slow
def test_a_cut_ply_delaminates_at_the_load_of_the_energy_balance():
    regions = {"a": ce.Strip(x=(0, 29.5)), "b": ce.Strip(x=(30.5, 60))}
    model = ce.Model(
        ce.rectangle(60, 1.5, 1.5, structured=True, regions=regions),
        laminate([ply(), ply(("a", "b")), ply()], [1, 2], settle=False),
        supports=[ROOT, ce.Support(region="right", type="clamped", u=1)],
        probes=[ce.Probe(name="w", point=(30, 0.75))],
    )
    problem = ce.Problem(model)
    curve = problem.solve(ce.Loading(factor=0.35, steps=7, control="arc-length", until_area=25))
    assert curve["load"][-1] == approx(1.5 * np.sqrt(4 * 0.494 * 139400 / (1 - 1 / 1.5)), rel=0.01)
    assert np.abs(curve["w"]).max() < 0.002
    for mark, z in ((1, -0.25), (2, 0.25)):
        x = problem.interface_points(mark)["x"]
        assert x[:, 2] == approx(z) and np.abs(x[:, 0] - 30).min() > 0.5


def part(plies, marks=(), settle=None, **more):
    strips = {
        "lower": (0, 60),
        "upper": (40, 100),
        "start": (0, 20),
        "end": (80, 100),
        "rest": (60, 100),
        "a": (0, 49),
        "b": (51, 100),
        "nearly": (0, 99),
    }
    regions = {name: ce.Strip(x=x) for name, x in strips.items()}
    planform = ce.rectangle(100, 10, 10, structured=True, regions=regions)
    model = ce.Model(planform, laminate(plies, marks, settle), **more)
    check_layout(layout := lay_out(model, ce.ModelOptions()))
    return layout


PARTS = {
    "single lap": ([ply("lower"), ply("upper")], [1], "overhangs"),
    "lap in one shell": ([ply("lower"), ply("upper")], [], "overhangs"),
    "double lap": ([ply("lower"), ply("upper"), ply("lower")], [1, 2], "overhangs"),
    "strap over a butt": ([ply(("start", "end")), ply("all")], [1], None),
    "cut ply": ([ply(), ply(("a", "b")), ply()], [], "gap 2 mm wide"),
    "cut ply in two blocks": ([ply(), ply("a"), ply("b"), ply()], [1, 3], "gap 2 mm wide"),
    "cut ply below the flat one": ([ply("upper"), ply(("a", "b")), ply()], [], "gap 2 mm wide"),
    "two spacers": ([ply(), ply(("start", "end")), ply()], [1, 2], "gap 60 mm wide"),
    "short adhesive": ([ply(), ply("upper", 0.2, GLUE), ply()], [1], "soft layer"),
    "thick spacer": ([ply(), ply("upper", 3), ply()], [1], "more than the part is thick"),
    "ply drop": ([ply(), ply("lower"), ply()], [], None),
    "ply drop between marks": ([ply(), ply("lower"), ply()], [1, 2], None),
    "staggered drops": ([ply(), ply("lower"), ply(), ply("a"), ply()], [], None),
    "thick at both ends": ([ply(), ply(("start", "end")), ply()], [], None),
    "doublers": ([ply("a"), ply(), ply(("start", "end"))], [1, 2], None),
    "covered flange": ([ply(), ply("a"), ply("lower")], [1], None),
    "side by side": ([ply("lower"), ply("rest")], [], None),
}


@pytest.mark.parametrize("name", PARTS)
def test_settling_is_doubted_where_it_makes_another_part(name, recwarn):
    plies, marks, reason = PARTS[name]
    for settle in (True, False):
        part(plies, marks, settle)
    assert not recwarn
    unsaid = part(plies, marks)
    assert len(recwarn) == (reason is not None)
    for warning in recwarn:
        for words in (reason, "laminate.settle = false", "laminate.settle = true"):
            assert words in str(warning.message)
    assert (unsaid.stack.faces == part(plies, marks, True).stack.faces).all()


def test_half_a_gap_is_seen_in_its_mirror():
    mirror = ce.Support(region="right", type="symmetry")
    with pytest.warns(ce.ModelWarning, match="gap 2 mm wide"):
        part([ply(), ply("nearly"), ply()], supports=[mirror])
