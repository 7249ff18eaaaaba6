"""Compare a curved, cracked part on all ranks with the same on one, then leave a rank empty."""

import warnings

from mpi4py import MPI

import numpy as np

import dolfinx_structce as ce
from dolfinx_structce.mesh.planform import Region

CARBON = ce.Orthotropic(E11=139400, E22=10160, nu12=0.3, nu23=0.436, G12=4600, G23=3540)
LAW = ce.Bilinear(GIc=17, GIIc=50, eta=1.6, tauI=300, tauII=600)
WEAK = ce.Bilinear(GIc=0.17, GIIc=0.5, eta=1.6, tauI=0.3, tauII=0.6)

part = ce.Bend(leg=16, width=6, inner_radius=6, thickness=2)
laminate = ce.Laminate.from_layup("[0/30//90/0]", CARBON, 0.5, LAW)
model = ce.Model(
    ce.planform_from_part(part, 2, False, {"crack": ce.Strip(x=(14, 30))}),
    laminate.model_copy(update={"ply_interface": WEAK}),
    cracks=[ce.Crack(region="crack")],
    supports=[ce.Support(region="left", type="clamped")],
    loads=[ce.Load(region="right_leg", pressure=-0.02)],
)
found = []
for comm in (MPI.COMM_WORLD, MPI.COMM_SELF):
    with warnings.catch_warnings(record=True) as caught, ce.Problem(model, comm=comm) as problem:
        warnings.simplefilter("always")
        problem.solve(ce.Loading(steps=1))
        sheets = problem._system.sheets
        values = np.zeros((2, len(model.planform.triangles), 3))
        for ply in (1, 3):
            field = problem.ply_function("interlaminar", ply).x.array.reshape(-1, 3)
            values[sheets.layer, sheets.triangle] += field
    texts = [str(w.message) for w in caught if "between plies" in str(w.message)]
    found.append((comm.allreduce(values), texts))
(shared, texts), (alone, same_texts) = found
assert np.abs(shared - alone).max() < 1e-6 * np.abs(alone).max()
assert len(texts) == 1 and texts == same_texts, (texts, same_texts)

corners, edge = np.array([[0, 0, 0], [4, 0, 1], [0, 4, 0.0]]), Region(1, np.array([[0, 2]]))
single = ce.Model(
    ce.Planform(corners, np.array([[0, 1, 2]]), {"edge": edge}),
    laminate,
    supports=[ce.Support(region="edge", type="clamped")],
    loads=[ce.Load(region="all", pressure=0.1)],
)
with ce.Problem(single) as problem:
    problem.solve(ce.Loading(steps=1))
    field = problem.ply_function("interlaminar", 4).x.array
    assert np.isclose(MPI.COMM_WORLD.allreduce(field.sum()), -0.1)
