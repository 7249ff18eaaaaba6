"""Small parts on either side of the limits of linear geometry. As a script, it prints verdicts."""

import re
import warnings

from mpi4py import MPI

import numpy as np
from helpers.materials import RESIN

import dolfinx_structce as ce

E, ALPHA = 70000, 2e-5
CLAMP = ce.Support(region="left", type="clamped")


def metal(thickness, nu=0.0):
    material = ce.Isotropic(E=E, nu=nu, alpha=ALPHA)
    if np.ndim(thickness):
        return ce.Laminate.from_layup("[0//0]", material, thickness, RESIN)
    return ce.Laminate.from_layup("[0]", material, thickness)


def strip(*supports, thickness=1.0, size=10, **rest):
    planform = ce.rectangle(100, 5, size, True)
    return ce.Model(planform, metal(thickness), supports=[CLAMP, *supports], **rest)


def column():
    """The load factor is the share of Euler's load."""
    euler = np.pi**2 * E * 5 / 12 / 200**2
    return strip(loads=[ce.Load(region="right", force=(-euler, 0, 0))])


def held_beam():
    """The load factor is the linear deflection over the thickness."""
    load = ce.Load(region="all", pressure=384 * E / 12 / 100**4)
    return strip(ce.Support(region="right", type="clamped"), size=5, loads=[load])


def film(**rest):
    """Over a closed crack. The load factor is the share of its buckling strain, as a strut."""
    strain = np.pi**2 / 3 * (0.2 / 20) ** 2
    planform = ce.rectangle(40, 2, 2, True, regions={"flaw": ce.Strip(x=(10, 30))})
    supports = [
        CLAMP,
        ce.Support(region="right", type="clamped", u=-40 * strain),
        ce.Support(region="all", layer="bottom", w=0),
    ]
    cracks = [ce.Crack(region="flaw")]
    return ce.Model(planform, metal([4, 0.2]), cracks=cracks, supports=supports, **rest)


def heard(action):
    """The text of the warnings on geometry."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return " ".join(str(w.message) for w in caught if "model.geometry" in str(w.message))


def verdict(model, factor, steps=1, **options):
    problem = ce.Problem(model, ce.ModelOptions(**options))
    return heard(lambda: problem.solve(ce.Loading(factor=factor, steps=steps)))


def figure(text, words):
    return float(re.search(words + r" (-?[\d.]+\d|\d)", text)[1])


def verdicts():
    two_cells = strip(ce.Support(region="right", w=40), size=100)
    return [verdict(*case) for case in ((film(), 2), (held_beam(), 1), (two_cells, 1))]


if __name__ == "__main__":
    found = verdicts()
    if MPI.COMM_WORLD.rank == 0:
        print(*found, sep="\n")
