"""The public forms at finite rotations."""

import numpy as np
import pytest
from dolfinx import fem
from dolfinx.fem import petsc
from helpers.materials import RESIN, T300
from helpers.nonlinear_strips import EI, LENGTH, ROOT, strip
from pytest import approx
from scipy.spatial.transform import Rotation

import dolfinx_structce as ce
from benchmarks.nonlinear.models import nonlinear

pytestmark = pytest.mark.usefixtures("no_doubts")


def cracked_stack(**others):
    laminate = ce.Laminate.from_layup("[0/30//45/0/90]", T300, 0.25, RESIN)
    planform = ce.rectangle(3, 1.5, 1.5, True, {"crack": ce.Strip(x=(1.5, 3))})
    return ce.Model(planform, laminate, cracks=[ce.Crack(region="crack")], **others)


def turn(problem, vector):
    """Move the part rigidly. Mid-side dofs stay the mean of their ends, so this is linear in x."""
    rotation = Rotation.from_rotvec(vector).as_matrix()
    normal, moved = rotation[:, 2], rotation - np.eye(3)
    slopes = -normal[:2] * np.arccos(normal[2]) / np.hypot(*normal[:2])
    problem.u.sub(0).interpolate(lambda x: moved[:2] @ x + 1)
    problem.u.sub(1).interpolate(lambda x: moved[2] @ x - 2)
    problem.u.sub(2).interpolate(lambda x: np.outer(slopes, np.ones(x.shape[1])))


def residual(problem):
    return fem.assemble_vector(problem.residual).array


@pytest.mark.parametrize("membrane", ["linear", "quadratic"])
def test_a_rigid_turn_about_any_axis_gives_no_force_and_no_opening(membrane):
    problem = nonlinear(cracked_stack(), membrane=membrane, sublayers=2)
    for axis in np.random.default_rng(0).normal(size=(6, 3)) * [1, 1, 0.5]:
        turn(problem, np.radians(150) * axis / np.linalg.norm(axis))
        assert np.abs(residual(problem)).max() < 1e-7
        assert np.abs(problem.interface_points()["opening"]).max() < 1e-12
        assert np.abs(problem.ply_function("stress", 1).x.array).max() < 1e-7


@pytest.mark.parametrize("membrane", ["linear", "quadratic"])
def test_the_jacobian_is_exact_with_loads_damage_and_contact(membrane):
    loads = [
        ce.Load(region="all", pressure=30),
        ce.Load(region="right", force=(100, 200, 300)),
        ce.Load(region="back", moment=(100, 50)),
        ce.Load(region="front", line_moment=20, layer="bottom"),
        ce.Load(crack_pressure=10),
    ]
    model = cracked_stack(supports=[ROOT], loads=loads)
    problem, random = nonlinear(model, membrane=membrane, sublayers=2), np.random.default_rng(1)
    problem.set_factor(1.0)
    turn(problem, [0.5, -0.9, 0.3])
    u = problem.u.x.array
    u += 0.004 * random.normal(size=len(u))
    points = problem.interface_points()
    softens, broken = (points["spent"] > 0) & (points["spent"] < 1), points["damage"] == 1
    assert softens.any() and (points["opening"][broken, 0] < 0).any()
    matrix, start = fem.assemble_matrix(problem.jacobian).to_dense(), u.copy()
    for direction in random.normal(size=(5, len(u))):
        forces = []
        for step in (1e-8, -1e-8):
            u[:] = start + step * direction
            forces.append(residual(problem))
        error = (forces[0] - forces[1]) / 2e-8 - matrix @ direction
        assert np.linalg.norm(error) < 1e-6 * np.linalg.norm(matrix @ direction)


def test_an_ordinary_snes_rolls_a_strip():
    problem = nonlinear(strip(ce.Load(region="right", moment=(0, -EI / LENGTH))))
    options = {"ksp_type": "preonly", "pc_type": "lu", "snes_linesearch_type": "basic"}
    solver = petsc.NonlinearProblem(
        problem.residual,
        problem.u,
        J=problem.jacobian,
        bcs=problem.bcs,
        petsc_options_prefix="rolling_",
        petsc_options=options | {"snes_error_if_not_converged": True, "snes_atol": 1e-6},
    )
    for angle in np.linspace(0, 1, 11):
        problem.set_factor(angle)
        solver.solve()
        row = problem.commit()
    assert (row["slope_x"], row["w"]) == approx((1, LENGTH * (1 - np.cos(1))), 1e-4)
    assert row["external_work"] == approx(EI / LENGTH / 2, 1e-4)
