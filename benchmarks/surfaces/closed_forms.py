"""Curved parts with closed forms. Each check gives the result over the theory's."""

from collections.abc import Callable
from typing import Any

import numpy as np

import dolfinx_structce as ce

from ..t300 import RESIN, T300
from .common import bent, cylinder, isotropic, mapped, mirror, quiet_problem, solve

E, NU = 70000.0, 0.3
HOOP = ce.Around(around=(0, 1, 0))
SIDES = ("left", "right", "front", "back")
_PLANE_STRAIN = ce.Support(region="left", type="clamped"), mirror("front", "back")


def wrapped(layup: str, thickness: float, material: ce.Orthotropic = T300) -> ce.Laminate:
    """With 0° round the y axis."""
    laminate = ce.Laminate.from_layup(layup, material, thickness, RESIN)
    return laminate.model_copy(update={"direction": HOOP})


def tube_pressure(irregular: bool = False) -> float:
    """An open tube: w = p R² / (E t)."""
    model = ce.Model(
        mapped(cylinder(100, 40, 1.0), 6, 12, irregular),
        isotropic(E, NU, 2),
        supports=[mirror("left", "front", "back")],
        loads=[ce.Load(region="all", pressure=-1)],
    )
    return solve(model)["displacement"][-1] / (40 * 100) / (100**2 / (E * 2))


def sphere_pressure(irregular: bool = False) -> float:
    """A 24th of a sphere, between four mirrors: w = p R² (1 − ν) / (2 E t)."""

    def surface(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, ...]:
        scale = 100 / np.sqrt(1 + a**2 + b**2)
        return a * scale, b * scale, scale

    model = ce.Model(
        mapped(surface, 12, 12, irregular),
        isotropic(E, NU, 2),
        supports=[mirror(*SIDES)],
        loads=[ce.Load(region="all", pressure=-1)],
    )
    area = 4 * np.pi * 100**2 / 24
    return solve(model)["displacement"][-1] / area / (100**2 * (1 - NU) / (2 * E * 2))


def ring_buckling(irregular: bool = False) -> float:
    """A long tube under a pressure that follows it: 3 D / R³. A dead one would need 4."""
    model = ce.Model(
        mapped(cylinder(100, 20, np.pi / 2), 2, 16, irregular),
        isotropic(E, NU, 1),
        supports=[mirror(*SIDES)],
        loads=[ce.Load(region="all", pressure=1)],
    )
    with quiet_problem(model) as problem:
        return problem.buckle(1).factors[0] / (3 * E / (12 * (1 - NU**2)) / 100**3)


def panel_buckling(irregular: bool = False) -> float:
    """Between mirrors, the modes of Donnell's equations are products of cosines."""
    radius, length, width = 500.0, 70.0, 90.0
    model = ce.Model(
        mapped(cylinder(radius, length, width / radius), 16, 16, irregular),
        isotropic(E, NU, 1),
        supports=[
            mirror("left", "front", "back"),
            ce.Support(region="right", type="symmetry", u=-length),
        ],
    )
    k, l = np.pi * np.arange(1, 20)[:, None] / length, np.pi * np.arange(20) / width
    waves = (k**2 + l**2) ** 2 / k**2
    with quiet_problem(model) as problem:
        found = problem.buckle(1).factors[0]
    return found / (waves / (12 * (1 - NU**2)) + 1 / (radius**2 * waves)).min()


def bend_model(laminate: ce.Laminate, **rest: Any) -> ce.Model:
    """A right angle with an inner radius of 6.4 mm and legs of 12, clamped at one end."""
    part = ce.Bend(leg=12, width=1, inner_radius=6.4, thickness=laminate.thickness)
    return ce.Model(ce.planform_from_part(part, 1.5), laminate, supports=_PLANE_STRAIN, **rest)


def lekhnitskii(inner: float, outer: float, k: float, r: np.ndarray) -> np.ndarray:
    """The radial stress under a unit moment per width, with k² = E_hoop / E_radial."""
    c = inner / outer
    a, b = ((1 - c ** (k + sign)) / (1 - c ** (2 * k)) for sign in (1, -1))
    g = (1 - c**2) / 2 - (1 - c ** (2 * k)) * k * (a**2 / (k + 1) - c**2 * b**2 / (k - 1))
    shape = 1 - a * (r / outer) ** (k - 1) - b * c ** (k + 1) * (outer / r) ** (k + 1)
    return -shape / (outer**2 * g)


def opened_bend(thickness: float, below: int, inner: float) -> tuple[ce.Model, float]:
    """A bend whose load factor is the moment on its arc, and the moment that Lekhnitskii allows.

    It has an interface above `below` of 24 plies. A couple of forces on one leg bends it.
    """
    start = (inner + thickness / 2) * np.pi / 4 + 15
    bar = ce.Line(start=(start, 0), end=(start, 1))
    part = ce.Bend(leg=45, width=1, inner_radius=inner, thickness=thickness)
    force = np.array([1, 0, 1]) / 2**0.5 / 30
    model = ce.Model(
        ce.planform_from_part(part, 3, regions={"bar": bar}),
        wrapped(f"[0_{below}//0_{24 - below}]", thickness / 24),
        supports=_PLANE_STRAIN,
        loads=[
            ce.Load(region="right", layer="all", force=tuple(force)),
            ce.Load(region="bar", layer="all", force=tuple(-force)),
        ],
    )
    k, radii = np.sqrt(T300.E11 / T300.E33), inner + thickness * np.linspace(0, 1, 200)
    return model, RESIN.tauI / lekhnitskii(inner, inner + thickness, k, radii).max()


