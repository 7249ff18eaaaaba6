"""Convergence to the series solutions of the square isotropic plate, with ν = 0.3."""

import numpy as np
import pytest
from helpers.element_rig import build, grid

import dolfinx_structce as ce

SIDE, THICKNESS, E, NU = 100.0, 1.0, 70e3, 0.3
D = E * THICKNESS**3 / (12 * (1 - NU**2))

# The centre's deflection over q a⁴/D or P a²/D.
SOLUTIONS = {
    ("simply_supported", "uniform"): 0.00406235,
    ("clamped", "uniform"): 0.00126532,
    ("simply_supported", "point"): 0.0116008,
    ("clamped", "point"): 0.00561,
}
# Under the point load, from another implementation of Allman's element on the same three meshes.
INDEPENDENT = {
    "simply_supported": [0.011363, 0.011531, 0.011581],
    "clamped": [0.005334, 0.005532, 0.005589],
}


def deflection(element, edges, load, cells):
    loads = {
        "uniform": ce.Load(region="all", pressure=D / SIDE**4),
        "point": ce.Load(region="centre", force=(0, 0, -D / SIDE**2)),
    }
    problem = build(
        grid(cells, cells, SIDE, SIDE),
        ce.Laminate(plies=[ce.Ply(material=ce.Isotropic(E=E, nu=NU), thickness=THICKNESS)]),
        element,
        supports=[ce.Support(region="boundary", type=edges, u=0, v=0)],
        loads=[loads[load]],
        probes=[ce.Probe(name="w", point=(SIDE / 2, SIDE / 2))],
    )
    return -problem.attempt(1.0)["w"]


@pytest.mark.slow
@pytest.mark.parametrize(("edges", "load"), SOLUTIONS)
def test_deflection_converges_at_second_order(element, edges, load):
    found = np.array([deflection(element, edges, load, cells) for cells in (8, 16, 32)])
    errors = np.abs(found / SOLUTIONS[edges, load] - 1)
    rates = np.log2(errors[:-1] / errors[1:])
    assert errors[-1] < 0.005
    # Under a point load the error goes as h² log h.
    assert rates.min() > (1.7 if load == "point" else 1.9)
    if load == "point":
        assert found == pytest.approx(INDEPENDENT[edges], abs=2e-6)
