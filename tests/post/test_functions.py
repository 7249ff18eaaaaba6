"""Fields as Functions and at points, against laminate theory and equilibrium."""

import mpi4py.MPI  # noqa: F401

import numpy as np
import pytest
import ufl
from dolfinx import fem
from helpers.element_rig import build, dofs_of, grid
from helpers.materials import RESIN
from helpers.solved_models import CARBON, FREE, cured, opened_beam, stepped_bar

import dolfinx_structce as ce
from dolfinx_structce.post.functions import interface_function, ply_function
from dolfinx_structce.post.layers import mean_state, resultants
from dolfinx_structce.post.points import interface_points

LENGTH, WIDTH = 60.0, 8.0


def values(function):
    """A row for each cell."""
    rows = function.x.array.reshape(-1, *function.ufl_shape)
    return rows[function.function_space.dofmap.list.ravel()]


def on_layer(problem, expression, layer):
    dx = ufl.Measure("dx", problem.mesh, subdomain_data=problem.layer_tags)
    return fem.assemble_scalar(fem.form(expression * dx(layer)))


def material_axes(strain, angle):
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    axes = np.array([[c, s], [-s, c]])
    tensor = axes @ [[strain[0], strain[2] / 2], [strain[2] / 2, strain[1]]] @ axes.T
    return np.array([tensor[0, 0], tensor[1, 1], 2 * tensor[0, 1]])


@pytest.mark.parametrize("formulation", ["original", "enhanced"])
@pytest.mark.parametrize("membrane", ["linear", "quadratic"])
@pytest.mark.parametrize(("N", "M"), [(20.0, 0.0), (0.0, 3.0)], ids=["tension", "bending"])
def test_plies_follow_laminate_theory(formulation, membrane, N, M):
    laminate = ce.Laminate.from_layup("[20/-55/90/35]", CARBON, 0.25)
    loads = [
        ce.Load(region=end, line_force=(sign * N, 0, 0))
        if N
        else ce.Load(region=end, line_moment=M)
        for end, sign in (("left", -1), ("right", 1))
    ]
    options = {"formulation": formulation, "membrane": membrane}
    problem = build(grid(4, 2, LENGTH, WIDTH, 0.3), laminate, options, supports=FREE, loads=loads)
    problem.attempt(1.0)
    system, applied = problem._system, [N, 0, 0, M, 0, 0]
    strain, curvature = np.linalg.solve(ce.abd(laminate.plies), applied).reshape(2, 3)
    for number, ply in enumerate(laminate.plies, start=1):
        expected = material_axes(strain + 0.25 * (number - 2.5) * curvature, ply.angle)
        assert np.abs(values(ply_function(system, "strain", number)) - expected).max() < 1e-9
        stress = values(ply_function(system, "stress", number))
        assert np.abs(stress - CARBON.plane_stiffness() @ expected).max() < 1e-4
    assert np.abs(np.hstack(resultants(system, mean_state(system))) - applied).max() < 1e-5


def test_cure_stress_of_a_cross_ply():
    problem, cooling = cured("[0/90/90/0]", temperature=-150), -150
    Q, free = CARBON.plane_stiffness(), cooling * np.array([CARBON.alpha11, CARBON.alpha22, 0])
    # The laminate shrinks alike in x and y, until the stresses along and across the fibres cancel.
    shrinkage = (Q @ free).sum() / Q[:2, :2].sum() * np.array([1, 1, 0])
    expected = Q @ (shrinkage - free)
    assert expected[1] > 30
    for ply in range(1, 5):
        assert np.abs(values(ply_function(problem._system, "stress", ply)) - expected).max() < 1e-5
        assert np.abs(values(ply_function(problem._system, "strain", ply)) - shrinkage).max() < 1e-9


def test_free_expansion_gives_strain_but_no_stress():
    problem = cured("[30/30//30]", temperature=40, temperature_gradient=8, moisture=0.01)
    strain = values(ply_function(problem._system, "strain", 3))[problem.layer_tags.find(2)]
    warmed = 40 + 8 * 0.25
    expected = [warmed * CARBON.alpha11, warmed * CARBON.alpha22 + 0.01 * CARBON.beta22, 0]
    assert np.abs(strain - expected).max() < 1e-9
    for ply in (1, 2, 3):
        assert np.abs(ply_function(problem._system, "stress", ply).x.array).max() < 1e-5


