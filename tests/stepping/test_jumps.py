"""A jump dissipates what the equilibrium path does, and is one step of the curve."""

import functools
import json

import numpy as np
import pytest
from helpers.jumping_strips import bridge, lifted, peeled, pulled
from helpers.materials import RESIN
from helpers.paths import ROOT
from helpers.running import mpirun, solve_case
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.errors import Interrupted
from dolfinx_structce.problem import simulation_of
from dolfinx_structce.stepping.stepper import Stepper

ENERGIES = ("dissipated_energy", "dissipated_mode_I", "dissipated_mode_II")
PULL = ce.Loading(factor=30, steps=6)


@functools.cache
def solved(model, factor, control="displacement"):
    return ce.Problem(model()).solve(ce.Loading(factor=factor, steps=6, control=control))


def ends(curve, names=(*ENERGIES, "delaminated_area", "load")):
    return {name: curve[name][-1] for name in names}


@pytest.mark.slow
@pytest.mark.parametrize(("model", "factor"), [(lifted, 11), (pulled, 30), (bridge, 200)])
def test_a_jump_dissipates_as_the_path_does(model, factor):
    curve, path = solved(model, factor), solved(model, factor, "arc-length")
    assert ends(curve) == approx(ends(path), rel=0.03)
    assert (np.diff(curve["factor"]) > 0).all()
    assert (np.diff(curve["step"]) == 1).all()
    # The jump releases the area between the two curves.
    work = [np.trapezoid(c["load"], c["displacement"]) for c in (curve, path)]
    assert curve["external_work"][-1] == approx(work[0], rel=1e-3)
    assert curve["lost_energy"][-1] == approx(work[0] - work[1], rel=0.1)


@pytest.mark.slow
def test_equal_arms_jump_at_the_mix_of_beam_theory():
    curve, shear = solved(pulled, 30), 3 / 7
    toughness = RESIN.GIc + (RESIN.GIIc - RESIN.GIc) * shear**RESIN.eta
    energy, area = curve["dissipated_energy"][-1], curve["delaminated_area"][-1] - 600
    assert energy / area == approx(toughness, rel=0.03)
    assert curve["dissipated_mode_II"][-1] / energy == approx(shear, abs=0.02)


@pytest.mark.slow
def test_a_jump_under_a_lever():
    short = "specimen.width=2", "specimen.crack_length=8", "mesh.size=2", "loading.displacement=4"
    curve, path = (
        solve_case("mmb", *short, "loading.steps=8", f"loading.control={control}")[1]
        for control in ("displacement", "arc-length")
    )
    assert curve["lost_energy"][-1] > 0.5 * curve["dissipated_energy"][-1]
    assert ends(curve) == approx(ends(path), rel=0.03)


@pytest.mark.slow
def test_a_jump_at_negative_load_factors_and_fixed_steps():
    problem = ce.Problem(lifted(-1), solver=ce.SolverOptions(adaptive=False))
    curve = problem.solve(ce.Loading(factor=-11, steps=6))
    assert len(curve["step"]) == 7
    assert ends(curve, ENERGIES) == approx(ends(solved(lifted, 11), ENERGIES), rel=0.03)


@pytest.mark.slow
def test_the_secant_iteration_crosses_a_jump_too():
    curve = ce.Problem(pulled(), solver=ce.SolverOptions(iteration="secant")).solve(PULL)
    assert ends(curve) == approx(ends(solved(pulled, 30)), rel=0.03)


@pytest.mark.slow
def test_a_crack_that_runs_off_the_end():
    curve, path = solved(peeled, 20), solved(peeled, 20, "arc-length")
    assert curve["broken_area"][-1] == approx(100)
    assert ends(curve, ENERGIES) == approx(ends(path, ENERGIES), rel=0.05)


@pytest.mark.slow
def test_an_interruption_within_a_jump_leaves_the_state_before_it():
    problem = ce.Problem(pulled())
    simulation, shown = simulation_of(problem), []
    rows = simulation.stepper.rows
    with pytest.raises(Interrupted):
        for row in simulation.march(PULL, lambda: len(rows) > len(shown) + 20):
            shown.append(row)
            u, damage = problem.u.x.array.copy(), problem.interface_points()["damage"]
    assert simulation.stepper.rows == shown
    assert (problem.u.x.array == u).all()
    assert problem.interface_points()["damage"] == approx(damage)
    assert ends(problem.solve(PULL)) == approx(ends(solved(pulled, 30)), rel=0.01)


def test_a_jump_whose_path_is_not_found_is_taken_with_a_warning(monkeypatch):
    def fail(*_):
        raise ce.ConvergenceError("no path")

    monkeypatch.setattr(Stepper, "attempt_dissipation", fail)
    with pytest.warns(ce.ModelWarning, match="its path could not be followed"):
        curve = ce.Problem(pulled()).solve(PULL)
    assert curve["delaminated_area"][-1] == approx(986, rel=0.01)


@pytest.mark.slow
def test_two_ranks_cross_a_jump_alike():
    run = mpirun(2, ROOT / "tests/helpers/jumping_strips.py")
    assert run.returncode == 0, run.stderr
    one = ends(solved(pulled, 30))
    assert {name: json.loads(run.stdout)[name] for name in one} == approx(one, rel=0.01)
