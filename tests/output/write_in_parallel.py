"""Run under mpirun: write a frame of each of two models, then fail on one rank."""

import sys
from pathlib import Path

from mpi4py import MPI

import pytest
from helpers.element_rig import TRIANGLE
from helpers.solved_models import STRIP, peeled

import dolfinx_structce as ce
from dolfinx_structce.output.paraview.series import FieldSeries
from dolfinx_structce.output.pictures.interface_pictures import draw_interfaces
from dolfinx_structce.post.functions import interface_function, ply_function
from dolfinx_structce.post.points import interface_points

out, comm = Path(sys.argv[1]), MPI.COMM_WORLD
# One triangle leaves a rank with no cells.
for name, planform in (("beam", STRIP), ("single", TRIANGLE)):
    system = peeled(planform, comm)._system
    series = FieldSeries(system, out / name, ce.OutputOptions(), [(1, 1.0)])
    series.write(2, 2.0)
    draw_interfaces(system, out / name, name)
    interface_function(system, "traction"), ply_function(system, "stress", 1)
    area = comm.allreduce(interface_points(system)["area"].sum())
    assert area == pytest.approx(system.layout.area.sum())

if comm.rank == 1:
    (out / "single" / "fields" / "plies_000003_rank1.vtu").mkdir()
with pytest.raises(ce.OutputError, match="plies_000003_rank1"):
    series.write(3, 3.0)
