"""Heat debonds a carbon patch from an aluminium strip, and the debond traps the heat.

The aluminium is heated at x = 0 and loses heat only through the patch. The steady heat problem is
plain DOLFINx on a mesh of its own. Temperature stresses the plies, and damage lowers the
interface's conductance, so each step iterates between the two problems before it commits.

With the mismatch strain e = α₁ T₁ − α₂ T₂, the distance g between the layers' mid-planes,
D = Σ E h³ / 12 and S = Σ 1 / (E h) + g² / D, the bonded strip has the curvature g e / (S D)
(Timoshenko 1925). A long debond releases all of its energy: G = e² / (2 S), with e at the front.
"""

from mpi4py import MPI

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import LinearProblem
from numpy.typing import ArrayLike

import dolfinx_structce as ce

comm = MPI.COMM_WORLD
length, width, precrack, Gc = 90.0, 2.0, 10.0, 0.05
E, h, alpha = np.array([70000.0, 140000.0]), np.array([2.0, 0.5]), np.array([23e-6, 0.5e-6])
g, D = h.sum() / 2, (E * h**3).sum() / 12
S = (1 / (E * h)).sum() + g**2 / D

# The closed forms are for a beam, so the layers neither expand nor contract across the width.
beam = {"nu12": 0, "nu23": 0}
metal = ce.Orthotropic(E11=E[0], E22=E[0], G12=26000, G23=26000, alpha11=alpha[0], **beam)
carbon = ce.Orthotropic(E11=E[1], E22=10000, G12=5000, G23=3500, alpha11=alpha[1], **beam)
plies = ce.Ply(material=metal, thickness=h[0]), ce.Ply(material=carbon, thickness=h[1])
glue = ce.Bilinear(GIc=Gc, GIIc=Gc, eta=1, tauI=16, tauII=16)
regions = {"debond": ce.Strip(x=(0, precrack))}
model = ce.Model(
    planform=ce.rectangle(length, width, size=1.5, structured=True, regions=regions),
    laminate=ce.Laminate(plies=plies, interfaces={1: glue}),
    cracks=(ce.Crack(region="debond"),),
    supports=(ce.Support(region="right", layer="bottom", type="clamped"),),
    probes=tuple(ce.Probe(name=f"slope{x}", point=(x, 1), quantity="slope_x") for x in (30, 70)),
)
problem = ce.Problem(model)

# A uniform temperature bends the bonded strip.
problem.set_fields(temperature=50.0)
row = problem.attempt(0.0)
curvature = (row["slope70"] - row["slope30"]) / 40
expected = g * 50.0 * (alpha[0] - alpha[1]) / (S * D)
if comm.rank == 0:
    print(f"curvature {curvature:.4e} /mm, closed form {expected:.4e} /mm")
assert abs(curvature / expected - 1) < 0.005
problem.roll_back()

# The heat problem, in W, mm and K: the temperatures of the metal and the patch above the air's.
plate = mesh.create_rectangle(comm, [[0, 0], [length, width]], [180, 1])
pair = fem.functionspace(plate, ("Lagrange", 1, (2,)))
damage = fem.Function(fem.functionspace(plate, ("DG", 0)))
heater, film = fem.Constant(plate, 0.0), 5e-5
conductance = 5e-3 * (1 - damage) + 2e-5 * damage
T, v = ufl.TrialFunction(pair), ufl.TestFunction(pair)
conduction = sum(
    k * h[i] * ufl.dot(ufl.grad(T[i]), ufl.grad(v[i])) for i, k in enumerate((0.17, 0.005))
)
hot_end = mesh.locate_entities_boundary(plate, 1, lambda x: np.isclose(x[0], 0))
heat = LinearProblem(
    (conduction + conductance * (T[0] - T[1]) * (v[0] - v[1]) + film * T[1] * v[1]) * ufl.dx,
    ufl.ZeroBaseForm((v,)),
    bcs=[
        fem.dirichletbc(heater, fem.locate_dofs_topological(pair.sub(0), 1, hot_end), pair.sub(0))
    ],
    petsc_options_prefix="heat_",
    petsc_options={"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"},
)

temperature = fem.Function(fem.functionspace(problem.mesh, ("Lagrange", 1)))
problem.set_fields(temperature=temperature)
transfers = [ce.Transfer(problem, plate, layer) for layer in (1, 2)]


def solve_heat() -> float:
    """Heat the layers, given the trial state's damage. Gives the largest change of temperature."""
    before = temperature.x.array.copy()
    transfers[0](problem.interface_function("spent"), damage)
    heat.solve()
    for index, transfer in enumerate(transfers):
        transfer(heat.u.sub(index).collapse(), temperature)
    return comm.allreduce(np.abs(temperature.x.array - before).max(initial=0), MPI.MAX)


def along_strip(x: float, weights: ArrayLike) -> float:
    """A weighted sum of the two temperatures at a distance x."""
    nodes = np.concatenate(comm.allgather(pair.tabulate_dof_coordinates()[:, 0]))
    values = np.concatenate(comm.allgather(heat.u.x.array.reshape(-1, 2) @ weights))
    return float(np.interp(x, np.sort(nodes), values[np.argsort(nodes)]))


for heater.value in np.linspace(110, 130, 11):
    while solve_heat() > 0.05:
        problem.attempt(0.0)
    row = problem.commit()

front = row["delaminated_area"] / width
release_rate = along_strip(front, alpha * [1, -1]) ** 2 / (2 * S)
if comm.rank == 0:
    print(f"the front is at {front:.1f} mm, where G = {release_rate:.4f} N/mm; Gc = {Gc} N/mm")
assert front > 2 * precrack
# The new debond insulates: the temperature jumps far more across it than across the sound bond.
assert along_strip(front - 10, [1, -1]) > 10 * along_strip(front + 20, [1, -1])
assert abs(release_rate / Gc - 1) < 0.03
