"""A checkpoint keeps its stage, its named history and its layout, whatever the rules become."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from helpers.command_line import FIXTURES, read_curve, read_summary, setting, solve, structce
from helpers.staged_parts import coupon, cured_and_gripped
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.analyses.adaptivity import meshes
from dolfinx_structce.discretise import bonds, layout, stack

pytestmark = pytest.mark.filterwarnings("ignore::dolfinx_structce.Finding")
CASE, QUIET = FIXTURES / "format_2.toml", ce.OutputOptions(frames=0)
COLUMNS = ("load", "delaminated_area", "dissipated_friction", "external_work", "stage")
EARLY = "stages.1.until_displacement=4.5"


@pytest.fixture(scope="module")
def whole():
    case = ce.load_case(CASE)
    return ce.Problem(case.build_model()).solve()


def ends_alike(curve, whole):
    return [curve[name][-1] for name in COLUMNS] == approx([whole[n][-1] for n in COLUMNS], 5e-3)


@pytest.mark.slow
def test_the_stored_checkpoint_resumes(tmp_path, whole):
    shutil.copy(FIXTURES / "format_2.npz", tmp_path / "checkpoint.npz")
    assert whole.first_growth and ends_alike(solve(CASE, [], tmp_path, resume=True), whole)


@pytest.mark.slow
def test_a_staged_run_resumes_on_other_ranks(tmp_path, whole):
    first = structce("solve", CASE, "--out", tmp_path, *setting(EARLY), ranks=3)
    assert read_curve(tmp_path)["displacement"][-1] < 5, first.stderr
    second = structce("solve", CASE, "--out", tmp_path, "--resume", ranks=2)
    assert ends_alike(read_curve(tmp_path), whole), second.stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("stages.0.factor=2", r"stages\.0: the run has already left this stage"),
        ("stages.1.factor=6", "has another first target"),
        ("interfaces.resin.friction=0.2", "friction was 0.3 and is 0.2"),
    ],
)
def test_what_has_happened_cannot_be_changed(tmp_path, change, message):
    shutil.copy(FIXTURES / "format_2.npz", tmp_path / "checkpoint.npz")
    with pytest.raises(ce.InputError, match=message):
        solve(CASE, [change], tmp_path, resume=True)


@pytest.mark.slow
def test_a_buckled_surface_resumes_between_its_pivots(tmp_path):
    planform = ce.planform_from_part(ce.Panel(length=40, width=20, radius=60), 5)
    grips = [
        ce.Support(region="left_back", u=0, stages="cure"),
        ce.Support(region="left", type="clamped", stages="pull"),
        ce.Support(region="right", layer="top", type="clamped", u=-0.1, stages="pull"),
        ce.Support(region="front", type="simply_supported", stages="pull"),
    ]
    model = cured_and_gripped(planform, grips)
    options = ce.ModelOptions(geometry="nonlinear", imperfection={"amplitude": 0.1})
    cure, pull = model.stages
    early = replace(model, stages=[cure, pull.model_copy(update={"until_displacement": 0.04})])
    assert ce.Problem(early, options).solve(out=tmp_path, output=QUIET)["factor"][-1] < 1
    resumed = ce.Problem(model, options).solve(out=tmp_path, output=QUIET, resume=True)
    whole = ce.Problem(model, options).solve()
    for column in ("load", "strain_energy", "external_work"):
        assert resumed[column][-1] == approx(whole[column][-1], 1e-4)


def change_the_rules(patch):
    patch.setattr(bonds, "_LEAST_SHEAR_STIFFNESS", 20.0)
    patch.setattr(layout, "_LOCKING", 1e-3)
    patch.setattr(layout, "adaptive_subdivisions", lambda lengths, _: np.full(len(lengths), 5))
    patch.setattr(stack, "_levels", lambda count, _: (np.arange(1, count + 1) / count) ** 2)
    patch.setattr(meshes, "seeds_at_fronts", lambda _: [])


@pytest.mark.slow
@pytest.mark.parametrize(("size", "sublayers"), [(2.5, 1), (5, 2), (None, 1)])
def test_a_run_keeps_its_layout_when_the_rules_change(tmp_path, monkeypatch, size, sublayers):
    model = replace(coupon(ce.DCB(length=80, width=5, crack_length=30), size=size), stages=())
    options = ce.ModelOptions(sublayers=sublayers)
    first, loading = ce.Loading(displacement=2, steps=8), ce.Loading(displacement=(2, 1), steps=12)
    whole = ce.Problem(model, options).solve(loading)
    ce.Problem(model, options).solve(first, tmp_path, QUIET)
    dofs = read_summary(tmp_path)["dofs"]
    change_the_rules(monkeypatch)
    problem = ce.Problem(model, options)
    anew = problem.solve(loading)["load"][-1]
    resumed = problem.solve(loading, tmp_path, QUIET, resume=True)["load"][-1]
    assert resumed == approx(whole["load"][-1], 1e-5) and resumed != approx(anew, 1e-4)
    assert read_summary(tmp_path)["dofs"] == dofs
    problem.reset()
    assert problem.solve(loading)["load"][-1] == approx(anew, 1e-5)
