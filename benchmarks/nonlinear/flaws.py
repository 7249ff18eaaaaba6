"""Seeded random flaws in compressed plates. Each must reach its end, with the default solver."""

import warnings

import numpy as np

import dolfinx_structce as ce
from benchmarks.figures import Figure
from benchmarks.t300 import RESIN, T300
from dolfinx_structce.problem import simulation_of

from .models import nonlinear

_GROWN = 1.3  # of the area, at which a run ends before 1 % of strain


def flaw(seed: int) -> tuple[ce.Model, ce.Loading]:
    """A quarter of a plate of 24 plies, with a flaw of radius 8 to 16 mm under 1 to 6 of them."""
    random = np.random.default_rng(seed)
    radius, depth = random.uniform(8, 16), random.integers(1, 7)
    half = [str(angle) for angle in random.choice([0, 45, -45, 90], 12)]
    plies = half + half[::-1]
    layup = f"[{'/'.join(plies[:-depth])}//{'/'.join(plies[-depth:])}]"
    lift = random.choice([0.0, 0.125 * depth * 10 ** random.uniform(-2, 0)])
    side, circle = 1.8 * radius, ce.Circle(center=(0, 0), radius=radius, size=2.0)
    model = ce.Model(
        ce.rectangle(side, side, 4.0, regions={"flaw": circle}),
        ce.Laminate.from_layup(layup, T300, 0.125, RESIN),
        cracks=(ce.Crack(region="flaw", lift=float(lift)),),
        supports=(
            ce.Support(region=("left", "front"), type="symmetry"),
            ce.Support(region="right", u=-0.01 * side, w=0, slope_x=0),
            ce.Support(region="back", type="simply_supported"),
        ),
    )
    return model, ce.Loading(factor=1, steps=5, until_area=_GROWN * np.pi * radius**2 / 4)


def random_flaws(seeds: range = range(100)) -> list[Figure]:
    curves, iterations = [], []
    for seed in seeds:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ce.ModelWarning)  # thin films ask for finer meshes
            model, loading = flaw(seed)
            with nonlinear(model) as problem:
                try:
                    curves.append(problem.solve(loading))
                    iterations.append(simulation_of(problem).stepper.newton.iterations)
                except ce.ConvergenceError as error:
                    print(f"flaw {seed}: {error}", flush=True)
    grown = sum(curve["broken_area"][-1] > 1.1 * curve["broken_area"][0] for curve in curves)
    return [
        Figure(f"Finished, of {len(seeds)}", len(curves), "", low=len(seeds)),
        Figure("Of those, grown by over a tenth", grown, ""),
        Figure("Iterations of the median run", float(np.median(iterations)), ""),
        Figure("Iterations of the longest run", max(iterations), ""),
    ]
