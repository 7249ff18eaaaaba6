"""The public forms, in DOLFINx's own assemblers and solver."""

from mpi4py import MPI

import numpy as np
import pytest
from dolfinx import la
from dolfinx.fem import assemble_vector, petsc
from helpers.coupling_models import SPECIMEN, coupon

import dolfinx_structce as ce

SOFT = ce.Bilinear(GIc=0.17, GIIc=0.494, eta=1.62, tauI=10, tauII=20)
LU = {
    "ksp_type": "preonly",
    "pc_type": "lu",
    "pc_factor_mat_solver_type": "mumps",
    "snes_linesearch_type": "basic",
    "snes_error_if_not_converged": True,
}


def ordinary(problem):
    return petsc.NonlinearProblem(
        problem.residual,
        problem.u,
        J=problem.jacobian,
        bcs=problem.bcs,
        petsc_options_prefix="ordinary_",
        petsc_options=LU | {"snes_atol": 1e-7},
    )


@pytest.mark.slow
def test_an_ordinary_snes_grows_the_same_crack():
    model = SPECIMEN.model(coupon(SOFT), size=2.5)
    own, reference = ce.Problem(model), ce.Problem(model)
    solver = ordinary(own)
    for factor in np.linspace(0, 2, 21):
        own.set_factor(factor)
        solver.solve()
        reference.attempt(factor)
        row, expected = own.commit(), reference.commit()
        for column in ("load", "delaminated_area", "strain_energy", "external_work"):
            assert row[column] == pytest.approx(expected[column], rel=1e-3, abs=1e-9)
    assert row["delaminated_area"] > 1.1 * 30 * SPECIMEN.width
    assert np.allclose(own.u.x.array, reference.u.x.array, atol=1e-4)


def test_the_residual_holds_loads_and_temperature():
    material = ce.Isotropic(E=70000, nu=0.3, alpha=2e-5)
    model = ce.Model(
        planform=ce.rectangle(20, 10, 4),
        laminate=ce.Laminate(plies=(ce.Ply(material=material, thickness=1),)),
        supports=(ce.Support(region="left", type="clamped"),),
        loads=(ce.Load(region="all", pressure=0.1),),
    )
    problem = ce.Problem(model)
    problem.set_fields(temperature=lambda x: 3 * x[0], temperature_gradient=5.0)
    problem.attempt(2.0)
    expected = problem.u.x.array.copy()
    problem.roll_back()
    solver = ordinary(problem)
    problem.set_factor(2.0)
    solver.solve()
    assert np.allclose(problem.u.x.array, expected, atol=1e-8)


@pytest.mark.slow
def test_the_jacobian_is_the_residuals_derivative_in_mixed_mode_softening():
    problem = ce.Problem(ce.SLB(length=80, width=2.5, crack_length=20).model(coupon(SOFT), 2.5))
    assert problem.attempt(1.0)["dissipated_mode_II"] > 0
    u, matrix = problem.u.x, petsc.assemble_matrix(problem.jacobian)
    matrix.assemble()
    direction, product = matrix.createVecs()
    direction.array[:] = np.random.default_rng(1).normal(size=direction.local_size)
    matrix.mult(direction, product)
    start, forces, owned = u.array.copy(), [], direction.local_size
    for step in (1e-8, -1e-8):
        u.array[:owned] = start[:owned] + step * direction.array
        u.scatter_forward()
        vector = assemble_vector(problem.residual)
        vector.scatter_reverse(la.InsertMode.add)
        forces.append(vector.array[:owned].copy())
    error = np.linalg.norm((forces[0] - forces[1]) / 2e-8 - product.array)
    assert MPI.COMM_WORLD.allreduce(error) < 1e-5 * product.norm()


def test_a_lever_has_no_forms():
    specimen = ce.MMB(length=100, width=5, crack_length=25, lever=40)
    with pytest.raises(ce.InputError, match="lever"):
        _ = ce.Problem(specimen.model(coupon(), 5)).residual
