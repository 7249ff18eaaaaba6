"""Options from Python reach SNES and its KSP, and do not change the answer."""

from mpi4py import MPI  # noqa: F401 (PETSc needs it loaded)

import pytest
from helpers.coupling_models import SPECIMEN, coupon
from petsc4py import PETSc

import dolfinx_structce as ce

SOFT = ce.Bilinear(GIc=0.17, GIIc=0.494, eta=1.62, tauI=10, tauII=20)
LOADING = ce.Loading(displacement=2, steps=8)

pytestmark = pytest.mark.filterwarnings("error::dolfinx_structce.ModelWarning")


def solved(options, **solver):
    model = SPECIMEN.model(coupon(SOFT), size=2.5)
    problem = ce.Problem(model, solver=ce.SolverOptions(**solver), petsc_options=options)
    problem.solve(LOADING)
    return problem


@pytest.fixture(scope="module")
def load():
    return pytest.approx(solved({}).curve["load"][-1], rel=0.005)


def test_another_line_search(load):
    problem = solved({"snes_linesearch_type": "cp"})
    assert problem.solver.getLineSearch().getType() == "cp"
    assert problem.curve["load"][-1] == load


def test_lu_wins_over_the_cases_option(load):
    problem = solved({"pc_type": "lu"}, petsc={"pc_type": "jacobi"})
    assert problem.solver.ksp.pc.getType() == "lu"
    assert problem.curve["load"][-1] == load


def test_an_iterative_ksp(load):
    options = {"ksp_type": "gmres", "pc_type": "bjacobi", "pc_bjacobi_blocks": 2}
    problem = solved(options | {"sub_pc_type": "lu", "ksp_gmres_restart": 200}, max_cuts=2)
    assert problem.solver.ksp.getType() == "gmres"
    assert problem.solver.ksp.getIterationNumber() > 1
    assert problem.curve["load"][-1] == load


def test_a_bad_option_is_named():
    with pytest.raises(ce.InputError, match=r"pc_type.*magic"):
        solved({"pc_type": "magic"})


def test_an_unused_option_is_named_and_none_stays_in_the_database():
    with pytest.warns(ce.ModelWarning, match="did not use snes_moniter$"):
        solved({"snes_moniter": None, "snes_max_it": 50})
    assert not PETSc.Options("structce_").getAll()
