"""Properties of the shell element, alone and in bonded stacks."""

from itertools import permutations

import mpi4py.MPI  # noqa: F401

import numpy as np
import pytest
from dolfinx import fem, mesh
from helpers.element_rig import (
    C12K,
    TRIANGLE,
    build,
    dofs_of,
    grid,
    interpolate,
    residual,
    rigid_motions,
    stiffness,
    uniform_state,
)
from helpers.materials import RESIN

import dolfinx_structce as ce

LAYUPS = ["[30]", "[0/90]", "[20/-55/90/35]", "[20/-55//90/35/0]"]
PATCH = grid(3, 3, 6, 4, distortion=0.3)
SMALL = 1e-6  # keeps the interfaces intact


def laminate(layup, turn=0):
    given = ce.Laminate.from_layup(layup, C12K, 0.25, RESIN if "//" in layup else None)
    plies = [
        ce.Ply(material=C12K, thickness=ply.thickness, angle=ply.angle + turn)
        for ply in given.plies
    ]
    return ce.Laminate(plies=plies, interfaces=given.interfaces)


def wavy(x):
    """A field that no element holds exactly."""
    waves = np.random.default_rng(2).normal(size=(5, 3))
    return SMALL * np.sin(waves @ x + 1)


@pytest.mark.parametrize("layup", LAYUPS)
@pytest.mark.parametrize("planform", [TRIANGLE, PATCH], ids=["triangle", "patch"])
def test_exactly_six_motions_cost_no_energy(element, planform, layup):
    problem = build(planform, laminate(layup), element)
    K = stiffness(problem)
    size = np.abs(K).max()
    assert np.abs(K - K.T).max() < 1e-11 * size
    assert np.abs(K @ rigid_motions(problem).T).max() < 1e-10 * size
    eigenvalues = np.linalg.eigvalsh(K)
    assert np.abs(eigenvalues[:6]).max() < 1e-12 * size
    assert eigenvalues[6] > 1e-7 * size


def test_plate_eigenvalues_match_an_independent_implementation(element):
    ply = ce.Laminate(plies=[ce.Ply(material=C12K, thickness=1.0, angle=30)])
    problem = build(TRIANGLE, ply, element)
    plate = np.flatnonzero(dofs_of(problem, lambda x: np.outer([0, 0, 1, 1, 1], x[0] ** 0)))
    eigenvalues = np.linalg.eigvalsh(stiffness(problem)[np.ix_(plate, plate)])
    expected = [554.021949, 705.178717, 1569.429282, 7819.289621, 21092.828732, 89958.888252]
    assert eigenvalues == pytest.approx([0, 0, 0, *expected], abs=1e-6, rel=1e-9)


@pytest.mark.parametrize("layup", LAYUPS)
def test_patch_holds_constant_strain_and_curvature(element, layup):
    stack = laminate(layup)
    problem = build(PATCH, stack, element)
    problem.mesh.topology.create_connectivity(1, 2)
    rim = fem.locate_dofs_topological(
        problem.space, 1, mesh.exterior_facet_indices(problem.mesh.topology)
    )
    prescribed = fem.Function(problem.space)
    problem.add_bc(fem.dirichletbc(prescribed, rim))
    for state, modulus in zip(SMALL * np.eye(6), np.diag(ce.abd(stack.plies)), strict=True):
        exact = interpolate(problem, uniform_state(state)).x.array.copy()
        prescribed.x.array[rim] = exact[rim]
        row = problem.attempt(1.0)
        assert problem.u.x.array == pytest.approx(exact, abs=1e-8 * SMALL)
        assert row["strain_energy"] == pytest.approx(6 * 4 * modulus * SMALL**2 / 2, 1e-8, 0)


@pytest.mark.parametrize("layup", LAYUPS)
def test_constant_states_couple_as_in_laminate_theory(element, layup):
    stack = laminate(layup)
    problem = build(PATCH, stack, element)
    states = np.array([dofs_of(problem, uniform_state(state)) for state in np.eye(6)])
    found = states @ stiffness(problem) @ states.T / (6 * 4)
    assert found == pytest.approx(ce.abd(stack.plies), abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("layup", LAYUPS[2:])
@pytest.mark.parametrize("angle", [30, 90, 217.3])
def test_turning_the_part_with_its_fibres_changes_nothing(element, layup, angle):
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    R = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])

    def turned(x):
        values = wavy(R.T @ x)
        return [*(R @ values[:3]), *(R[:2, :2] @ values[3:])]

    first = build(PATCH, laminate(layup), element)
    second = build(PATCH.rotated(angle), laminate(layup, angle), element)
    first.u.x.array[:], second.u.x.array[:] = dofs_of(first, wavy), dofs_of(second, turned)
    work = [residual(problem) @ problem.u.x.array for problem in (first, second)]
    assert work[1] == pytest.approx(work[0], 1e-9, 0)
    spectra = [np.linalg.eigvalsh(stiffness(problem))[6:] for problem in (first, second)]
    assert spectra[1] == pytest.approx(spectra[0], rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("layup", LAYUPS[2:])
def test_vertex_order_orientation_and_position_do_not_matter(element, layup):
    def measures(triangles, shift=(0, 0, 0)):
        problem = build(ce.Planform(PATCH.points + shift[:2], triangles), laminate(layup), element)
        K, u = stiffness(problem), dofs_of(problem, lambda x: wavy((x.T - shift).T)) / SMALL
        return [u @ K @ u, *np.linalg.eigvalsh(K)[6:]]

    expected = pytest.approx(measures(PATCH.triangles), rel=1e-7)
    for order in list(permutations(range(3)))[1:]:
        assert measures(PATCH.triangles[:, order]) == expected
    assert measures(np.random.default_rng(3).permuted(PATCH.triangles, axis=1)) == expected
    assert measures(PATCH.triangles, shift=(3000.0, -500.0, 0)) == expected
