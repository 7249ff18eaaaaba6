"""Slight damage outside the window gives the equilibrium that Newton finds on the whole model."""

import numpy as np
import pytest
from helpers.paths import CASES, ROOT
from helpers.running import mpirun
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.elements.pairs import INTACT
from dolfinx_structce.equilibrium import slight_damage
from dolfinx_structce.problem import simulation_of

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::dolfinx_structce.ModelWarning")]

STACK = (
    "laminate.layup=[0/25/-25//-25/25/0]",
    "laminate.ply_thickness=0.5",
    "specimen.length=100",
    "specimen.crack_length=30",
    "specimen.width=8",
    "mesh.size=4",
    "model.layers=plies",
    "interfaces.weak={GIc=0.34, GIIc=1.286, eta=3.39, tauI=12, tauII=15}",
    "laminate.ply_interface=weak",
    "solver.adaptive=false",
)
UP_AND_DOWN = ce.Loading(
    displacement=[1.9, 1.0], steps=6
)  # short of a jump, whose end is not unique


def solve(*overrides):
    """The curve, and the most damaged pairs that a committed state has had outside its window."""
    case, outside = ce.load_case(CASES / "slb.toml", [*STACK, *overrides]), 0
    with ce.Problem(case.build_model(), case.model, case.solver) as problem:
        simulation = simulation_of(problem)
        interfaces, equilibrium = simulation.system.interfaces, simulation.stepper.equilibrium
        for row in problem.steps(UP_AND_DOWN):
            if row["step"]:
                damaged = (interfaces.pairs["base"] != INTACT) & ~interfaces.cracked
                count = np.count_nonzero(damaged & ~equilibrium.window.holds)
                outside = max(outside, interfaces.sheets.total(count))
        return problem.curve, outside


@pytest.fixture(scope="module")
def whole():
    return solve("solver.condense=false")[0]


@pytest.fixture(scope="module")
def settled():
    return solve()


def assert_same(curve, expected):
    for name in ("load", "dissipated_energy"):
        assert curve[name] == approx(expected[name], rel=2e-4, abs=1e-6)


def test_free_edges_take_damage_outside_the_window(whole, settled):
    curve, outside = settled
    assert_same(curve, whole)
    assert outside > 20


def test_they_do_so_across_a_seam_between_ranks(whole):
    code = (
        "from equilibrium.test_slight_damage import solve; curve, outside = solve(); "
        f"assert outside > 20 and abs(curve['load'] - {whole['load'].tolist()}).max() < 0.01"
    )
    result = mpirun(2, "-m", "mpi4py", "-c", code, cwd=ROOT / "tests")
    assert result.returncode == 0, result.stderr


def test_the_window_takes_in_what_does_not_settle(whole, settled, monkeypatch):
    monkeypatch.setattr(slight_damage, "_MOST_ROUNDS", 1)
    curve, outside = solve()
    assert_same(curve, whole)
    assert outside < settled[1]
