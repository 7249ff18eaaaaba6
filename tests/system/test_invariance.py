"""No result depends on where a part lies in space."""

from dataclasses import replace

from mpi4py import MPI  # noqa: F401

import numpy as np
import pytest
from dolfinx import fem, la
from helpers.materials import RESIN, T300
from helpers.surface_specimens import TURN, moved, panel, plies, probes, reaction, stiffened, turned
from pytest import approx

import dolfinx_structce as ce
from benchmarks.surfaces.closed_forms import bend_model, wrapped
from benchmarks.surfaces.common import cylinder, mapped, mirror, quiet_problem, solve
from benchmarks.surfaces.linear import hemisphere_model

GEOMETRIES = pytest.mark.parametrize("geometry", ["linear", "nonlinear"])


def stiffness(problem):
    return fem.assemble_matrix(problem.jacobian).to_scipy()


def residual(problem):
    vector = fem.assemble_vector(problem.residual)
    vector.scatter_reverse(la.InsertMode.add)
    return vector.array.copy()


def free_part(name):
    if name == "hemisphere":
        return replace(hemisphere_model(4, True, 1), supports=(), loads=())
    if name == "stack":
        laminate = ce.Laminate.from_layup("[0/45//90/0]", T300, 0.25, RESIN)
        return ce.Model(mapped(cylinder(10, 10, 1.5), 4, 4, True), laminate)
    part = panel(name, 80)
    return ce.Model(part, stiffened())


@pytest.mark.parametrize("name", ["hemisphere", "stack", "T", "hat"])
def test_a_free_part_has_six_rigid_modes(name):
    with quiet_problem(turned(free_part(name)), membrane="linear") as problem:
        K = stiffness(problem).toarray()
    scale = np.diag(K) ** -0.5
    values = np.linalg.eigvalsh(scale[:, None] * K * scale)
    assert np.abs(values[:6]).max() < 1e-13 and values[6] > 1e-8


def pulled_stringer(kind, pull):
    planform = panel(kind, 80)
    corner = planform.points[planform.region("right_back").entities[0]]
    top = "tips" if kind == "T" else "crowns"
    return ce.Model(
        planform,
        stiffened(RESIN.model_copy(update={"tauI": 8, "tauII": 16})),
        supports=[
            ce.Support(region="front", type="clamped", name="clamp"),
            ce.Support(region="left", type="symmetry", name="mirror"),
            ce.Support(region="back", type="simply_supported", name="rest"),
            ce.Support(region=top, u=0, v=0.2 * pull, w=pull, name="grip"),
        ],
        loads=[
            ce.Load(region="skin", layer="bottom", pressure=0.02),
            ce.Load(region="right", layer="all", force=(-30, 5, 2)),
            ce.Load(region="back", moment=(10, 0, 0)),
        ],
        probes=probes(corner),
    )


@pytest.mark.slow
@GEOMETRIES
@pytest.mark.parametrize(("kind", "pull"), [("T", 0.6), ("hat", 0.4)])
def test_a_damaged_panel_turns_with_its_case(kind, pull, geometry):
    model, shift = pulled_stringer(kind, pull), np.array([300.0, -70.0, 20.0])
    straight, oblique = (
        solve(m, ce.Loading(steps=2), geometry=geometry, quadrature=1)
        for m in (model, turned(model, shift=shift))
    )
    assert straight["dissipated_energy"][-1] > 0.002 * straight["strain_energy"][-1]
    for column in ("strain_energy", "dissipated_mode_I", "dissipated_mode_II", "load"):
        assert oblique[column][-1] == approx(straight[column][-1], rel=1e-3), column
    assert moved(oblique) == approx(TURN @ moved(straight), abs=1e-4 * pull)
    total = sum(reaction(straight, s.name) for s in model.supports) @ TURN.T
    total[1] += np.cross(shift, total[0])
    assert sum(reaction(oblique, s.name) for s in model.supports) == approx(total, rel=2e-3)
    assert reaction(oblique, "rest")[0] == approx(TURN @ reaction(straight, "rest")[0], rel=2e-3)


@pytest.mark.slow
@GEOMETRIES
def test_a_bend_turns_with_its_mirrors_and_hoop_fibres(geometry):
    material = T300.model_copy(update={"alpha22": 3e-5})
    model = bend_model(
        wrapped("[0/30//90/0]", 0.5, material),
        loads=[ce.Load(region="right", layer="all", line_moment=-60)],
        environment=ce.Environment(temperature=-50, temperature_gradient=5),
    )
    straight, oblique = (solve(m, geometry=geometry) for m in (model, turned(model)))
    for column in ("strain_energy", "displacement"):
        assert oblique[column][-1] == approx(straight[column][-1], rel=1e-5)