def bend_onset(thickness: float, sublayers: int, below: int = 12, inner: float = 6.4) -> float:
    """The moment at which the first point takes damage."""
    model, expected = opened_bend(thickness, below, inner)
    with quiet_problem(model, sublayers=sublayers) as problem:
        problem.attempt(1.0)
        onset = RESIN.tauI / problem.interface_points()["traction"][:, 0].max()
        damage = [problem.attempt(share * onset)["dissipated_energy"] for share in (0.995, 1.005)]
    if not damage[0] == 0 < damage[1]:
        raise AssertionError(f"damage does not start at the strength in peel: {damage}")
    return onset / expected


def bend_strength(thickness: float, sublayers: int, below: int = 12, inner: float = 6.4) -> float:
    """The highest moment before the crack runs."""
    model, expected = opened_bend(thickness, below, inner)
    loading = ce.Loading(factor=2 * expected, steps=4, control="arc-length", until_area=2)
    return solve(model, loading, sublayers=sublayers)["factor"].max() / expected


def curled_bend() -> float:
    """A cooled cross-ply arc changes its curvature as the flat laminate does."""
    material = T300.model_copy(update={"alpha11": -0.5e-6, "alpha22": 28e-6})
    laminate, radius = wrapped("[0/90]", 0.125, material), 6.4 + 0.125
    end = (radius + 12) / 2**0.5, 0.5, (radius - 12) / 2**0.5
    model = bend_model(
        laminate,
        environment=ce.Environment(temperature=-1, constant=False),
        probes=[ce.Probe(name="turn", point=end, quantity="rotation_y")],
    )
    Q, free = material.plane_stiffness()[:2, :2], -np.array([-0.5e-6, 28e-6])
    inner, outer = 0.125 * Q @ free  # the forces of the two plies, if they were held
    held = [inner + outer, (outer - inner) * 0.125 / 2]
    curvature = np.linalg.solve(ce.abd(laminate.plies)[::3, ::3], held)[1]
    return solve(model)["turn"][-1] / (curvature * (24 + radius * np.pi / 2))


def curved_dcb(irregular: bool = False) -> float:
    """The worst load in growth, against curved beams at the same opening."""
    radius, h, width = 50.0, 1.5, 2.0
    flat = ce.rectangle(75, width, 1.5, not irregular, regions={"crack": ce.Strip(x=(0, 30))})
    planform = bent(
        flat, lambda s, y: (radius * np.sin(s / radius), y, radius * np.cos(s / radius))
    )
    model = ce.Model(
        planform,
        wrapped("[0//0]", h),
        cracks=[ce.Crack(region="crack")],
        supports=[ce.Support(region="right", type="clamped")],
        lever=[
            ce.LeverPoint(region="left", layer="top", weight=1),
            ce.LeverPoint(region="left", layer="bottom", weight=-1),
        ],
    )
    curve = solve(model, ce.Loading(factor=4, steps=16))
    EI, angle = T300.E11 * width * h**3 / 12, np.linspace(0.6, 1.4, 200)
    load = np.sqrt(RESIN.GIc * width * EI) / (radius * np.sin(angle))
    opening = load * radius**3 / EI * (angle - np.sin(2 * angle) / 2)
    grows = curve["displacement"] >= 2
    ratios = curve["load"][grows] / np.interp(curve["displacement"][grows], opening, load)
    return ratios[np.abs(ratios - 1).argmax()]


def stack_stiffness(sublayers: int, cells: int) -> float:
    """A bonded stack's deflection over that of one shell, on a pinched quarter of a tube."""
    planform = mapped(cylinder(100, 50, np.pi / 2), cells // 3, cells)
    found = []
    for layup, count in (("[0/45/-45/90//90/-45/45/0]", sublayers), ("[0/45/-45/90]s", 1)):
        model = ce.Model(
            planform,
            ce.Laminate.from_layup(layup, T300, 0.125, RESIN),
            supports=[ce.Support(region="back", type="clamped")],
            loads=[ce.Load(region="front", layer="all", force=(0, 0, -0.1))],
        )
        found.append(solve(model, sublayers=count, membrane="quadratic")["displacement"][-1])
    return found[0] / found[1]


# Each with its limit, in per cent. The argument says whether the mesh is irregular.
CHECKS: dict[str, tuple[Callable[[bool], float], float]] = {
    "Tube under pressure: the volume": (tube_pressure, 1),
    "Sphere under pressure: the volume": (sphere_pressure, 1),
    "Long tube: the buckling pressure": (ring_buckling, 1),
    "Cylindrical panel: the buckling strain": (panel_buckling, 2),
    "DCB on a radius of 50 mm: the load in growth": (curved_dcb, 3),
}
