"""Checkpoints of an earlier release go on as that release would have."""

import json
import shutil

import numpy as np
import pytest
from dolfinx import fem
from helpers.command_line import FIXTURES, read_curve, rewrite, solve, structce
from pytest import approx

import dolfinx_structce as ce

pytestmark = pytest.mark.filterwarnings("ignore:model. ply 2 is a soft core")

# The last load of that release's own unbroken runs.
RELEASED = {"enf": 27.18309, "sandwich": 8.633622}


def stored(name, folder, *overrides):
    shutil.copy(FIXTURES / f"edition_1_{name}.npz", folder / "checkpoint.npz")
    case = ce.load_case(FIXTURES / f"edition_1_{name}.toml", overrides)
    return case, ce.Problem(case.build_model(), case.model, case.solver)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "end"), [("enf", 2.2), ("sandwich", 5.75)])
def test_the_edition_lasts_through_further_checkpoints(tmp_path, name, end):
    case, problem = stored(name, tmp_path, "loading.steps=24")
    early = case.loading.model_copy(update={"until_displacement": end})
    problem.solve(early, tmp_path, case.output, resume=True)
    curve = solve(FIXTURES / f"edition_1_{name}.toml", ["loading.steps=24"], tmp_path, resume=True)
    assert curve["load"][-1] == approx(RELEASED[name], 1e-3)
    assert abs(curve["lost_energy"][-1]) < 0.01 * curve["dissipated_energy"][-1]


@pytest.mark.slow
def test_the_command_line_takes_the_edition_on_other_ranks(tmp_path):
    stored("sandwich", tmp_path)
    case = FIXTURES / "edition_1_sandwich.toml"
    result = structce("solve", case, "--out", tmp_path, "--resume", ranks=2)
    assert "model.edition = 1" in result.stdout, result.stderr
    assert read_curve(tmp_path)["load"][-1] == approx(RELEASED["sandwich"], 1e-3)


@pytest.mark.slow
def test_the_space_stays_and_a_reset_returns_to_the_latest_edition(tmp_path):
    case, problem = stored("enf", tmp_path)
    u, elastic = problem.u, problem.attempt(0.5)["load"]
    problem.solve(case.loading, tmp_path, case.output, resume=True)
    assert problem.u is u and abs(u.x.array).max() > 2
    problem.reset()
    assert problem.attempt(0.5)["load"] == approx(elastic, 1e-9)


@pytest.mark.slow
def test_added_conditions_need_the_edition_named_only_if_the_space_changes(tmp_path):
    def with_condition(name, *overrides):
        case, problem = stored(name, tmp_path, *overrides)
        nothing = np.array([], dtype=np.int32)
        problem.add_bc(fem.dirichletbc(fem.Function(problem.space), nothing))
        rewrite(tmp_path, lambda h, _: h["model"].update({"the number of added conditions": 1}))
        return problem.solve(case.loading, tmp_path, case.output, resume=True)["load"][-1]

    assert with_condition("enf") == approx(RELEASED["enf"], 1e-3)
    with pytest.raises(ce.InputError, match=r"ModelOptions\(edition=1\)"):
        with_condition("sandwich")
    assert with_condition("sandwich", "model.edition=1") == approx(RELEASED["sandwich"], 1e-3)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:model.geometry")
def test_a_mesh_that_adapts_keeps_the_first_mesh_of_its_edition(tmp_path):
    shutil.copy(FIXTURES / "edition_2_plate.npz", tmp_path / "checkpoint.npz")
    curve = solve(FIXTURES / "edition_2_plate.toml", [], tmp_path, resume=True)
    assert curve["load"][-1] == approx(125.59027, 1e-4)  # that release's unbroken run
    assert json.loads((tmp_path / "summary.json").read_text())["dofs"] == 6820


def test_plies_cannot_stop_settling_in_a_resumed_run(tmp_path):
    case, problem = stored("enf", tmp_path, "laminate.settle=false")
    with pytest.raises(ce.InputError, match=r"laminate\.settle was true and is false"):
        problem.solve(case.loading, tmp_path, resume=True)


def test_an_edition_that_is_named_must_be_the_checkpoints(tmp_path):
    case, problem = stored("enf", tmp_path, "model.edition=2")
    with pytest.raises(ce.InputError, match=r"model\.edition was 1 and is 2"):
        problem.solve(case.loading, tmp_path, resume=True)
