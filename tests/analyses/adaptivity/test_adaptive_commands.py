import re
import shutil

import numpy as np
import pytest
from helpers.command_line import (
    at_equal_steps,
    frame_steps,
    read_curve,
    read_summary,
    setting,
    solve,
    structce,
)
from helpers.paths import CASES
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.analytical import analytical_curve
from dolfinx_structce.output.sweep_table import Outcome

SMALL = ("specimen.width=12", "loading.steps=20", "output.frames=5")


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    path = tmp_path_factory.mktemp("adaptive") / "dcb.toml"
    path.write_text((CASES / "dcb.toml").read_text().replace("[mesh]\nsize = 5.0\n", ""))
    return path


@pytest.fixture(scope="module")
def whole(case):
    solve(case, SMALL, case.with_name("whole"))
    return case.with_name("whole")


@pytest.mark.slow
def test_each_frame_has_the_mesh_of_its_step(whole):
    summary, steps = read_summary(whole), frame_steps(whole)
    refinements = summary["refinements"]
    assert len(refinements) > 1 and summary["triangles"] == refinements[-1]["triangles"]
    assert not summary["warnings"] and (whole / "report.html").exists()
    heads = [(whole / f"fields/layers_{step:06.0f}.vtu").read_bytes()[:2000] for step in steps]
    cells = [int(re.search(rb'NumberOfCells="(\d+)"', head)[1]) for head in heads]
    assert cells == sorted(cells) and cells[0] < cells[-1]
    assert cells[-1] % summary["triangles"] == 0


@pytest.mark.slow
def test_a_sweep_counts_the_refinements(whole):
    outcome, summary = Outcome({}), read_summary(whole)
    outcome.read(summary)
    assert outcome.figures["refinements"] == len(summary["refinements"])


@pytest.mark.slow
def test_a_run_resumes_across_refinements_on_other_ranks(case, whole, tmp_path):
    solve(case, [*SMALL, "loading.displacement=2.4", "loading.steps=12"], tmp_path)
    before = len(read_summary(tmp_path)["refinements"])
    result = structce("solve", case, "--out", tmp_path, "--resume", *setting(*SMALL), ranks=3)
    assert result.returncode == 0, result.stderr
    assert 0 < before < len(read_summary(tmp_path)["refinements"])
    resumed, expected = (at_equal_steps(read_curve(f), 4, 20) for f in (tmp_path, whole))
    for name in ("load", "dissipated_energy", "external_work"):
        assert resumed[name] == approx(expected[name], 0.005)
    frame_steps(tmp_path)
    first, again = (np.load(f / "growth.npz")["passage"][1] for f in (whole, tmp_path))
    assert len(again) == approx(len(first), 0.05) and again.min() == first.min()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "message"),
    [(["mesh.size=5"], "mesh.adapt was true"), (["specimen.width=20"], "the mesh had")],
)
def test_a_changed_model_does_not_resume(case, whole, tmp_path, change, message):
    folder = shutil.copytree(whole, tmp_path / "run")
    with pytest.raises(ce.InputError, match=message):
        solve(case, [*SMALL, *change], folder, resume=True)


@pytest.mark.slow
def test_a_refused_checkpoint_leaves_the_first_mesh(case, whole, tmp_path):
    changed = ce.load_case(case, [*SMALL, "interfaces.resin.eta=2"])
    problem = ce.Problem(changed.build_model())
    first = len(problem.u.x.array)
    with pytest.raises(ce.InputError, match="eta was"):
        problem.solve(changed.loading, shutil.copytree(whole, tmp_path / "run"), resume=True)
    assert len(problem.u.x.array) == first


def test_a_size_is_needed_only_where_the_mesh_does_not_adapt(case):
    assert ce.load_case(case).build_model().adapt
    assert not ce.load_case(case, ["mesh.size=5"]).build_model().adapt
    with pytest.raises(ce.InputError, match=r"mesh\.size.*mesh\.adapt"):
        ce.load_case(case, ["mesh.adapt=false"])


@pytest.mark.slow
def test_an_assessment_with_no_mesh_gives_the_onset_of_beam_theory(case):
    loaded = ce.load_case(case, ["loading.displacement=1"])
    problem = ce.Problem(model := loaded.build_model())
    theory = analytical_curve(loaded.specimen, model.laminate, 4)
    assert problem.assess(loaded.loading).onset_factor == approx(theory.critical_displacement, 0.1)
