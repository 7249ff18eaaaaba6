"""Under small loads, both geometries are the same model."""

import numpy as np
import pytest
from helpers.materials import T300
from helpers.nonlinear_strips import METAL, ROOT, TOUGH
from helpers.paths import CASES
from pytest import approx

import dolfinx_structce as ce
from benchmarks.nonlinear.models import probes

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_doubts")]

LOADS = [
    ce.Load(region="right", force=(30, 2, 1), layer="all"),
    ce.Load(region="right_back", moment=(3, 5)),
    ce.Load(region="back", line_force=(1, -1, 0.05), layer="bottom"),
    ce.Load(region="front", line_moment=0.4),
    ce.Load(region="pad", pressure=0.02),
    ce.Load(crack_pressure=0.5),
]


def assert_alike(model, factor, **options):
    found = []
    for geometry in ("linear", "nonlinear"):
        given = ce.ModelOptions(geometry=geometry, **options)
        problem = ce.Problem(model, given, ce.SolverOptions(tolerance=1e-7))
        problem.attempt(factor)
        row, stress = problem.commit(), problem.ply_function("stress", 1).x.array
        found.append((row, problem.u.x.array, stress, problem.interface_points()["traction"]))
    (row, *fields), (other, *others) = found
    for name in row.keys() - {"iterations", "lost_energy"}:
        size = 1e-3 * factor if name.startswith("root") else 0
        assert other[name] == approx(row[name], rel=2e-3, abs=size), name
    for field, new in zip(fields, others, strict=True):
        assert np.abs(new - field).max() <= 2e-3 * np.abs(field).max()


@pytest.mark.parametrize("name", ["dcb", "enf", "mmb", "slb"])
def test_specimens(name):
    case = ce.load_case(CASES / f"{name}.toml", ["specimen.width=10", "mesh.size=10"])
    assert_alike(case.build_model(), 1e-3)


@pytest.mark.parametrize(
    "options", [{}, {"sublayers": 2}, {"layers": "plies"}, {"formulation": "original"}], ids=str
)
def test_all_loads_on_dropped_plies(options):
    plies = [ce.Ply(material=T300, thickness=0.5, angle=angle) for angle in (0, 45, 90)]
    plies.append(ce.Ply(material=METAL, thickness=0.5, region="pad"))
    regions = {"pad": ce.Strip(x=(0, 20)), "crack": ce.Strip(x=(10, 20))}
    model = ce.Model(
        ce.rectangle(30, 10, 10, True, regions),
        ce.Laminate(plies=plies, interfaces={2: TOUGH}),
        cracks=[ce.Crack(region="crack")],
        supports=[ROOT],
        loads=LOADS,
        environment=ce.Environment(temperature=5, temperature_gradient=2, constant=False),
        probes=probes((27, 3), "u", "v", "w", "slope_x", "slope_y"),
    )
    assert_alike(model, 1e-3, **options)
