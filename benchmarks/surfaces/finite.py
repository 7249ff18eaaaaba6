"""Sze, Liu and Lo's shells at finite rotations. Errors are shares of the published values."""

import numpy as np

import dolfinx_structce as ce

from ..paths import DATA
from .common import cylinder, isotropic, mapped, mirror, solve
from .linear import QUARTER, hemisphere_model

LIMIT_LOADS = {"12.7": 2226.3, "6.35": 585.9, "[0/90/0]": 1085.4, "[90/0/90]": 1791.0}


def published(name: str) -> np.ndarray:
    return np.loadtxt(DATA / f"sze_{name}.csv", delimiter=",", skiprows=1)


def distance(path: np.ndarray, points: np.ndarray) -> float:
    """Of the furthest point from a polyline, with each axis scaled by the points' largest value."""
    path, points = (values / np.abs(points).max(axis=0) for values in (path, points))
    chords, offsets = np.diff(path, axis=0), points[:, None] - path[:-1]
    along = ((offsets * chords).sum(axis=2) / (chords**2).sum(axis=1)).clip(0, 1)
    return float(np.linalg.norm(offsets - along[..., None] * chords, axis=2).min(axis=1).max())


def hemisphere(cells: int, irregular: bool, steps: int = 20) -> tuple[float, float]:
    """The worse point's error at full load, and the distance of the paths."""
    model, table = hemisphere_model(cells, irregular, 400.0), published("hemisphere")
    curve = solve(model, ce.Loading(steps=steps), geometry="nonlinear")
    path = np.column_stack([curve["factor"], curve["u"], -curve["v"]])
    errors = path[-1, 1:] / table[-1, 1:] - 1
    return max(errors, key=abs), max(distance(path[:, [0, k]], table[:, [0, k]]) for k in (1, 2))


def half_cylinder(cells: int, irregular: bool, steps: int = 20) -> tuple[float, float]:
    """The error at full load, and the distance of the paths."""
    # gmsh's triangles are equilateral on the part, not on the unit square.
    counts = (11 * cells // 8, 3 * cells // 4) if irregular else (cells, cells)
    model = ce.Model(
        mapped(cylinder(101.6, 304.8, QUARTER), *counts, irregular),
        isotropic(2068.5, 0.3, 3),
        supports=[
            ce.Support(region="left", type="clamped"),
            mirror("front"),
            ce.Support(region="back", w=0, rotation_x=0),
        ],
        loads=[ce.Load(region="right_front", force=(0, 0, -1000))],
    )
    curve = solve(model, ce.Loading(steps=steps), geometry="nonlinear")
    path = np.column_stack([curve["factor"], curve["displacement"]])
    table = published("semicylinder_isotropic")
    return path[-1, 1] / table[-1, 1] - 1, distance(path, table)


def roof(kind: str, cells: int, irregular: bool, steps: int = 60) -> tuple[float, float | None]:
    """The error of the limit load, and the distance of the paths if there is a table."""
    if kind.startswith("["):
        ply = ce.Orthotropic(E11=3300, E22=1100, G12=660, nu12=0.25, nu23=0.25, G23=660)
        laminate, table = ce.Laminate.from_layup(kind, ply, f"{12.7 / 3} mm"), None
    else:
        laminate, table = isotropic(3102.75, 0.3, float(kind)), published(f"roof_isotropic_h{kind}")
    model = ce.Model(
        mapped(cylinder(2540, 254, 0.1), cells, cells, irregular),
        laminate,
        supports=[mirror("left", "front"), ce.Support(region="back", u=0, v=0, w=0)],
        loads=[ce.Load(region="left_front", force=(0, 0, -750))],
    )
    end = 16.0 if table is None else None
    loading = ce.Loading(factor=1.1, steps=steps, control="arc-length", until_displacement=end)
    curve = solve(model, loading, geometry="nonlinear")
    factor, path = curve["factor"], np.column_stack([curve["factor"], curve["displacement"]])
    limit = 3000 * factor[np.argmax(np.diff(factor) < 0)]
    return limit / LIMIT_LOADS[kind] - 1, None if table is None else distance(path, table)
