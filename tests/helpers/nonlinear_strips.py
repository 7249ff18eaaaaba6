"""Small parts for the tests of nonlinear geometry."""

import numpy as np

import dolfinx_structce as ce
from benchmarks.nonlinear.models import any_mode, probes

METAL = ce.Isotropic(E=70000, nu=0, alpha=1e-5)
TOUGH = any_mode(500.0, 500.0)
ROOT = ce.Support(region="left", type="clamped", name="root")
LENGTH, WIDTH, THICKNESS = 100, 10, 0.5
EI = 70000 * WIDTH * THICKNESS**3 / 12
EULER = np.pi**2 * EI / (2 * LENGTH) ** 2
SHEET = ce.Laminate.from_layup("[0]", METAL, THICKNESS)


def strip(*loads, supports=(ROOT,), laminate=SHEET, regions=None, **others):
    """With probes at the middle of its right end."""
    return ce.Model(
        ce.rectangle(LENGTH, WIDTH, 10, True, regions),
        laminate,
        supports=supports,
        loads=loads,
        probes=probes((LENGTH, WIDTH / 2), "u", "w", "slope_x"),
        **others,
    )


def column():
    """A cantilever whose load factor is its share of Euler's load."""
    return strip(ce.Load(region="right", force=(-EULER, 0, 0)))


def film(lift=0.0):
    """Half a blister on a rigid base. It buckles near the load factor 1, and grows near 4."""
    critical = (np.pi * 0.1 / 5) ** 2 / 12
    material = ce.Isotropic(E=70000, nu=0, alpha=critical)
    return ce.Model(
        ce.rectangle(9, 0.5, 0.5, True, {"crack": ce.Strip(x=(0, 5))}),
        ce.Laminate.from_layup("[0//0]", material, 0.1, any_mode(0.008, 6)),
        cracks=[ce.Crack(region="crack", lift=lift)],
        supports=[
            ce.Support(region="all", layer="bottom", type="clamped"),
            ce.Support(region="boundary", type="symmetry"),
        ],
        environment=ce.Environment(temperature=1, constant=False),
        probes=probes((0, 0), "w"),
    )


def at(curve, column, factors):
    """The column's values in the rows of these load factors."""
    rows = [np.flatnonzero(np.isclose(curve["factor"], factor))[-1] for factor in factors]
    return curve[column][rows]
