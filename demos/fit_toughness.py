"""Fit GIc to a measured DCB curve with SciPy, solving one Problem again and again.

The points are Reeder and Crews' AS4/PEEK test from its peak on, as plotted in Turon et al. 2006
and digitised by the `panels` project (Saullo G. P. Castro and co-authors,
github.com/saullocastro/panels). Corrected beam theory, fitted to the same points, checks the
result. It is the toughness during growth, and lies above the 0.969 N/mm given for this material.

The script also checks that the fit's solves compile nothing, and take hardly any more memory.
"""

from collections.abc import Callable
from resource import RUSAGE_SELF, getrusage
from sys import platform

import numpy as np
from numba.core.event import install_recorder
from numpy.typing import NDArray
from scipy.optimize import least_squares

import dolfinx_structce as ce
from dolfinx_structce.analytical import analytical_curve

type Array = NDArray[np.float64]

opening = np.array([5.3899, 5.8409, 6.0888, 6.2884, 6.6602, 6.7394, 6.9390, 7.1799])
measured = np.array([147.499, 146.799, 144.302, 142.203, 138.806, 137.906, 135.609, 133.411])

peek = ce.Orthotropic(E11=122700, E22=10100, nu12=0.25, nu23=0.45, G12=5500, G23=3700)
strips = 8  # the load is nearly uniform across the width, so one strip stands for the specimen
specimen = ce.DCB(length=102, width=25.4 / strips, crack_length=32.9)


def laminate(GIc: float) -> ce.Laminate:
    law = ce.Bilinear(GIc=GIc, GIIc=1.719, eta=2.284, tauI=80, tauII=100)
    return ce.Laminate.from_layup("[0_12//0_12]", peek, ply_thickness=0.13, interface=law)


def simulated(GIc: float) -> Array:
    problem.set_law(laminate(GIc).interfaces[12])  # this also resets the damage
    curve = problem.solve(ce.Loading(displacement=opening[-1], steps=10))
    return strips * np.interp(opening, curve["displacement"], curve["load"])


def beam_theory(GIc: float) -> Array:
    return strips * analytical_curve(specimen, laminate(GIc)).load_at(opening)


def fit(loads: Callable[[float], Array]) -> float:
    # Failing points leave ripples on the curve, which a long difference step passes over.
    found = least_squares(lambda x: loads(x[0]) - measured, [0.8], diff_step=0.05, xtol=0.01)
    return float(found.x[0])


def peak_megabytes() -> float:
    return getrusage(RUSAGE_SELF).ru_maxrss / (2**20 if platform == "darwin" else 2**10)


with ce.Problem(specimen.model(laminate(0.8), size=3.2)) as problem:
    simulated(1.0)
    memory = peak_megabytes()
    with install_recorder("numba:compile") as compilations:
        toughness = fit(simulated)
    growth = peak_megabytes() - memory

expected = fit(beam_theory)
if problem.mesh.comm.rank == 0:
    print(f"GIc = {toughness:.3f} N/mm; by beam theory {expected:.3f}")
    print(
        f"the fit compiled {len(compilations.buffer) // 2} functions and took {growth:.1f} MB more"
    )
assert abs(toughness / expected - 1) < 0.03
assert not compilations.buffer and growth < 10
