"""The tests whose answers do not depend on the partition, again under MPI."""

from pathlib import Path

import pytest
from helpers.paths import ROOT
from helpers.running import mpirun

pytestmark = pytest.mark.slow

FILES = ("test_transfer.py", "test_regions.py", "test_terms.py", "test_forms.py", "test_fields.py")


TWO_CELLS = """
from mpi4py import MPI
import numpy as np, ufl
from dolfinx import fem, mesh
import dolfinx_structce as ce

ply = ce.Ply(material=ce.Isotropic(E=70000, nu=0, alpha=1e-5), thickness=1)
glue = ce.Bilinear(GIc=0.2, GIIc=0.5, eta=2, tauI=30, tauII=60)
model = ce.Model(
    ce.rectangle(1, 1, 1, structured=True),
    ce.Laminate(plies=(ply, ply), interfaces={1: glue}),
    supports=(ce.Support(region="left_front", type="clamped"), ce.Support(region="left", u=0)),
)
square = mesh.create_unit_square(MPI.COMM_WORLD, 3, 3)
with ce.Problem(model) as problem:
    own, here = (fem.Function(fem.functionspace(m, ("P", 1))) for m in (square, problem.mesh))
    own.x.array[:] = 100
    transfer = ce.Transfer(problem, square)
    transfer(own, here)
    problem.set_fields(temperature=here, toughness=here)
    test = ufl.TestFunction(problem.space)
    problem.add_term(70000 * problem.u[0] * test[0] * problem.measure("right"))
    problem.attempt(0.0)
    assert MPI.COMM_WORLD.allreduce(len(problem.tags().indices) == 0) == 1
    assert not problem.interface_function("damage").x.array.any()
    transfer(problem.u.sub(0).sub(0), own)
    assert np.allclose(own.x.array, 5e-4 * own.function_space.tabulate_dof_coordinates()[:, 0])
"""


def test_a_rank_without_cells_takes_part():
    done = mpirun(3, "-m", "mpi4py", "-c", TWO_CELLS)
    assert done.returncode == 0, done.stdout + done.stderr


def test_on_two_ranks():
    paths = [Path(__file__).with_name(name) for name in FILES]
    options = "-x", "-q", "-n0", "-p", "no:cacheprovider"
    done = mpirun(2, "-m", "mpi4py", "-m", "pytest", *options, *paths, cwd=ROOT)
    assert done.returncode == 0, done.stdout + done.stderr
