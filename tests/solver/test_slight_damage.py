"""Slight damage outside the window gives the equilibrium that Newton finds on the whole model."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from support import CASES, ROOT, mpirun

import dolfinx_structce as ce
from dolfinx_structce.elements.pairs import INTACT
from dolfinx_structce.problem import simulation_of
from dolfinx_structce.solver import slight_damage

pytestmark = pytest.mark.filterwarnings("ignore::dolfinx_structce.ModelWarning")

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
        interfaces, equilibrium = simulation.system.interfaces, simulation.analysis.equilibrium
        for row in problem.steps(UP_AND_DOWN):
            if row["step"]:
                damaged = (interfaces.pairs["base"] != INTACT) & ~interfaces.cracked
                count = np.count_nonzero(damaged & ~equilibrium.window.holds)
                outside = max(outside, interfaces.sheets.total(count))
        return problem.curve, outside


@cache
def whole():
    return solve("solver.condense=false")[0]


def check(*overrides):
    curve, outside = solve(*overrides)
    for name in ("load", "dissipated_energy"):
        assert curve[name] == approx(whole()[name], rel=2e-4, abs=1e-6)
    return outside


def test_free_edges_take_damage_outside_the_window():
    assert check() > 20


def test_they_do_so_across_a_seam_between_ranks():
    code = "from solver.test_slight_damage import check; assert check() > 20"
    result = mpirun(2, "-m", "mpi4py", "-c", code, cwd=ROOT / "tests")
    assert result.returncode == 0, result.stderr


def test_the_window_takes_in_what_does_not_settle(monkeypatch):
    settled = check()
    monkeypatch.setattr(slight_damage, "_MOST_ROUNDS", 1)
    assert check() < settled
