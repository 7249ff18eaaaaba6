"""Long cells of a bonded plate bend without locking, though their membrane is linear."""

from mpi4py import MPI

import numpy as np
import pytest
from helpers.materials import RESIN
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.analyses.adaptivity.meshes import first_layout
from dolfinx_structce.discretise.eased_slip import curved_share
from dolfinx_structce.discretise.fine_size import SLACK, fine_sizes
from dolfinx_structce.post.layers import mean_state
from dolfinx_structce.problem import simulation_of

pytestmark = pytest.mark.slow

SIDE, E, NU = 600.0, 70000.0, 0.3
D = E * 2.0**3 / (12 * (1 - NU**2))
LAMINATE = ce.Laminate.from_layup("[0//0]", ce.Isotropic(E=E, nu=NU), 1.0, RESIN)
CLAMPED = [ce.Support(region="boundary", type="clamped")]


def plate(width=SIDE, structured=False, **rest):
    mesh = ce.rectangle(SIDE, width, SIDE / 14, structured=structured)
    return ce.Model(mesh, LAMINATE, adapt=True, **rest)


def first(model, **options):
    return first_layout(model, ce.ModelOptions(**options), ce.SolverOptions(), MPI.COMM_SELF)


@pytest.mark.parametrize(("structured", "geometry"), [(True, "linear"), (False, "nonlinear")])
def test_a_clamped_plate_sags_and_bends_as_timoshenko_says(structured, geometry):
    pressure = 1e-6
    model = plate(
        structured=structured,
        supports=CLAMPED,
        loads=[ce.Load(region="all", pressure=pressure)],
        probes=[ce.Probe(name="sag", point=(SIDE / 2, SIDE / 2))],
    )
    with ce.Problem(model, ce.ModelOptions(geometry=geometry)) as problem:
        sag = -problem.solve(ce.Loading(steps=1))["sag"][-1]
        system = simulation_of(problem).system
        layout, curvatures = system.layout, mean_state(system)[:, 3:5].mean(axis=1)
    centres = layout.planform.points[layout.planform.triangles[system.sheets.triangle]].mean(axis=1)
    central = np.linalg.norm(centres - SIDE / 2, axis=1) < SIDE / 20
    moment = D * (1 + NU) * abs(curvatures[central].mean())
    assert moment == approx(0.0229 * pressure * SIDE**2, rel=0.02)
    assert layout.degree == 1 and layout.size.min() > 3 * layout.locking_size
    assert sag == approx(0.001265 * pressure * SIDE**4 / D, rel=0.02)


def test_a_narrow_part_keeps_the_quadratic_membrane():
    assert first(plate(width=SIDE / 7)).degree == 2


@pytest.mark.parametrize("fine_size", [None, 20.0])
def test_cells_that_may_take_damage_keep_the_whole_slip(fine_size):
    flaw = {"flaw": ce.Circle(center=(SIDE / 2, SIDE / 2), radius=40)}
    mesh = ce.rectangle(SIDE, SIDE, SIDE / 14, regions=flaw)
    model = ce.Model(mesh, LAMINATE, [ce.Crack(region="flaw")], adapt=True, fine_size=fine_size)
    layout = first(model, membrane="linear")
    share, fine = curved_share(layout), layout.size <= SLACK * fine_sizes(layout).max()
    assert fine.any() and (share[fine] == 1).all() and share.min() < 0.7


def test_a_fixed_mesh_is_not_eased():
    model = ce.Model(ce.rectangle(SIDE, SIDE, SIDE / 14), LAMINATE)
    assert (curved_share(first(model, membrane="linear")) == 1).all()
