"""Two or three cells on one edge give the same on all ranks as on one."""

import sys
import warnings
from pathlib import Path

from mpi4py import MPI

import numpy as np

import dolfinx_structce as ce
from dolfinx_structce.mesh.planform import Region

warnings.simplefilter("ignore")
ply = ce.Ply(material=ce.Isotropic(E=70000, nu=0.3, alpha=1e-5), thickness=0.2)
glue = ce.Bilinear(GIc=0.2, GIIc=0.5, eta=2, tauI=30, tauII=60)
points = np.array([[0, 0, 0], [4, 0, 0], [2, 4, 1], [2, -1, 4], [2, -4, -1]], dtype=float)
triangles = np.array([[0, 1, 2], [1, 0, 3], [1, 0, 4]])
regions = {"root": Region(1, np.array([[0, 2]])), "tip": Region(0, np.array([3]))}

for count, geometry in ((2, "linear"), (2, "nonlinear"), (3, "linear")):
    model = ce.Model(
        ce.Planform(points[: count + 2], triangles[:count], regions),
        ce.Laminate(plies=(ply, ply), interfaces={1: glue}),
        supports=[
            ce.Support(region="root", type="clamped", name="root"),
            ce.Support(region="tip", type="simply_supported"),
        ],
        loads=[ce.Load(region="all", pressure=0.1)],
        environment=ce.Environment(temperature=10),
    )
    rows = []
    for comm, out in ((MPI.COMM_SELF, None), (MPI.COMM_WORLD, Path(sys.argv[1]) / geometry)):
        with ce.Problem(model, ce.ModelOptions(geometry=geometry), comm=comm) as problem:
            curve = problem.solve(ce.Loading(factor=1, steps=1), out)
            for name in ("displacement", "link", "axes"):
                assert np.isfinite(problem.layer_function(name).x.array).all()
            rows.append([curve[name][-1] for name in ("displacement", "strain_energy", "root_mx")])
    np.testing.assert_allclose(*rows, rtol=1e-5)
