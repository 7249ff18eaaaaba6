"""The onset, the warnings, and what the command writes."""

import csv
import warnings
from dataclasses import replace

import numpy as np
import pytest
import ufl
from helpers.command_line import read_summary, structce
from helpers.materials import RESIN, T300
from helpers.paths import CASES, ROOT
from matplotlib.image import imread
from pytest import approx

import dolfinx_structce as ce
from benchmarks.fronts import CRACK, assessed, closed_angle_plies, compressed_flaw, total
from benchmarks.parts import prepared

STARTER = ce.Strip(x=(0, 20))


def cantilever(constant=0.0, scaled=1.0, layup="[0_8//0_8]"):
    loads = [
        ce.Load(region="left", layer="top", force=(0, 0, force), constant=fixed)
        for force, fixed in ((constant, True), (scaled, False))
        if force
    ]
    return ce.Model(
        ce.rectangle(40, 4, 4, True, {"crack": STARTER}),
        ce.Laminate.from_layup(layup, T300, 0.125, RESIN),
        cracks=CRACK,
        supports=[ce.Support(region="right", type="clamped")],
        loads=loads,
    )


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.5, 60])
@pytest.mark.parametrize("constant", [5, -5])
def test_a_constant_load_shifts_the_onset(constant, factor):
    found = assessed(cantilever(constant), factor)
    assert found.onset_factor == approx(assessed(cantilever()).onset_factor - constant, rel=2e-3)
    assert found.onset["G_over_Gc"] == approx(1, abs=4e-3)
    assert total(found) == approx(total(assessed(cantilever(), constant + factor)), rel=1e-3)


def test_constant_loads_that_suffice_and_loads_that_never_do():
    assert assessed(cantilever(constant=40)).onset_factor == 0
    found = assessed(cantilever(), 0.1, geometry="nonlinear")
    assert found.onset_factor is found.onset is None
    assert found.message == "G stays below Gc up to factor 1."


def test_the_onset_follows_a_toughness_field():
    problem = ce.Problem(cantilever())
    usual = problem.assess(ce.Loading())
    problem.set_fields(toughness=4.0)
    assert problem.assess(ce.Loading()).onset_factor == approx(2 * usual.onset_factor)


def test_a_linear_assessment_warns_of_buckling_before_its_onset():
    with pytest.warns(ce.ModelWarning, match="model.geometry"):
        assessed(compressed_flaw(4), 0.01)


def test_warnings_of_unequal_arms_and_of_a_sharp_peak():
    with pytest.warns(ce.ModelWarning, match="model.sublayers: .* opens between arms of 1.5 and"):
        assessed(cantilever(layup="[0_12//0_4]"))
    regions = {"crack": ce.Strip(x=(0, 4)), "tip": ce.Line(start=(0, 20), end=(0, 24))}
    poked = replace(
        cantilever(),
        planform=ce.rectangle(12, 44, 4, True, regions),
        loads=[ce.Load(region="tip", layer="top", force=(0, 0, 1))],
    )
    with pytest.warns(ce.ModelWarning, match=r"mesh.size: G peaks .* at \(4, 22"):
        assessed(poked)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:model.geometry")
def test_a_peak_that_the_mesh_hides_at_a_free_edge_gets_a_warning():
    """A fine mesh has almost twice this one's G / Gc: see `free_edge_peak` of the benchmarks."""
    with pytest.warns(ce.ModelWarning, match=r"free edge at \(20, 20.* 0.25 mm within 4 mm"):
        assessed(closed_angle_plies())
    wide = replace(cantilever(), planform=ce.rectangle(40, 20, 10, True, {"crack": STARTER}))
    with pytest.warns(ce.ModelWarning, match="too few elements"):
        assessed(wide)
    sides = ce.Support(region=("front", "back"), type="symmetry")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*onset")
        assessed(replace(wide, supports=[*wide.supports, sides]))
        assessed(replace(wide, planform=ce.rectangle(40, 20, 4, False, {"crack": STARTER})))


def test_a_solve_goes_on_after_an_assessment():
    case, problem = prepared("dcb", "specimen.width=5", "specimen.length=60")
    before = problem.assess(case.loading)
    assert not problem.curve and not problem.u.x.array.any()
    whole = problem.solve(ce.Loading(displacement=(2, 2.5), steps=10))
    problem.reset()
    problem.solve(ce.Loading(displacement=2, steps=8))
    u = problem.u.x.array.copy()
    assert total(problem.assess(case.loading)) == approx(total(before))
    assert problem.u.x.array == approx(u)
    rest = problem.solve(ce.Loading(displacement=(2, 2.5), steps=10))
    assert whole["dissipated_energy"][-1] > 1
    for name in ("load", "dissipated_energy"):
        assert rest[name][-1] == approx(whole[name][-1], rel=2e-3)


@pytest.mark.slow
def test_an_onset_is_kept_if_the_last_factor_cannot_be_reached(tmp_path):
    model = replace(cantilever(), loads=[ce.Load(region="left", layer="top", moment=(0, 100, 0))])
    problem = ce.Problem(model, ce.ModelOptions(geometry="nonlinear"))
    with pytest.raises(ce.ConvergenceError, match="no equilibrium"):
        problem.assess(ce.Loading(factor=100), tmp_path)
    summary = read_summary(tmp_path)
    assert summary["status"] == "not_converged" and not problem.curve
    assert summary["onset_factor"] == approx(assessed(model).onset_factor, rel=0.01)


@pytest.mark.slow
def test_refusals():
    problem = ce.Problem(cantilever())
    with pytest.raises(ce.InputError, match="last load factor"):
        problem.assess(ce.Loading(factor=(1, 0)))
    problem.add_term(ufl.inner(problem.u, ufl.TestFunction(problem.space)) * ufl.dx)
    with pytest.raises(ce.InputError, match="add_term"):
        problem.assess(ce.Loading())


@pytest.mark.slow
def test_the_command_on_three_ranks_gives_what_python_gives_on_one(tmp_path):
    changes = "model.geometry=nonlinear", "model.membrane=quadratic", "specimen.length=40"
    settings = [word for change in changes for word in ("--set", change)]
    done = structce("assess", CASES / "dcb.toml", *settings, ranks=3, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    case, problem = prepared("dcb", *changes)
    found, out = problem.assess(case.loading), tmp_path / "dcb_assessment"
    summary = read_summary(out)
    assert summary["status"] == "completed" and done.stdout.count("Growth starts") == 1
    assert summary["onset_factor"] == approx(found.onset_factor, rel=1e-3)
    with (out / "front.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == list(found.front) and rows[0]["interface"] == "1"
    for name in ("x", "y", "z", "length", "GI", "GII", "GIII", "Gc"):
        assert [float(row[name]) for row in rows] == approx(found.front[name], rel=1e-4, abs=1e-7)
    assert found.front["length"].sum() == approx(25)
    assert all(np.ptp(imread(out / f"{name}.png")) > 0.5 for name in ("front", "margin"))


def test_the_guides_example():
    page = (ROOT / "docs/how-to/assess-a-flaw.md").read_text(encoding="utf-8")
    exec(page.split("```python\n")[1].split("```")[0], names := {})
    # By simple beam theory, G = 21 M² / (4 E h³) with the moment per width.
    assert total(names["found"]).mean() == approx(21 * 150**2 / (4 * 70e3 * 8), rel=0.1)
