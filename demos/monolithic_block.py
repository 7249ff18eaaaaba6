"""A bladder peels a strip from a rigid base: shells and a pressure field in one SNES.

Fluid is pumped into a bladder that fills the pre-crack, of length c. Its pressure p is a second
unknown, on a submesh, with the balance of volume w − k Δp = the pumped height. The model's own
forms are the first diagonal block, and UFL gives the others.

Once the front has left the bladder, the J-integral gives p (w(0) − w(c)) = Gc.
"""

from mpi4py import MPI

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from petsc4py import PETSc

import dolfinx_structce as ce

E, h, Gc, c, width = 70000.0, 1.0, 0.1, 40.0, 1.0
ply = ce.Ply(material=ce.Isotropic(E=E, nu=0), thickness=h)
glue = ce.Bilinear(GIc=Gc, GIIc=Gc, eta=1, tauI=8, tauII=8)
model = ce.Model(
    planform=ce.rectangle(64, width, 1, structured=True, regions={"bladder": ce.Strip(x=(0, c))}),
    laminate=ce.Laminate(plies=(ply, ply), interfaces={1: glue}),
    cracks=(ce.Crack(region="bladder"),),
    supports=(ce.Support(region="all", layer="bottom", type="clamped"),),
    probes=(ce.Probe(name="w0", point=(0, 0)), ce.Probe(name="wc", point=(c, 0))),
)
problem = ce.Problem(model)
comm = problem.mesh.comm

bladder, to_layers, *_ = mesh.create_submesh(
    problem.mesh, 2, problem.tags("bladder", "top").indices
)
p = fem.Function(fem.functionspace(bladder, ("Lagrange", 1)), name="pressure")
pumped, mobility = fem.Constant(problem.mesh, 0.0), fem.Constant(problem.mesh, 1e8)
unknowns = [problem.u, p]

w, test_w = ufl.split(problem.u)[1], ufl.TestFunctions(problem.space)[1]
test_p, dx = ufl.TestFunction(p.function_space), problem.measure("bladder", "top")
lift = -p * test_w * dx
balance = ((w - pumped) * test_p + mobility * ufl.dot(ufl.grad(p), ufl.grad(test_p))) * dx

blocks = [
    [problem.jacobian, ufl.derivative(lift, p)],
    [ufl.derivative(balance, problem.u), ufl.derivative(balance, p)],
]
jacobian = fem.form(blocks, entity_maps=[to_layers])
# A compiled form cannot be added to UFL, so the residual is assembled in two parts.
parts = [[problem.residual, ufl.ZeroBaseForm((test_p,))], [lift, balance]]
residuals = fem.form(parts, entity_maps=[to_layers])

A = petsc.create_matrix(jacobian)
x, b = (petsc.create_vector([f.function_space for f in unknowns], kind="mpi") for _ in range(2))
layout, part = b.getAttr("_blocks"), b.duplicate()


def residual(snes: PETSc.SNES, x: PETSc.Vec, F: PETSc.Vec) -> None:
    """The supports prescribe zeros, so both parts vanish at their dofs."""
    for forms, vector in zip(residuals, (F, part), strict=True):
        petsc.assemble_residual(snes, x, vector, unknowns, forms, jacobian, problem.bcs, layout)
    F.axpy(1.0, part)


snes = PETSc.SNES().create(comm)
snes.setFunction(residual, b)
context = {"u": unknowns, "jacobian": jacobian, "preconditioner": None, "bcs": problem.bcs}
snes.setJacobian(petsc.assemble_jacobian, A, kargs=context)
snes.setTolerances(atol=1e-5, rtol=1e-8)
snes.getLineSearch().setType("basic")
snes.setErrorIfNotConverged(True)
snes.ksp.setType("preonly")
snes.ksp.pc.setType("lu")
snes.ksp.pc.setFactorSolverType("mumps")

for pumped.value in np.linspace(0, 2.2, 23):
    snes.solve(None, x)
    x.ghostUpdate()
    petsc.assign(x, unknowns)
    row = problem.commit()  # only now does the damage become permanent

front = row["delaminated_area"] / width
pressure = comm.allreduce(p.x.array.max(initial=0), MPI.MAX)
expected = Gc / (row["w0"] - row["wc"])
if comm.rank == 0:
    print(f"front at {front:.1f} mm, pressure {pressure:.5f} MPa, J-integral {expected:.5f} MPa")
assert front > c + 8
assert abs(pressure / expected - 1) < 0.01
