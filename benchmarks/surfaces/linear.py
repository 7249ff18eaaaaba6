"""The usual linear tests of shells. Each gives the result over the published value."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

import dolfinx_structce as ce
from dolfinx_structce.mesh.planform import Region

from .common import bent, cylinder, isotropic, mapped, mirror, quiet_problem, solve

QUARTER = np.pi / 2
_DIAPHRAGM = ce.Support(region="right", v=0, w=0)


def scordelis_lo(cells: int, irregular: bool) -> float:
    angle = np.radians(40)
    model = ce.Model(
        mapped(cylinder(25, 25, angle), cells, cells, irregular),
        isotropic(4.32e8, 0, 0.25),
        supports=[mirror("left", "front"), _DIAPHRAGM],
        loads=[ce.Load(region="all", force=(0, 0, -90 * 25 * 25 * angle))],
        probes=[ce.Probe(name="w", point=(0, 25 * np.sin(angle), 25 * np.cos(angle)))],
    )
    return -solve(model)["w"][-1] / 0.3006


def pinched_cylinder(cells: int, irregular: bool) -> float:
    model = ce.Model(
        mapped(cylinder(300, 300, QUARTER), cells, cells, irregular),
        isotropic(3e6, 0.3, 3),
        supports=[mirror("left", "front", "back"), _DIAPHRAGM],
        loads=[ce.Load(region="left_front", force=(0, 0, -0.25))],
    )
    return solve(model)["displacement"][-1] / 1.8249e-5


def hemisphere_model(cells: int, irregular: bool, force: float) -> ce.Model:
    """A quarter of the one with an 18° hole, under half of two of its four forces."""

    def surface(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, ...]:
        ring, height = 10 * np.cos(np.radians(72) * b), 10 * np.sin(np.radians(72) * b)
        return ring * np.cos(QUARTER * a), ring * np.sin(QUARTER * a), height

    return ce.Model(
        mapped(surface, cells, cells, irregular),
        isotropic(6.825e7, 0.3, 0.04),
        supports=[mirror("left", "right"), ce.Support(region="left_front", w=0)],
        loads=[
            ce.Load(region="left_front", force=(force / 2, 0, 0)),
            ce.Load(region="right_front", force=(0, -force / 2, 0)),
        ],
        probes=[
            ce.Probe(name="u", point=(10, 0, 0), quantity="u"),
            ce.Probe(name="v", point=(0, 10, 0), quantity="v"),
        ],
    )


def hemisphere(cells: int, irregular: bool) -> float:
    return solve(hemisphere_model(cells, irregular, 2.0))["u"][-1] / 0.0935


def twisted_beam(
    force: tuple[float, float, float], expected: float, cells: int, irregular: bool
) -> float:
    def surface(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, ...]:
        return 12 * a, 1.1 * (b - 0.5) * np.cos(QUARTER * a), 1.1 * (b - 0.5) * np.sin(QUARTER * a)

    model = ce.Model(
        mapped(surface, 2 * cells, cells // 4, irregular),
        isotropic(29e6, 0.22, 0.0032),
        supports=[ce.Support(region="left", type="clamped")],
        loads=[ce.Load(region="right", force=force)],
    )
    return solve(model)["displacement"][-1] / expected


def z_section(cells: int, irregular: bool) -> float:
    """NAFEMS LE5, in mm. The stress comes from the stretch of the flange's edge about the point."""
    step = 10000 / cells
    lines = {"low": ce.Strip(y=(0, 1000)), "high": ce.Strip(y=(3000, 4000))}
    ends = {f"at_{k}": ce.Point(at=(2500 + k * step, 4000)) for k in (-1, 1)}
    flat = ce.rectangle(10000, 4000, step, not irregular, regions=lines | ends)
    tip = flat.regions["right"].entities
    across = flat.points[tip, 1].mean(axis=1)
    tips = {"low_tip": Region(1, tip[across < 1000]), "high_tip": Region(1, tip[across > 3000])}
    planform = bent(
        replace(flat, regions=flat.regions | tips),
        lambda x, s: (x, s.clip(1000, 3000) - 2000, s - s.clip(1000, 3000)),
    )
    model = ce.Model(
        planform,
        isotropic(210000, 0.3, 100),
        supports=[ce.Support(region="left", u=0, v=0, w=0)],
        loads=[
            ce.Load(region="low_tip", force=(0, 0, -6e5)),
            ce.Load(region="high_tip", force=(0, 0, 6e5)),
        ],
        probes=[
            ce.Probe(name=f"u{k}", point=(2500 + k * step, 1000, 1000), quantity="u")
            for k in (-1, 1)
        ],
    )
    with quiet_problem(model) as problem:
        row = problem.attempt(1.0)
    return 210000 * (row["u1"] - row["u-1"]) / (2 * step) / -108


# Each with its limit on 16 cells, in per cent.
CHECKS: dict[str, tuple[Callable[[int, bool], float], float]] = {
    "Scordelis-Lo roof, 0.3006": (scordelis_lo, 2),
    "Pinched cylinder, 1.8249e-5": (pinched_cylinder, 4),
    "Hemisphere with a hole, 0.0935": (hemisphere, 2),
    "Twisted beam along its tip, 5.256e-3": (partial(twisted_beam, (0, 0, 1e-6), 5.256e-3), 2),
    "Twisted beam across its tip, 1.294e-3": (partial(twisted_beam, (0, 1e-6, 0), 1.294e-3), 2),
    "Z section (NAFEMS LE5), −108 MPa": (z_section, 4),
}
