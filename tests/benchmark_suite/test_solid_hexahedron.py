"""The incompatible-mode hexahedron against closed forms."""

from itertools import product

import numpy as np
import pytest
from helpers.materials import T300

import dolfinx_structce as ce
from benchmarks.solid.hexahedron import ply_stiffness, stiffness
from dolfinx_structce.model.lamination import abd, rotated_stiffness

CUBE = np.array([(i, j, k) for k, j, i in product((0, 1), repeat=3)])
ONE_PLY = np.array([-1.0, 1.0])
IN_PLANE = np.ix_([0, 1, 5], [0, 1, 5])


def ply(angle, thickness=1.0):
    return ce.Ply(material=T300, thickness=thickness, angle=angle)


def energy(K, u):
    return u.T.ravel() @ K @ u.T.ravel() / 2


def test_rotated_ply_agrees_with_laminate_theory():
    compliance = np.linalg.inv(ply_stiffness(ply(30)))
    assert np.linalg.inv(compliance[IN_PLANE]) == pytest.approx(rotated_stiffness(ply(30)))
    # Transverse shear (yz, xz) along the fibres meets G13 alone.
    along = np.array([np.sin(np.pi / 6), np.cos(np.pi / 6)])
    assert compliance[3:5, 3:5] @ along == pytest.approx(along / T300.G13)


def test_exactly_six_rigid_modes():
    corners = CUBE + np.random.default_rng(1).uniform(-0.2, 0.2, (8, 3))
    values = np.linalg.eigvalsh(stiffness(corners, ONE_PLY, ply_stiffness(ply(30))[None]))
    assert np.abs(values[:6]).max() < 1e-12 * values[-1]
    assert values[6] > 1e-4 * values[-1]


def test_distorted_patch_keeps_a_constant_strain():
    rng, C = np.random.default_rng(2), ply_stiffness(ply(30))
    points = np.array(list(product(range(3), repeat=3)), dtype=float)
    points += rng.uniform(-0.25, 0.25, points.shape) * (points == 1)  # it stays a cube of side 2
    K = np.zeros((81, 81))
    for origin in CUBE:
        nodes = (origin + CUBE) @ [9, 3, 1]
        dofs = (27 * np.arange(3)[:, None] + nodes).ravel()
        K[np.ix_(dofs, dofs)] += stiffness(points[nodes], ONE_PLY, C[None])
    H = rng.normal(size=(3, 3))
    strain = np.array([*np.diag(H), H[1, 2] + H[2, 1], H[0, 2] + H[2, 0], H[0, 1] + H[1, 0]])
    u = points @ H.T
    forces = (K @ u.T.ravel()).reshape(3, 27)
    assert np.abs(forces[:, 13]).max() < 1e-12 * np.abs(forces).max()  # the inner node
    assert energy(K, u) == pytest.approx(8 * strain @ C @ strain / 2)


@pytest.mark.parametrize("length", [1.0, 50.0])
def test_pure_bending_is_exact_however_slender(length):
    b, h, curvature = 2.0, 0.5, 1e-3
    corners = (CUBE - 0.5) * [length, b, h]
    x, y, z = corners.T
    w = -(x**2 - T300.nu12 * y**2 + T300.nu13 * z**2) / 2
    u = curvature * np.column_stack([x * z, -T300.nu12 * y * z, w])
    K = stiffness(corners, ONE_PLY, ply_stiffness(ply(0))[None])
    assert energy(K, u) == pytest.approx(T300.E11 * b * h**3 / 12 * curvature**2 * length / 2)


def test_plies_in_one_cell_bend_as_their_laminate():
    plies = [ply(angle, 0.25) for angle in (0, 90, 90, 0)]
    corners = (CUBE - 0.5) * [3.0, 2.0, 1.0]
    x, _, z = corners.T
    K = stiffness(corners, np.linspace(-1, 1, 5), np.array([ply_stiffness(p) for p in plies]))
    u = np.column_stack([x * z, 0 * x, -(x**2) / 2])
    assert energy(K, u) == pytest.approx(6 * abd(plies)[3, 3] / 2, rel=2e-3)
