"""Temperature and moisture in a free, unsymmetric laminate, against laminate theory."""

from dataclasses import replace

from mpi4py import MPI  # noqa: F401 (DOLFINx needs it loaded)

import numpy as np
import pytest
from dolfinx import fem
from helpers.coupling_models import SPECIMEN
from helpers.materials import RESIN, T300

import dolfinx_structce as ce

ALPHA, BETA = np.array([-0.5e-6, 28e-6]), np.array([0.01, 0.4])
EXPANSION = {"alpha11": ALPHA[0], "alpha22": ALPHA[1], "beta11": BETA[0], "beta22": BETA[1]}
MATERIAL = T300.model_copy(update=EXPANSION)
ANGLES, THICKNESS, SIDE = (0, 30, 90), 0.25, 6.0
FIELDS = {
    "temperature": -120.0,
    "temperature_gradient": 40.0,
    "moisture": 0.004,
    "moisture_gradient": -0.003,
}
QUANTITIES = ("u", "v", "w", "slope_x", "slope_y")
CASE = """
[materials.carbon]
E11 = 139400
E22 = 10160
nu12 = 0.3
nu23 = 0.436
G12 = 4600
G23 = 3540
alpha11 = "-0.5e-6 /K"
alpha22 = 28e-6

[laminate]
material = "carbon"
layup = "[0/30/90]"
ply_thickness = 0.25

[mesh]
length = 6
width = 6
size = 2

[environment]
temperature = "-120 K"

[loading]
steps = 1

[[supports]]
region = "left_front"
type = "clamped"

[[supports]]
region = "right_front"
v = 0

[[probes]]
name = "w"
point = [6, 6]
"""


def theory(temperature=0, temperature_gradient=0, moisture=0, moisture_gradient=0):
    """The far corner's motion and the stored energy, by least energy over Gauss points in z."""
    root, rows, free = np.linalg.cholesky(MATERIAL.plane_stiffness()).T, [], []
    for index, angle in enumerate(np.radians(ANGLES)):
        c, s = np.cos(angle), np.sin(angle)
        turn = [
            [c * c, s * s, c * s],
            [s * s, c * c, -c * s],
            [-2 * c * s, 2 * c * s, c * c - s * s],
        ]
        for z in THICKNESS * (index - 1 + np.array([-1, 1]) / 12**0.5):
            swelling = ALPHA * (temperature + z * temperature_gradient)
            swelling += BETA * (moisture + z * moisture_gradient)
            rows.append(root @ turn @ np.hstack([np.eye(3), z * np.eye(3)]))
            free.append(root[:, :2] @ swelling)
    (ex, ey, gxy, kx, ky, kxy), misfit, *_ = np.linalg.lstsq(np.vstack(rows), np.hstack(free))
    motion = [ex + gxy, ey, -SIDE * (kx + ky + kxy) / 2, -kx - kxy / 2, -ky - kxy / 2]
    energy = misfit[0] * THICKNESS / 4 * SIDE**2
    return dict(zip(QUANTITIES, SIDE * np.array(motion), strict=True), strain_energy=energy)


@pytest.fixture(scope="module")
def model():
    plies = [ce.Ply(material=MATERIAL, thickness=THICKNESS, angle=angle) for angle in ANGLES]
    return ce.Model(
        planform=ce.rectangle(SIDE, SIDE, 2),
        laminate=ce.Laminate(plies=plies),
        supports=(
            ce.Support(region="left_front", type="clamped"),
            ce.Support(region="right_front", v=0),
        ),
        probes=tuple(ce.Probe(name=q, point=(SIDE, SIDE), quantity=q) for q in QUANTITIES),
    )


def check(row, **fields):
    expected = theory(**fields)
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-12)
    assert row["external_work"] == pytest.approx(row["strain_energy"], rel=1e-6)


def as_source(kind, value, domain):
    if kind in ("Lagrange", "DG"):
        function = fem.Function(fem.functionspace(domain, (kind, 2 if kind == "Lagrange" else 0)))
        function.x.array[:] = value
        return function
    if kind == "callable":
        return lambda x: np.full(x.shape[1], value)
    return fem.Constant(domain, value) if kind == "Constant" else value


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["number", "Constant", "Lagrange", "DG", "callable"])
@pytest.mark.parametrize("name", FIELDS)
def test_each_field_in_each_form(model, name, kind):
    problem = ce.Problem(model)
    problem.set_fields(**{name: as_source(kind, FIELDS[name], problem.mesh)})
    check(problem.attempt(0.0), **{name: FIELDS[name]})


def test_fields_are_read_at_each_attempt_and_add_to_a_scaled_environment(model):
    problem = ce.Problem(replace(model, environment=ce.Environment(**FIELDS, constant=False)))
    extra = fem.Constant(problem.mesh, 0.0)
    problem.set_fields(temperature=extra)
    for factor, extra.value in ((0.5, 0.0), (0.5, 70.0), (1.0, -10.0)):
        problem.attempt(factor)
        fields = {name: factor * value for name, value in FIELDS.items()}
        fields["temperature"] += extra.value
        check(problem.commit(), **fields)


@pytest.mark.parametrize("kind", ["ramp", "jump"])
def test_a_temperature_that_varies_along_a_bar(model, kind):
    material = ce.Orthotropic(E11=1e5, E22=1e4, nu12=0, nu23=0, G12=5e3, G23=5e3, alpha11=1e-5)
    bar = replace(
        model,
        planform=ce.rectangle(SIDE, SIDE, 1, structured=True),
        laminate=ce.Laminate(plies=(ce.Ply(material=material, thickness=1),)),
    )
    problem = ce.Problem(bar, ce.ModelOptions(membrane="quadratic"))
    jump = fem.Function(fem.functionspace(problem.mesh, ("DG", 0)))
    jump.interpolate(lambda x: 60.0 * (x[0] > SIDE / 2))
    problem.set_fields(temperature=jump if kind == "jump" else lambda x: 10 * x[0])
    row = problem.attempt(0.0)
    assert row["u"] == pytest.approx(1e-5 * 30 * SIDE)
    assert abs(row["strain_energy"]) < 1e-9


def test_cure_stress_from_a_case_file(tmp_path):
    (tmp_path / "cure.toml").write_text(CASE)
    case = ce.load_case(tmp_path / "cure.toml")
    curve = ce.Problem(case.build_model(), case.model, case.solver).solve(case.loading)
    expected = theory(temperature=-120)
    assert curve["w"] == pytest.approx(expected["w"], rel=1e-6)
    assert curve["strain_energy"] == pytest.approx(expected["strain_energy"], rel=1e-6)


def test_energy_balances_while_a_crack_grows_under_rising_temperature():
    laminate = ce.Laminate.from_layup("[90_4/0_8//0_8/90_4]", MATERIAL, 0.125, RESIN)
    cooling = ce.Environment(temperature=-40, moisture=1e-4, constant=False)
    model = replace(SPECIMEN.model(laminate, size=1.25), environment=cooling)
    curve = ce.Problem(model).solve(ce.Loading(displacement=4, steps=20))
    assert curve["delaminated_area"][-1] > 1.1 * curve["delaminated_area"][0]
    assert abs(curve["lost_energy"][-1]) < 0.02 * curve["dissipated_energy"][-1]