def test_buckling_factors_turn_with_the_case():
    model = ce.Model(
        panel("hat", 80),
        stiffened(),
        supports=[ce.Support(region="left", type="clamped"), mirror("front")],
        loads=[ce.Load(region="right", layer="all", force=(-100, 0, 0))],
    )
    factors = []
    for placed in (model, turned(model)):
        with quiet_problem(placed, quadrature=1) as problem:
            factors.append(problem.buckle(2).factors)
    assert factors[1] == approx(factors[0], rel=1e-5)


@pytest.mark.slow
@GEOMETRIES
@pytest.mark.parametrize("R", [TURN, np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0.0]])])
def test_a_flat_plate_is_the_same_in_any_plane(R, geometry):
    flat = ce.rectangle(40, 20, 5, regions={"pad": ce.Strip(x=(0, 15))})
    model = ce.Model(
        flat,
        ce.Laminate(plies=plies((0, 30, 90, -45)) + plies((60,), "pad")),
        supports=[ce.Support(region="left", type="clamped"), mirror("front")],
        loads=[
            ce.Load(region="right", force=(20, 3, 1)),
            ce.Load(region="right_back", moment=(4, -6, 0)),
            ce.Load(region="pad", pressure=0.01),
        ],
        probes=probes((33, 12, 0)),
    )
    plain, placed = (solve(m, geometry=geometry) for m in (model, turned(model, R)))
    assert moved(placed) == approx(R @ moved(plain), rel=1e-4, abs=1e-6)
    assert placed["strain_energy"][-1] == approx(plain["strain_energy"][-1], rel=1e-4)


@GEOMETRIES
def test_a_dcb_grows_alike_in_any_plane(geometry):
    model = ce.Model(
        ce.rectangle(50, 2.5, 2.5, True, regions={"crack": ce.Strip(x=(0, 30))}),
        ce.Laminate.from_layup("[0//0]", T300, 1.5, RESIN),
        cracks=[ce.Crack(region="crack")],
        supports=[
            ce.Support(region="left", layer="top", u=0, v=0, w=1),
            ce.Support(region="left", layer="bottom", u=0, v=0, w=0),
        ],
    )
    loading = ce.Loading(factor=2.2, steps=6)
    flat, oblique = (solve(m, loading, geometry=geometry) for m in (model, turned(model)))
    assert flat["delaminated_area"][-1] > 1.15 * 75
    for column in ("load", "delaminated_area", "dissipated_mode_I"):
        assert oblique[column][-1] == approx(flat[column][-1], rel=1e-3)
    assert oblique.peak_load == approx(flat.peak_load, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["stack", "hat"])
def test_a_large_rigid_turn_strains_and_damages_nothing(name):
    model, angle = free_part(name), 2.0
    points = model.planform.points
    far = points[np.abs(points[:, 1]).argmax()]
    hinge = points[model.planform.region("left_front").entities[0]]
    grip = ce.Support(region="front", type="clamped", rotation_x=angle)
    model = replace(model, supports=[grip], probes=probes(far, "all"))
    curve = solve(model, ce.Loading(steps=4), geometry="nonlinear", quadrature=1)
    c, s = np.cos(angle), np.sin(angle)
    swing = (np.array([[1, 0, 0], [0, c, -s], [0, s, c]]) - np.eye(3)) @ (far - hinge)
    assert moved(curve) == approx(swing, abs=1e-5)
    assert curve["dissipated_energy"][-1] == 0
    assert np.abs(curve["strain_energy"]).max() < 1e-8


@GEOMETRIES
def test_the_tangent_of_a_folded_stack_is_the_derivative_of_its_residual(geometry):
    model = turned(pulled_stringer("T", 0.2))
    with quiet_problem(model, geometry=geometry, quadrature=1) as problem:
        problem.attempt(1.0)
        u, K = problem.u.x.array.copy(), stiffness(problem)
        step = 1e-8 * np.random.default_rng(0).normal(size=len(u))
        sides = []
        for sign in (1, -1):
            problem.u.x.array[:] = u + sign * step
            sides.append(residual(problem))
    difference = (sides[0] - sides[1]) / 2
    assert np.linalg.norm(K @ step - difference) < 1e-5 * np.linalg.norm(difference)
