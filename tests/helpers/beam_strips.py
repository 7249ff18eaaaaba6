"""A small strip with no Poisson effect, for which beam theory is exact."""

import functools

import numpy as np
from helpers.materials import RESIN

import dolfinx_structce as ce

L, B, H, E = 40.0, 10.0, 2.0, 70000.0
EA, EI = E * B * H, E * B * H**3 / 12
METAL = ce.Isotropic(E=E, nu=0.0)
SOLID = ce.Laminate.from_layup("[0_2]", METAL, H / 2, RESIN)
BONDED = ce.Laminate.from_layup("[0//0]", METAL, H / 2, RESIN)
ROOT = ce.Support(region="left", type="clamped", name="root")
QUANTITIES = ("u", "v", "w", "slope_x", "slope_y")

SHELLS = {
    "one": ce.ModelOptions(),
    "quadratic": ce.ModelOptions(membrane="quadratic"),
    "original": ce.ModelOptions(formulation="original"),
    "sublayers": ce.ModelOptions(sublayers=3),
    "plies": ce.ModelOptions(layers="plies", membrane="quadratic"),
}


@functools.cache
def strip(size=2.5):
    regions = {
        "inner": ce.Strip(x=(0, L / 2)),
        "outer": ce.Strip(x=(L / 2, L)),
        "middle": ce.Line(start=(L / 2, 0), end=(L / 2, B)),
    }
    return ce.rectangle(L, B, size, structured=True, regions=regions)


def probes(x=L, y=B / 2, layer="all"):
    return [ce.Probe(name=q, point=(x, y), layer=layer, quantity=q) for q in QUANTITIES]


def solve(supports, loads=(), laminate=SOLID, options=None, loading=None, planform=None, **more):
    """The curve of the strip. Unless told otherwise, it probes the free end."""
    more.setdefault("probes", probes())
    model = ce.Model(planform or strip(), laminate, supports=supports, loads=loads, **more)
    return ce.Problem(model, options).solve(loading or ce.Loading(steps=1))


def end(*arguments, **keywords):
    """The last row of `solve`."""
    return {name: column[-1] for name, column in solve(*arguments, **keywords).items()}


def reaction(row, name="root"):
    return np.array([row[f"{name}_{key}"] for key in ("fx", "fy", "fz", "mx", "my", "mz")])


def rigidity(*layers):
    """EI about the neutral axis, and that axis's height, of (modulus, bottom, top) layers."""
    modulus, low, high = np.array(layers).T
    A, S, I = (B * modulus @ (high**n - low**n) / n for n in (1, 2, 3))
    return I - S**2 / A, S / A
