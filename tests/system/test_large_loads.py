"""Loads, supports and fields once they have turned."""

from dataclasses import replace

import numpy as np
import pytest
import ufl
from dolfinx import fem, mesh
from helpers.materials import T300
from helpers.nonlinear_strips import EI, LENGTH, METAL, ROOT, SHEET, THICKNESS, TOUGH, WIDTH, strip
from helpers.paths import CASES
from pytest import approx
from scipy.integrate import solve_bvp, trapezoid

import dolfinx_structce as ce
from benchmarks.nonlinear.models import nonlinear, probes

pytestmark = pytest.mark.usefixtures("no_doubts")

PAIR = ce.Laminate.from_layup("[0//0]", METAL, THICKNESS / 2, TOUGH)
UNIT = EI / LENGTH**2
END_FORCE = ce.Load(region="right", force=(0, 0, 2 * UNIT), layer="all")


def rod(end=0.0, weight=0.0, pressure=0.0, stiffness=lambda s: 1.0):
    """u, w and the slope at the tip, and the root's moment. Loads are upward, in EI and L."""

    def rates(s, y):
        _, _, angle, moment, fx, fz = y
        cos, sin = np.cos(angle), np.sin(angle)
        bend = moment / stiffness(s)
        return [cos, sin, bend, fx * sin - fz * cos, pressure * sin, -pressure * cos - weight]

    s = np.linspace(0, 1, 101)
    y = solve_bvp(rates, lambda a, b: [*a[:3], b[3], b[4], b[5] - end], s, np.zeros((6, 101))).y
    return LENGTH * (y[0, -1] - 1), LENGTH * y[1, -1], y[2, -1], y[3, 0] * EI / LENGTH


def tip(problem, factor=1.0):
    curve = problem.solve(ce.Loading(factor=factor, steps=1))
    assert abs(curve["lost_energy"][-1]) < 0.01 * curve["external_work"][-1]
    return tuple(curve[name][-1] for name in ("u", "w", "slope_x", "root_my"))


def arc(angle):
    return LENGTH * (np.sin(angle) / angle - 1), LENGTH * (1 - np.cos(angle)) / angle, angle


@pytest.mark.slow
@pytest.mark.parametrize(
    ("load", "given"),
    [
        (ce.Load(region="right", line_force=(0, 0, 3 * UNIT / WIDTH)), {"end": 3}),
        (ce.Load(region="all", force=(0, 0, 8 * UNIT)), {"weight": 8}),
        (ce.Load(region="all", pressure=-8 * UNIT / LENGTH / WIDTH), {"pressure": 8}),
    ],
)
def test_forces_keep_their_direction_and_pressure_follows(load, given):
    assert tip(nonlinear(strip(load))) == approx(rod(**given), 0.01)


@pytest.mark.slow
def test_a_line_moment_on_several_shells_rolls_them_and_stresses_their_plies():
    laminate = ce.Laminate.from_layup("[0_2]", METAL, THICKNESS / 2)
    load = ce.Load(region="right", line_moment=-EI / LENGTH / WIDTH)
    problem = nonlinear(strip(load, laminate=laminate), sublayers=2)
    assert tip(problem, 1.2) == approx((*arc(1.2), 1.2 * EI / LENGTH), 0.01)
    stress = problem.ply_function("stress", 1).x.array.reshape(-1, 3)[problem.layer_tags.find(1)]
    assert stress[:, 0] == approx(70000 * 1.2 / LENGTH * THICKNESS / 4, 0.015)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"sublayers": 2}, {"layers": "plies"}], ids=str)
def test_a_support_holds_several_layers_and_lets_them_turn(options):
    u, w, slope, moment = rod(end=2)
    supports = [ROOT, ce.Support(region="right", w=w, name="end")]
    problem = nonlinear(strip(supports=supports, laminate=PAIR), **options)
    found, curve = tip(problem), problem.curve
    assert found[2:] == approx((slope, moment), 0.01)
    assert curve["end_fz"][-1] == approx(2 * UNIT, 0.01)
    assert curve["end_my"][-1] == approx(-curve["root_my"][-1], 1e-3)
    assert found[1] == approx(w + THICKNESS / 4 * (np.cos(slope) - 1), abs=2e-3)
    assert found[0] == approx(u, 0.02)


def test_a_dropped_ply():
    plies = [ce.Ply(material=METAL, thickness=THICKNESS, region=r) for r in (None, "pad")]
    model = strip(
        END_FORCE, laminate=ce.Laminate(plies=plies), regions={"pad": ce.Strip(x=(0, 30))}
    )
    expected = rod(end=4, stiffness=lambda s: 1 + 3.5 * (1 - np.tanh(300 * (s - 0.3))))
    assert tip(nonlinear(model), 2) == approx(expected, 0.015)


def test_an_oblique_mirror_is_as_good_as_a_straight_one():
    found = []
    for angle in (0, 30):
        changes = f"mesh.rotation={angle}", f"laminate.layup=[{angle}_2//{angle}_2]"
        coarse = "mesh.size=12.5", "interfaces.resin.GIc=50", "interfaces.resin.GIIc=50"
        strong = "interfaces.resin.tauI=900", "interfaces.resin.tauII=900"
        case = ce.load_case(CASES / "dcb_half.toml", [*changes, *coarse, *strong])
        found.append(nonlinear(case.build_model()).attempt(30)["load"])
    assert found[1] == approx(found[0], 2e-3)


