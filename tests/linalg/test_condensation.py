"""The rest's factor along a sequence of windows, against NumPy's dense solves."""

from mpi4py import MPI  # noqa: F401  (before PETSc, for the ranks that import this file)

import numpy as np
import pytest
from helpers.paths import CASES, ROOT
from helpers.running import mpirun
from scipy.sparse import csr_array

import dolfinx_structce as ce
from dolfinx_structce.linalg.petsc_options import CONDENSED, PetscOptions
from dolfinx_structce.linalg.rest.multifrontal import Multifrontal
from dolfinx_structce.linalg.rest.schur import PetscInterior
from dolfinx_structce.linalg.window import Window
from dolfinx_structce.problem import simulation_of

STACK = "laminate.layup=[0/45//-45/90]", "laminate.ply_thickness=0.75", "model.layers=plies"
PREFIX = "test_" + CONDENSED


def stack():
    case = ce.load_case(CASES / "dcb.toml", [*STACK, "specimen.width=10", "model.membrane=linear"])
    return ce.Problem(case.build_model(), case.model)


def pairs_near(system, x):
    interfaces, planform = system.interfaces, system.layout.planform
    centres = planform.points[planform.triangles[interfaces.triangle], 0].mean(axis=1)
    return np.flatnonzero(abs(centres - x) < 6)


def check_window(system, interior, x, rng):
    """Solve K u = f on a window and its rest, and see what K itself makes of that u."""
    sheets, free = system.sheets, ~system.fixed[: system.sheets.owned]
    with PetscOptions("test_", {}).active():
        window = Window(system, pairs_near(system, x), PREFIX, interior)
    assert window.condensation is not None
    forces = rng.normal(size=sheets.owned) * free
    starts, columns, values = window.base.getValuesCSR()
    rows = csr_array((values, columns, starts), (len(window.dofs), window.base.size[1])).toarray()
    S, right = (np.concatenate(sheets.comm.allgather(v)) for v in (rows, window.condense(forces)))
    inside = np.linalg.solve(S, right)[slice(*window.base.getOwnershipRange())]
    u = sheets.zeros()
    u[window.dofs] = inside
    window.follow(u, inside, -forces, 0.0)
    window.destroy()
    assert system.times_base(u)[free] == pytest.approx(forces[free], abs=1e-4)


def check_moving_window(kind):
    with stack() as problem:
        system, rng = simulation_of(problem).system, np.random.default_rng(3)
        interior = Multifrontal(system) if kind == "ours" else PetscInterior(system, PREFIX)
        for x in (30, 36, 120, 30):
            check_window(system, interior, x, rng)
        problem.solve(ce.Loading(displacement=3, steps=2))
        system.rebase()  # the damage changes K far from the next window
        check_window(system, interior, 120, rng)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::dolfinx_structce.ModelWarning")
@pytest.mark.parametrize("kind", ["ours", "petsc"])
def test_window_and_rest_together_solve_the_whole_model(kind):
    check_moving_window(kind)


@pytest.mark.slow
def test_they_do_so_with_a_seam_between_ranks():
    code = "from linalg.test_condensation import check_moving_window as f; f('ours'); f('petsc')"
    result = mpirun(3, "-m", "mpi4py", "-c", code, cwd=ROOT / "tests")
    assert result.returncode == 0, result.stderr


@pytest.mark.filterwarnings("ignore::dolfinx_structce.ModelWarning")
def test_a_short_move_of_the_window_keeps_most_of_the_factor():
    with stack() as problem:
        system, rng = simulation_of(problem).system, np.random.default_rng(4)
        interior = Multifrontal(system)
        check_window(system, interior, 30, rng)
        first = interior.operations
        check_window(system, interior, 36, rng)
        assert first < interior.operations < 1.6 * first
