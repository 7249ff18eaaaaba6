"""Conditions start, are kept and are released as the stages say."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.command_line import read_summary
from helpers.staged_parts import (
    ALPHA,
    GEOMETRIES,
    LENGTH,
    WIDTH,
    E,
    bar,
    coupon,
    cured_and_gripped,
    solved,
    stages,
    within,
)
from pytest import approx

import dolfinx_structce as ce

pytestmark = pytest.mark.filterwarnings("ignore:model.geometry")
both_geometries = pytest.mark.parametrize("geometry", GEOMETRIES)

BENDING, STRETCHING = 3 * E * WIDTH / 12 / LENGTH**3, E * WIDTH / LENGTH
GRIPS = [
    ce.Support(region="left", type="clamped", stages="pull", name="left"),
    ce.Support(region="right", type="clamped", u=0.01, stages="pull"),
]
FORCES = [f"left_f{axis}" for axis in "xyz"]


def tip(force, *names, **more):
    return ce.Load(region="right", force=(0, 0, force), stages=names, **more)


def held_in_its_plane(model):
    extra = ce.Support(region="left_back", u=0, stages="cure")
    return replace(model, supports=[*model.supports, extra])


@both_geometries
@pytest.mark.parametrize("radius", [None, 30])
def test_a_part_cured_free_is_gripped_with_no_force(geometry, radius):
    planform = ce.planform_from_part(ce.Panel(length=40, width=20, radius=radius), 5)
    curve = solved(held_in_its_plane(cured_and_gripped(planform, GRIPS)), geometry)
    cure, pull = within(curve, 1), within(curve, 2)
    assert cure["strain_energy"][-1] > 10 and pull["factor"][0] == pull["displacement"][0] == 0
    assert np.abs([pull[name][0] for name in ("load", *FORCES)]).max() < 1e-4 * pull["load"][-1]
    assert pull["strain_energy"][0] == approx(cure["strain_energy"][-1], 1e-6)
    assert abs(curve["lost_energy"][-1]) < 5e-3 * curve["external_work"][-1]
    if geometry == "linear":
        plain = cured_and_gripped(planform, [], 0)
        grips = [grip.model_copy(update={"stages": None}) for grip in GRIPS]
        uncured = solved(replace(plain, supports=grips, stages=()), loading=ce.Loading(steps=1))
        assert pull["load"][-1] == approx(uncured["load"][-1], 1e-3)


@both_geometries
def test_oblique_supports_hold_a_curved_part_where_it_is(geometry):
    planform = ce.planform_from_part(ce.Panel(length=40, width=30, radius=20), 5)
    grips = [
        *GRIPS,
        ce.Support(region="front", type="simply_supported", stages="pull", name="edge"),
    ]
    grips.append(ce.Support(region="back", type="symmetry", stages="pull"))
    grips[1] = ce.Support(region="right", u=0.01, stages="pull")
    pull = within(solved(held_in_its_plane(cured_and_gripped(planform, grips)), geometry), 2)
    edge = np.hypot(pull["edge_fy"], pull["edge_fz"])
    assert max(edge[0], abs(pull["load"][0])) < 1e-4 * pull["load"][-1] < edge[-1]
    assert pull["external_work"][-1] - pull["external_work"][0] == approx(
        pull["strain_energy"][-1] - pull["strain_energy"][0], 1e-2
    )


def test_a_part_that_is_gripped_and_then_cooled_carries_its_shrinkage():
    grip = ce.Support(region="right", u=0.02)
    cooling = ce.Environment(temperature=-50, constant=False, stages="cool")
    cool = within(solved(bar([grip], [], stages("pull", "cool"), environment=cooling)), 2)
    assert cool["load"] == approx(STRETCHING * (0.02 + 50 * ALPHA * LENGTH * cool["factor"]))
    assert cool["displacement"] == approx(0.02)


@both_geometries
def test_a_load_is_kept_and_then_released_while_another_starts(geometry):
    loads = [tip(0.02, "bend", "pull"), ce.Load(region="right", force=(0.01, 0, 0), stages="pull")]
    curve = solved(bar([], loads, stages("bend", "pull", "rest", bend={"factor": 2})), geometry)
    pull, rest = within(curve, 2), within(curve, 3)
    assert pull["w"] == approx(0.04 / BENDING, 2e-3)
    assert pull["load"] == approx(0.01 * pull["factor"])
    assert rest["w"] == approx((1 - rest["factor"]) * 0.04 / BENDING, 2e-3, 1e-6)
    assert rest["load"] == approx(0.01 * (1 - rest["factor"]))


@both_geometries
def test_a_support_lets_go_gradually_and_the_curve_goes_back(geometry):
    prop = ce.Support(region="right", w=0.2, stages="push", name="prop")
    curve = solved(bar([prop], [], stages("push", "free", free={"factor": (2, 1)})), geometry)
    free = within(curve, 2)
    left = np.minimum.accumulate(1 - free["factor"] / 2)
    for column, whole in (("w", 0.2), ("displacement", 0.2), ("prop_fz", 0.2 * BENDING)):
        assert free[column] == approx(whole * left, 1e-3, 1e-6)
    assert free["load"] == approx(free["prop_fz"], abs=1e-9)
    assert abs(curve["external_work"][-1]) < 1e-3 * curve["strain_energy"].max()


@both_geometries
def test_a_constant_load_acts_from_the_start_of_its_stage(geometry):
    loads = [tip(0.01, "a", "b"), tip(0.02, "b", constant=True)]
    curve = solved(bar([], loads, stages("a", "b")), geometry)
    assert within(curve, 2)["w"] == approx(0.03 / BENDING, 1e-3)
    assert curve["external_work"][-1] == approx(curve["strain_energy"][-1], 1e-3)


def test_a_load_that_comes_back_starts_again():
    again = stages("a", "rest", "b", b={"factor": -3})
    curve = solved(bar([], [tip(0.01, "a", "b")], again))
    assert curve["load"][-1] == approx(-0.03)
    assert curve["w"] == approx(curve["load"] / BENDING, 1e-3, 1e-9)


def test_a_release_that_a_stage_leaves_unfinished_goes_on():
    loads = [tip(0.01, "a"), ce.Load(region="right", force=(7, 0, 0), stages=("b", "c"))]
    early = {"steps": 4, "until_displacement": 0.49e-3}
    curve = solved(bar([], loads, stages("a", "b", "c", b=early)))
    assert within(curve, 3)["w"] == approx(np.array([0.005, 0.0025, 0]) / BENDING, 1e-3, 1e-9)


def test_a_support_takes_over_from_one_in_the_same_place():
    first = ce.Support(region="right", w=0.2)
    back = ce.Support(region="right", w=-0.5, stages="b")
    curve = solved(bar([first, back], [], stages("a", "b")))
    assert curve["w"] == approx(curve["displacement"]) and curve["w"][-1] == approx(-0.3)
    assert curve["load"] == approx(BENDING * curve["w"], 1e-3)


SPECIMENS = {
    "dcb": (ce.DCB(length=100, width=5, crack_length=30), 2.2, 1.3),
    "enf, just before its jump": (ce.ENF(length=100, width=5, crack_length=20), 2.0, 1.0),
    "mmb": (ce.MMB(length=100, width=5, crack_length=25, lever=41), 1.0, 1.5),
}


@pytest.mark.slow
@both_geometries
@pytest.mark.parametrize("name", SPECIMENS)
def test_two_stages_that_continue_a_loading_equal_it(geometry, name):
    specimen, first, second = SPECIMENS[name]
    model = coupon(specimen, first, second, size=2.5)
    staged = solved(model, geometry)
    whole = solved(
        replace(model, stages=()), geometry, ce.Loading(displacement=first + second, steps=16)
    )
    assert staged["displacement"][-1] == approx(first + second) and whole.first_growth
    assert staged.peak_load == approx(whole.peak_load, 5e-3)
    assert len(staged.jumps) == len(whole.jumps)
    for column in ("load", "delaminated_area", "dissipated_energy"):
        assert staged[column][-1] == approx(whole[column][-1], 1e-2)


@pytest.mark.slow
def test_a_reopened_crack_grows_again_at_the_load_at_which_it_stopped(tmp_path):
    model = coupon(ce.DCB(length=70, width=5, crack_length=30), 2, -2, 3, size=2.5, steps=10)
    with ce.Problem(model) as problem:
        curve = problem.solve(None, tmp_path, ce.OutputOptions(frames=0))
    assert within(curve, 3)["load"].max() == approx(within(curve, 1)["load"][-1], 5e-3)
    summary = read_summary(tmp_path)
    assert curve.first_growth == summary["first_growth"] and curve.first_growth["stage"] == "0"
    assert curve.peak_load == summary["peak_load"]


def test_the_peak_load_leaves_out_stages_of_other_units():
    loads = [ce.Load(region="right", moment=(0, 5, 0), stages="a"), tip(0.01, "b")]
    assert solved(bar([], loads, stages("a", "b"))).peak_load == approx(0.01)


@pytest.mark.slow
def test_a_mesh_adapts_in_later_stages_and_while_a_support_lets_go():
    model = coupon(ce.DCB(length=150, width=10, crack_length=30), 1, size=None)
    whole = solved(replace(model, stages=()), loading=ce.Loading(displacement=5, steps=10))
    top, *others = model.supports
    supports = [
        top.model_copy(update={"stages": ("hold", "open")}),
        top.model_copy(update={"stages": ("open",)}),
        *(each.model_copy(update={"w": each.w and 0.0}) for each in others),
        ce.Support(region="right_back", layer="bottom", w=0.01, stages="hold"),
    ]
    staged = replace(
        model, supports=supports, stages=stages("hold", "open", open={"factor": 4, "steps": 8})
    )
    with ce.Problem(staged) as problem:
        dofs = len(problem.u.x.array)
        curve = problem.solve()
        assert len(problem.u.x.array) > dofs
    assert curve["load"][-1] == approx(whole["load"][-1], 2e-2)
    assert abs(curve["lost_energy"][-1]) < 0.02 * curve["dissipated_energy"][-1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"loads": [tip(1, "pul")]}, r"loads\.0\.stages: unknown stage 'pul'; did you mean 'pull'"),
        ({"stages": ()}, r"loads\.0\.stages: there is no stage 'pull'"),
        ({"stages": stages("pull", "pull")}, r"stages\.1\.name: two stages are named 'pull'"),
        (
            {"supports": [ce.Support(region="left", type="clamped", stages="cure")]},
            "can move as a rigid body in stage 'pull': translation along x",
        ),
        (
            {
                "supports": [
                    ce.Support(region="left", type="clamped"),
                    ce.Support(region="front", w=1, stages="pull"),
                ]
            },
            r"supports\.1 and supports\.0 prescribe different values .* in stage 'pull'",
        ),
    ],
)
def test_bad_stages_are_refused_before_anything_is_solved(change, message, tmp_path):
    with pytest.raises(ce.InputError, match=message):
        model = replace(bar([], [tip(1, "pull")], stages("cure", "pull")), **change)
        ce.Problem(model).solve(out=tmp_path / "results")
    assert not (tmp_path / "results").exists()


def test_what_has_one_load_factor_refuses_stages():
    problem = ce.Problem(bar([], [tip(1, "b")], stages("a", "b")))
    for call in (lambda: problem.attempt(1), lambda: problem.residual):
        with pytest.raises(ce.InputError, match="this model has stages"):
            call()
    with pytest.raises(ce.InputError, match="loading: the model has stages"):
        problem.solve(ce.Loading(factor=2))


def test_a_stage_that_changes_nothing_is_doubted():
    with pytest.warns(ce.Finding, match="nothing starts or is released in stage 'b'"):
        ce.Problem(bar([], [ce.Load(region="right", force=(0, 0, 1))], stages("a", "b")))


def test_a_probe_may_still_be_named_stage():
    model = bar([], [ce.Load(region="right", force=(0, 0, 0.01))], ())
    curve = solved(replace(model, probes=[ce.Probe(name="stage", point=(LENGTH, 0))]))
    assert curve["stage"][-1] == approx(0.01 / BENDING, 1e-3)