def test_a_dropped_ply_is_absent_and_the_rest_carry_its_load():
    problem = stepped_bar(force=10.0)
    system = problem._system
    thin = system.sheets.vertices(system.sheets.cells).mean(axis=1)[:, 0] > 20
    assert not values(ply_function(system, "stress", 2))[thin].any()
    # The force acts at the middle of the thin part, 0.25 below that of the thick one.
    N, M = resultants(system, mean_state(system))
    assert N[:, 0] == pytest.approx(10 / 4)
    assert M[:, 0] == pytest.approx(np.where(thin, 0, -0.25 * 10 / 4), abs=1e-6)
    assert values(ply_function(system, "stress", 3))[thin, 0] == pytest.approx(10 / 4)


@pytest.mark.parametrize("formulation", ["original", "enhanced"])
def test_tractions_balance_the_load_on_an_arm(formulation):
    problem = opened_beam(formulation=formulation)
    system, load = problem._system, problem.curve["load"][-1]
    points = interface_points(system)
    assert ((points["damage"] > 0) & (points["damage"] < 1)).any()
    force = points["area"][:, None] * points["traction"]
    assert force.sum(axis=0) == pytest.approx([load, 0, 0], abs=1e-3 * load)
    assert force[:, 0] @ points["x"][:, 0] == pytest.approx(0, abs=0.03 * load)
    assert points["area"].sum() == pytest.approx(40 * 4)
    traction = interface_function(system, "traction")
    for layer in (1, 2):
        assert on_layer(problem, traction[0], layer) == pytest.approx(load, rel=1e-3)


@pytest.mark.parametrize("name", ["damage", "spent", "opening", "traction"])
def test_functions_hold_the_means_of_the_points(name):
    system = opened_beam()._system
    function, points = interface_function(system, name), interface_points(system)
    assert function.name == name
    area = system.layout.area[system.sheets.triangle]
    expected = 2 * points["area"] @ points[name]
    assert area @ values(function) == pytest.approx(expected, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("size", [0.1, 100], ids=["intact", "broken"])
def test_a_uniform_opening_shows_with_its_mode_mix(size):
    law = ce.Bilinear(GIc=0.3, GIIc=0.9, eta=2, tauI=30, tauII=60, Kn=1e5, Ks=4e4)
    problem = build(grid(2, 2, 4, 4), ce.Laminate.from_layup("[0//90]", CARBON, 1.0, law), {})
    normal, x, y = opening = size * np.array([2e-4, 3e-4, -4e-4])
    problem.u.x.array[:] = dofs_of(problem, lambda p: np.outer([x, y, normal, 0, 0], p[2] > 0))
    problem.commit()
    expected = {
        "opening": opening,
        "traction": opening * [1e5, 4e4, 4e4] * (size < 1),
        "mode_mix": 4e4 * 25 / (4e4 * 25 + 1e5 * 4),
        "damage": float(size > 1),
    }
    for name, value in expected.items():
        assert np.allclose(values(interface_function(problem._system, name)), value, atol=1e-12)
        assert np.allclose(interface_points(problem._system)[name], value, atol=1e-12)


def test_spent_share_is_the_dissipated_energy_in_mode_I():
    problem = opened_beam()
    spent = interface_function(problem._system, "spent")
    assert (spent.x.array.min(), spent.x.array.max()) == (0, 1)
    grown = on_layer(problem, spent, 1) - 20 * 4
    assert RESIN.GIc * grown == pytest.approx(problem.curve["dissipated_energy"][-1], rel=1e-3)


def test_an_interface_lives_on_its_two_layers():
    laminate = ce.Laminate.from_layup("[0//0//0]", CARBON, 0.5, RESIN)
    cracks = [ce.Crack(region="all", interface=2)]
    problem = build(grid(2, 2, 4, 4), laminate, {"sublayers": 2}, cracks=cracks)
    damage = values(interface_function(problem._system, "damage", 2))
    assert np.array_equal(damage, np.isin(problem.layer_tags.values, (4, 5)))
    for other in (1, "bond1"):
        assert not interface_function(problem._system, "damage", other).x.array.any()


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (interface_function, ("stress",), "no field 'stress'.*damage, spent"),
        (interface_function, ("damage", 2), "no interface 2; the model has 1"),
        (interface_points, (0,), "no interface 0"),
        (ply_function, ("damage", 1), "no field 'damage'.*stress, strain"),
        *((ply_function, ("stress", ply), "from 1 .* to 2") for ply in (0, 3, 1.5, "1", True)),
    ],
)
def test_unknown_names_and_numbers_are_refused(function, arguments, message):
    with pytest.raises(ce.InputError, match=message):
        function(opened_beam()._system, *arguments)
