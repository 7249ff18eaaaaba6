"""A strip on an elastic foundation that is written in UFL, pushed down at its free end.

A long beam of rigidity D a unit width, on a foundation of modulus k, under a line force q, has
w = −(2 q β / k) exp(−β x) cos(β x), with β⁴ = k / (4 D) (Hetényi).
"""

from mpi4py import MPI

import numpy as np
import ufl
from dolfinx import fem

import dolfinx_structce as ce

E, thickness, k, q = 70000.0, 2.0, 5.0, 10.0
stations = np.array([0.0, 10.0, 20.0, 30.0, 45.0])

model = ce.Model(
    planform=ce.rectangle(length=120, width=4, size=1, structured=True),
    laminate=ce.Laminate(plies=(ce.Ply(material=ce.Isotropic(E=E, nu=0), thickness=thickness),)),
    supports=(ce.Support(region="right", u=0, v=0),),
    loads=(ce.Load(region="left", line_force=(0, 0, -q)),),
    probes=tuple(ce.Probe(name=f"w{x:g}", point=(x, 2)) for x in stations),
)
problem = ce.Problem(model)

# UFL sees the linear interpolant of w, so the mesh must resolve the length 1 / β.
_, w, _ = ufl.split(problem.u)
_, test_w, _ = ufl.TestFunctions(problem.space)
modulus = fem.Constant(problem.mesh, k)
problem.add_term(modulus * w * test_w * problem.measure("all", layer="bottom"))
curve = problem.solve(ce.Loading(steps=1))

beta = (k / (4 * E * thickness**3 / 12)) ** 0.25
expected = -2 * q * beta / k * np.exp(-beta * stations) * np.cos(beta * stations)
computed = np.array([curve[probe.name][-1] for probe in model.probes])
if MPI.COMM_WORLD.rank == 0:
    print(f"end deflection {computed[0]:.5f} mm, closed form {expected[0]:.5f} mm")
assert np.abs(computed - expected).max() < 0.002 * abs(expected[0])
