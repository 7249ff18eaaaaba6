"""The runs that are recorded. They use only the public API, so any release can run them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import dolfinx_structce as ce
from benchmarks.paths import CASES

type Job = Callable[[], tuple[ce.Problem, ce.Loading]]


def example(name: str) -> tuple[ce.Problem, ce.Loading]:
    """A bundled example, as it is."""
    case = ce.load_case(CASES / f"{name}.toml")
    return ce.Problem(case.build_model(), case.model, case.solver), case.loading


def specimen(seed: int) -> tuple[ce.Problem, ce.Loading]:
    """A coupon of random kind, material and size, loaded well past beam theory's onset."""
    from dolfinx_structce.analytical import analytical_curve

    random = np.random.default_rng(seed)
    E11, E22 = random.uniform(35e3, 170e3), random.uniform(7e3, 13e3)
    ply = ce.Orthotropic(E11=E11, E22=E22, nu12=0.3, nu23=0.45, G12=0.5 * E22, G23=0.34 * E22)
    GIc, tauI = 10 ** random.uniform(-0.9, 0.0), random.uniform(20, 70)
    law = ce.Bilinear(
        GIc=GIc,
        GIIc=GIc * random.uniform(1.5, 4),
        eta=random.uniform(1.2, 2.5),
        tauI=tauI,
        tauII=tauI * random.uniform(1.2, 2),
    )
    plies = random.integers(8, 21)
    laminate = ce.Laminate.from_layup(f"[0_{plies}//0_{plies}]", ply, 0.125, law)
    length = random.uniform(90, 160)
    sizes: dict[str, Any] = {"length": length, "width": random.uniform(8, 20)}
    sizes["crack_length"] = length * random.uniform(0.2, 0.4)
    coupons: list[Any] = [ce.DCB(**sizes), ce.ENF(**sizes), ce.SLB(**sizes)]
    coupon = [*coupons, ce.MMB(**sizes, lever=length * random.uniform(0.25, 0.8))][seed % 4]
    theory = analytical_curve(coupon, laminate, length)
    end = random.uniform(1.2, 1.6) * theory.critical_load / theory.stiffness
    model = coupon.model(laminate, random.uniform(2.5, 6), structured=bool(random.integers(2)))
    return ce.Problem(model), ce.Loading(displacement=end, steps=int(random.integers(5, 30)))


def flaw(seed: int) -> tuple[ce.Problem, ce.Loading]:
    """One of the random flaws in compressed plates."""
    from benchmarks.nonlinear import flaws, models

    model, loading = flaws.flaw(seed)
    return models.nonlinear(model), loading


JOBS: dict[str, dict[str, Job]] = {
    "examples": {path.stem: partial(example, path.stem) for path in sorted(CASES.glob("*.toml"))},
    "specimens": {f"specimen_{seed}": partial(specimen, seed) for seed in range(300)},
    "flaws": {f"flaw_{seed}": partial(flaw, seed) for seed in range(100)},
}
