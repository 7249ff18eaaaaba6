"""What the checks share."""

from pathlib import Path
from typing import Any

import numpy as np

import dolfinx_structce as ce
from benchmarks.figures import Figure
from dolfinx_structce.case import Case

CASES = Path(__file__).with_name("cases")


def nonlinear(model: ce.Model, **options: Any) -> ce.Problem:
    return ce.Problem(model, ce.ModelOptions(geometry="nonlinear", **options))


def solved(name: str, *overrides: str) -> tuple[Case, ce.Curve]:
    case = ce.load_case(CASES / f"{name}.toml", overrides)
    return case, ce.Problem(case.build_model(), case.model, case.solver).solve(case.loading)


def probes(point: tuple[float, float], *quantities: Any) -> tuple[ce.Probe, ...]:
    return tuple(ce.Probe(name=name, point=point, quantity=name) for name in quantities)


def any_mode(Gc: float, strength: float) -> ce.Bilinear:
    """A law that is the same at any mode mix."""
    G, tau = f"{Gc} N/mm", f"{strength} MPa"
    return ce.Bilinear.model_validate({"GIc": G, "GIIc": G, "eta": 1, "tauI": tau, "tauII": tau})


def imbalance(curve: ce.Curve, until: int | None = None) -> Figure:
    """The work that is lost by a row, or else by the last."""
    lost, work = curve["lost_energy"][:until], curve["external_work"][:until]
    return Figure("Work not stored or dissipated", 100 * abs(lost[-1] / work[-1]), "%", high=1)


def first_bifurcation(curve: ce.Curve) -> float:
    """The load factor of the last state before it."""
    return float(curve["factor"][np.flatnonzero(curve["bifurcations"])[0] - 1])