def test_pressure_in_a_crack_stretches_a_membrane():
    E, h, half, tension = 3000, 0.5, 50, 4.0
    x, k = np.linspace(0, half, 501), np.sqrt(12 * tension / (E * h**3))
    slope = (x - half * np.sinh(k * x) / np.sinh(k * half)) / tension  # for a unit pressure
    pressure = np.sqrt(2 * tension / (E * h) * half / trapezoid(slope**2, x))
    model = ce.Model(
        ce.rectangle(55, 2.5, 2.5, True, {"crack": ce.Strip(x=(0, half))}),
        ce.Laminate.from_layup("[0//0]", ce.Isotropic(E=E, nu=0), h, TOUGH),
        cracks=[ce.Crack(region="crack")],
        supports=[
            ce.Support(region="all", layer="bottom", type="clamped"),
            ce.Support(region="left", type="symmetry"),
        ],
        loads=[ce.Load(crack_pressure=pressure)],
        probes=probes((0, 0), "w"),
    )
    height = nonlinear(model).attempt(1.0)["w"]
    assert height == approx(pressure * trapezoid(slope, x), 0.02) and height > 5 * h


@pytest.mark.parametrize("temperature", [0, 50])
def test_constant_loads_are_ramped(temperature):
    load = END_FORCE.model_copy(update={"constant": True})
    model = strip(load, environment=ce.Environment(temperature=temperature))
    row = nonlinear(model).attempt(0.0)
    assert (row["u"], row["w"], row["slope_x"], row["root_my"]) == approx(rod(end=2), 0.005)


def test_a_field_from_another_mesh_curls_a_strip():
    fibres = T300.model_copy(update={"alpha11": 1e-5, "nu12": 0.0})
    problem = nonlinear(strip(laminate=ce.Laminate.from_layup("[0]", fibres, THICKNESS)))
    plate = mesh.create_rectangle(problem.mesh.comm, [[0, 0], [LENGTH, WIDTH]], [10, 1])
    own, here = (fem.Function(fem.functionspace(m, ("P", 1))) for m in (plate, problem.mesh))
    transfer = ce.Transfer(problem, plate)
    problem.set_fields(temperature_gradient=here)
    for angle in (0.5, 2.0, 1.0):
        own.x.array[:] = -angle / LENGTH / 1e-5
        transfer(own, here)
        problem.attempt(0.0)
        row = problem.commit()
        assert (row["u"], row["w"], row["slope_x"]) == approx(arc(angle), 1e-3)
    transfer(problem.u.sub(1), own)
    assert own.x.array.max() == approx(row["w"], 1e-6)


def test_a_ufl_load_and_a_spring():
    problem = nonlinear(strip())
    force, (_, w, _) = fem.Constant(problem.mesh, 0.0), ufl.split(problem.u)
    _, test, _ = ufl.TestFunctions(problem.space)
    problem.add_term((0.01 * w - force) / WIDTH * test * problem.measure("right"))
    for end in (1, 3):
        expected = rod(end=end)
        force.value = end * UNIT + 0.01 * expected[1]
        problem.attempt(0.0)
        row = problem.commit()
        assert (row["u"], row["w"], row["slope_x"], row["root_my"]) == approx(expected, 0.005)


def test_a_users_condition_turns_the_end():
    problem = nonlinear(strip())
    edge, space = problem.tags("right"), problem.space.sub(1)
    height = fem.Constant(problem.mesh, 0.0)
    dofs = fem.locate_dofs_topological(space, edge.dim, edge.indices)
    problem.add_bc(fem.dirichletbc(height, dofs, space))
    for end in (1, 5, 2):
        expected = rod(end=end)
        height.value = expected[1]
        problem.attempt(0.0)
        row = problem.commit()
        assert (row["u"], row["w"], row["slope_x"], row["root_my"]) == approx(expected, 0.01)


@pytest.mark.parametrize(
    "solver",
    [
        {"adaptive": False},
        {"iteration": "secant"},
        {"petsc": {"pc_type": "lu"}},
    ],
    ids=str,
)
def test_other_solvers(solver):
    options = ce.ModelOptions(geometry="nonlinear")
    problem = ce.Problem(strip(END_FORCE, laminate=SHEET), options, ce.SolverOptions(**solver))
    curve = problem.solve(ce.Loading(steps=4))
    assert curve["w"][-1] == approx(rod(end=2)[1], 0.003)


@pytest.mark.parametrize("options", [{"snes_linesearch_type": "bt"}, {"snes_type": "newtontr"}])
def test_other_steps_are_refused(options):
    with pytest.raises(ce.InputError, match="remove snes_type and snes_linesearch_type"):
        ce.Problem(strip(), ce.ModelOptions(geometry="nonlinear"), petsc_options=options)


def test_the_lever_keeps_its_travel_and_its_balance():
    lever = [
        ce.LeverPoint(region="right", layer="top", weight=1.5),
        ce.LeverPoint(region="middle", layer="top", weight=-0.5),
    ]
    model = strip(regions={"middle": ce.Line(start=(50, 0), end=(50, WIDTH))}, lever=lever)
    curve = nonlinear(model).solve(ce.Loading(factor=70, steps=2))
    loads = [ce.Load(region=point.region, force=(0, 0, point.weight)) for point in lever]
    pushed = nonlinear(replace(model, lever=(), loads=loads)).attempt(curve["load"][-1])
    assert pushed["w"] == approx(curve["w"][-1], 2e-3)
    assert pushed["root_my"] == approx(curve["root_my"][-1], 2e-3)
