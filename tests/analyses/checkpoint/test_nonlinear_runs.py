"""Checkpoints, ranks and exit codes."""

import shutil

import numpy as np
import pytest
from helpers.command_line import read_curve, read_summary, setting, structce
from helpers.nonlinear_strips import at, column, film
from helpers.paths import CASES, ROOT
from helpers.running import mpirun
from pytest import approx

import dolfinx_structce as ce
from benchmarks.nonlinear.models import nonlinear

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_doubts")]

BARE = ce.OutputOptions(frames=0)
WHOLE = ce.Loading(factor=3.8, steps=4)
RESUME = """
import sys
sys.path[:0] = ["tests", "."]
from analyses.checkpoint.test_nonlinear_runs import BARE, WHOLE, film, nonlinear
with nonlinear(film()) as problem:
    problem.solve(WHOLE, sys.argv[1], BARE, resume=True)
"""


@pytest.fixture(scope="module")
def whole():
    return nonlinear(film()).solve(WHOLE)


@pytest.mark.parametrize(("ranks", "end"), [(2, 0.5), (3, 0.0)])
def test_other_ranks_resume_buckle_and_grow_alike(tmp_path, whole, ranks, end):
    nonlinear(film()).solve(ce.Loading(factor=end or 0.01, steps=1), tmp_path, BARE)
    done = mpirun(ranks, "-m", "mpi4py", "-c", RESUME, tmp_path, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    curve = read_curve(tmp_path)
    for name in ("w", "delaminated_area", "strain_energy", "bifurcations"):
        assert at(curve, name, [1.9, 3.8]) == approx(at(whole, name, [1.9, 3.8]), 0.003)


@pytest.mark.parametrize("control", ["displacement", "arc-length"])
def test_a_run_resumes_at_and_after_a_bifurcation(tmp_path, control):
    loading = ce.Loading(factor=1.1, steps=2, control=control)
    unbroken = nonlinear(column()).solve(loading)
    crossed = np.flatnonzero(unbroken["bifurcations"])[0]
    for row in (crossed - 1, crossed):
        end = {"until_displacement": 0.99999 * unbroken["displacement"][row]}
        nonlinear(column()).solve(loading.model_copy(update=end), tmp_path / "run", BARE)
        curve = nonlinear(column()).solve(loading, tmp_path / "run", BARE, resume=True)
        for name in ("w", "displacement", "bifurcations"):
            assert curve[name][-1] == approx(unbroken[name][-1], 1e-3)
        shutil.rmtree(tmp_path / "run")


def test_a_checkpoint_keeps_its_geometry_and_its_lift(tmp_path):
    loading = ce.Loading(factor=0.1, steps=1)
    ce.Problem(film()).solve(loading, tmp_path / "linear", BARE)
    with pytest.raises(ce.InputError, match=r"model\.geometry"):
        nonlinear(film()).solve(WHOLE, tmp_path / "linear", BARE, resume=True)
    nonlinear(film()).solve(loading, tmp_path / "flat", BARE)
    with pytest.raises(ce.InputError, match=r"model\.geometry"):
        ce.Problem(film()).solve(WHOLE, tmp_path / "flat", BARE, resume=True)
    with pytest.raises(ce.InputError, match="lift"):
        nonlinear(film(lift=0.01)).solve(WHOLE, tmp_path / "flat", BARE, resume=True)


def test_a_turn_past_the_limit_exits_with_3_and_keeps_the_results(tmp_path):
    turned = 'supports.0={region="left", layer="top", slope_x=1}', "mesh.size=2", "loading.steps=2"
    strong = "interfaces.adhesive={GIc=50, GIIc=50, eta=1, tauI=200, tauII=200}"
    changes = setting(*turned, strong, "output.frames=2", "loading.factor=-4")
    done = structce("solve", CASES / "peel.toml", "--out", tmp_path, *changes)
    assert done.returncode == 3 and "more than 160°" in done.stderr
    assert read_curve(tmp_path)["slope"][-1] == approx(-2.78, 0.015)
    assert read_summary(tmp_path)["status"] == "not_converged"
    assert (tmp_path / "layers.pvd").exists()
