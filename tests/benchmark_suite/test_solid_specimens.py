"""Whole specimens of solids against beam theory, and the command."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from helpers.paths import CASES

import dolfinx_structce as ce
from benchmarks.solid.__main__ import main
from benchmarks.solid.grid import specimen_grid
from benchmarks.solid.run import Run
from benchmarks.solid.system import SolidSystem
from dolfinx_structce.analytical import analytical_curve
from dolfinx_structce.errors import InputError

STRIP = "specimen.width=0.5"


def solve(name, *overrides):
    """Beam theory's curve, and the solid's displacements and loads."""
    case = ce.load_case(CASES / f"{name}.toml", overrides)
    results = Run(case).solve()
    assert results["status"] == "finished"
    theory = analytical_curve(case.specimen, case.build_laminate())
    return theory, np.array(results["displacement"]), np.array(results["load"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dcb", "enf", "mmb", "slb"])
def test_coarse_specimen_has_the_stiffness_of_beam_theory(name):
    small = "loading.displacement=0.1", "loading.steps=1"
    theory, displacement, load = solve(name, "mesh.size=2.5", *small)
    assert load[-1] / displacement[-1] == pytest.approx(theory.stiffness, rel=0.06)


def test_dcb_is_right_at_half_a_millimetre():
    theory, displacement, load = solve("dcb", "mesh.size=0.5", STRIP)
    assert load.max() == pytest.approx(theory.critical_load, rel=0.02)
    assert theory.growth_error(displacement, load) < 0.05


def test_dcb_is_far_too_strong_when_coarse():
    theory, _, load = solve("dcb", "mesh.size=2.5", STRIP)
    assert load.max() > 1.4 * theory.critical_load


@pytest.mark.slow
def test_a_coarse_mmb_crosses_its_jumps():
    theory, displacement, load = solve("mmb", "mesh.size=5", STRIP)
    assert load[-1] / displacement[-1] < 0.8 * theory.stiffness


@pytest.mark.slow
def test_lever_gives_the_mixed_mode_peak_with_and_without_condensing():
    overrides = "mesh.size=1", STRIP, "loading.displacement=1.5", "loading.steps=30"
    theory, _, load = solve("mmb", *overrides)
    whole = solve("mmb", *overrides, "solver.condense=false")[2]
    assert load.max() == pytest.approx(theory.critical_load, rel=0.05)
    assert (whole.max(), whole[-1]) == pytest.approx((load.max(), load[-1]), rel=5e-3)


def test_mesh_is_fine_only_where_the_crack_runs():
    case = ce.load_case(CASES / "dcb.toml", ["mesh.size=0.5"])
    grid = specimen_grid(case)
    # By beam theory, the crack grows from 30.5 to 51 mm.
    on_path = (grid.x[:-1] >= 30.5) & (grid.x[:-1] < 52)
    assert np.diff(grid.x)[on_path] == pytest.approx(0.5, rel=0.02)
    assert len(grid.x) < 80
    assert np.diff(grid.y) == pytest.approx(0.5)
    assert np.diff(specimen_grid(case, width_size=5).y) == pytest.approx(5)


def test_several_ranks_are_refused():
    grid = specimen_grid(ce.load_case(CASES / "dcb.toml"))
    with pytest.raises(InputError, match="one rank"):
        SolidSystem(grid, comm=SimpleNamespace(size=2))


def command(path, *overrides):
    settings = [word for override in overrides for word in ("--set", override)]
    return main([str(CASES / "dcb.toml"), *settings, "--width-size", "25", "--json", str(path)])


def test_command_writes_and_prints_each_step(tmp_path, capsys):
    assert command(tmp_path / "run.json", "loading.displacement=1", "loading.steps=4") == 0
    results = json.loads((tmp_path / "run.json").read_text())
    assert set(results) == {
        "status",
        "dofs",
        "iterations",
        "factorisations",
        "solve_seconds",
        "displacement",
        "load",
    }
    assert results["status"] == "finished"
    assert results["displacement"] == pytest.approx([0, 0.25, 0.5, 0.75, 1])
    assert len(capsys.readouterr().out.splitlines()) == 5


def test_command_keeps_its_curve_if_it_cannot_converge(tmp_path, capsys):
    starved = "mesh.size=1", "solver.max_iterations=1", "solver.max_cuts=1"
    assert command(tmp_path / "run.json", *starved) == 3
    results = json.loads((tmp_path / "run.json").read_text())
    assert results["status"] == "not converged"
    assert 0 < results["displacement"][-1] < 4
    assert "no equilibrium" in capsys.readouterr().err


def test_command_names_bad_input(tmp_path, capsys):
    assert (
        command(tmp_path / "run.json", "laminate.layup=[0_8//0_8//0_8]", "specimen.interface=1")
        == 2
    )
    assert "one // mark" in capsys.readouterr().err
