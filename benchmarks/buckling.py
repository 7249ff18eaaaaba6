"""Check buckling factors against closed forms and Simitses' column, and update the manual.

Run it as `python -m benchmarks.buckling`. Each check gives the factor found and the one expected.
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import eigh
from scipy.special import jn_zeros

import dolfinx_structce as ce

from .paths import DOCS
from .verification.markdown import fill, table

PAGE = DOCS / "verification" / "buckling.md"
E, NU = 70000.0, 0.3
DEPTHS, SPANS = (0.1, 0.2, 0.3, 0.4, 0.5), (0.2, 0.4, 0.6, 0.8)
_LAW = ce.Bilinear(GIc=0.5, GIIc=0.5, eta=1, tauI=20, tauII=20)


def isotropic(*thicknesses: float, nu: float = NU) -> ce.Laminate:
    """One layer, or two with an interface. They expand by 1e-5 a kelvin."""
    material = ce.Isotropic(E=E, nu=nu, alpha=1e-5)
    if len(thicknesses) == 1:
        return ce.Laminate.from_layup("[0]", material, thicknesses[0])
    return ce.Laminate.from_layup("[0//0]", material, list(thicknesses), _LAW)


def lowest(model: ce.Model, **options: Any) -> float:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*too coarse")  # for growth, of which there is none
        with ce.Problem(model, ce.ModelOptions(**options)) as problem:
            return float(problem.buckle(1).factors[0])


def plate(
    laminate: ce.Laminate, a: float, b: float, Nx: float, Ny: float = 0.0, cells: int = 12
) -> ce.Model:
    """Simply supported, with compression positive."""
    supports = [
        ce.Support(region="boundary", w=0),
        ce.Support(region="left", u=0),
        ce.Support(region="front", v=0),
    ]
    loads = [
        ce.Load(region="right", layer="all", line_force=(-Nx, 0, 0)),
        *([ce.Load(region="back", layer="all", line_force=(0, -Ny, 0))] if Ny else []),
    ]
    return ce.Model(ce.rectangle(a, b, b / cells, True), laminate, supports=supports, loads=loads)


def navier(laminate: ce.Laminate, a: float, b: float, Nx: float, Ny: float = 0.0) -> np.ndarray:
    """The factors of that plate's double sine waves, lowest first."""
    D, waves = ce.abd(laminate.plies)[3:, 3:], np.pi * np.arange(1, 40)
    x, y = (waves[:, None] / a) ** 2, (waves / b) ** 2
    bending = D[0, 0] * x**2 + 2 * (D[0, 1] + 2 * D[2, 2]) * x * y + D[1, 1] * y**2
    work = Nx * x + Ny * y
    return np.sort(bending[work > 0] / work[work > 0])


def compressed(
    laminate: ce.Laminate, a: float, b: float, Nx: float, Ny: float
) -> tuple[float, float]:
    return lowest(plate(laminate, a, b, Nx, Ny)), navier(laminate, a, b, Nx, Ny)[0]


def cross_ply() -> tuple[float, float]:
    ply = ce.Orthotropic(E11=130000, E22=10500, nu12=0.28, nu23=0.4, G12=6000, G23=3500)
    return compressed(ce.Laminate.from_layup("[0_3/90_3]s", ply, 0.134), 254, 254, 1, 0)


def sheared() -> tuple[float, float]:
    """A square plate, against Galerkin's method with double sine waves."""
    supports = [
        ce.Support(region="boundary", w=0),
        ce.Support(region="left_front", u=0, v=0),
        ce.Support(region="right_front", v=0),
    ]
    flows = {"left": (0, -1, 0), "right": (0, 1, 0), "front": (-1, 0, 0), "back": (1, 0, 0)}
    loads = [ce.Load(region=edge, line_force=flow) for edge, flow in flows.items()]
    model = ce.Model(
        ce.rectangle(100, 100, 100 / 16, True), isotropic(1.0), supports=supports, loads=loads
    )
    m = np.arange(1, 13)
    odd = (m[:, None] + m) % 2
    coupling = odd * np.outer(m, m) / np.where(odd, m[:, None] ** 2 - m**2, 1)
    stiffness = np.diag(((m[:, None] ** 2 + m**2) ** 2.0).ravel())
    k = np.pi**2 / 32 / eigh(np.kron(coupling, coupling), stiffness, eigvals_only=True)[-1]
    return lowest(model), k * np.pi**2 * E / (12 * (1 - NU**2)) / 100**2


def straight_blister() -> tuple[float, float]:
    """In plane strain. The factor is the strain."""
    h, b = 0.05, 10.0
    model = ce.Model(
        ce.rectangle(30, 1, 1, True, regions={"crack": ce.Strip(x=(5, 25))}),
        isotropic(1.0, h),
        cracks=[ce.Crack(region="crack")],
        supports=[
            ce.Support(region="left", type="clamped"),
            ce.Support(region="right", type="clamped", u=-30),
            ce.Support(region=("front", "back"), type="symmetry"),
            ce.Support(region="all", layer="bottom", w=0, slope_x=0, slope_y=0),
        ],
    )
    return lowest(model), np.pi**2 * (h / b) ** 2 / 12


def round_blister() -> tuple[float, float]:
    """Heated between fixed edges, which gives equal biaxial stress. The factor is in kelvin."""
    h, R = 0.05, 10.0
    flaw = ce.Circle(center=(13, 13), radius=R, size=1.5)
    model = ce.Model(
        ce.rectangle(26, 26, 3, regions={"crack": flaw}),
        isotropic(1.0, h),
        cracks=[ce.Crack(region="crack")],
        supports=[
            ce.Support(region="boundary", type="clamped"),
            ce.Support(region="all", layer="bottom", type="clamped"),
        ],
        environment=ce.Environment(temperature=1, constant=False),
    )
    stress = jn_zeros(1, 1)[0] ** 2 / 12 * E / (1 - NU**2) * (h / R) ** 2
    return lowest(model), stress / (1e-5 * E / (1 - NU))


def column_model(depth: float, span: float, **changes: Any) -> ce.Model:
    """400 × 10 × 1 mm, shortened by the strain at which it would buckle if it were intact."""
    crack = ce.Strip(x=(200 * (1 - span), 200 * (1 + span)))
    conditions: dict[str, Any] = {
        "cracks": [ce.Crack(region="crack")],
        "supports": [
            ce.Support(region="left", type="clamped"),
            ce.Support(region="right", type="clamped", u=-(np.pi**2) / 3 / 400),
        ],
    }
    planform = ce.rectangle(400, 10, 10, True, regions={"crack": crack})
    return ce.Model(planform, isotropic(1 - depth, depth, nu=0), **conditions | changes)


def simitses(depth: float, span: float, count: int = 12) -> float:
    """That column's load over the intact one's, from four beams of Hermite elements.

    Lengths are over the column's, thicknesses over its own, and each node has u, w and a slope.
    """
    fronts, inner, end = (1, 2), iter(range(4, 4 * count)), (1 - span) / 2
    beams = [
        ((0, 1), end, 1.0, 0.0),
        (fronts, span, depth, (1 - depth) / 2),
        (fronts, span, 1 - depth, -depth / 2),
        ((2, 3), end, 1.0, 0.0),
    ]
    bending = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    stress = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30
    K, G = np.zeros((2, 12 * count, 12 * count))
    dof = np.eye(len(K)).reshape(-1, 3, len(K))
    for (first, last), length, h, offset in beams:
        nodes, l = [first, *(next(inner) for _ in range(count - 1)), last], length / count
        for a, b in zip(dof[nodes[:-1]], dof[nodes[1:]], strict=True):
            stretch = b[0] - a[0] - offset * (b[2] - a[2])
            flexure = np.array([a[1], l * a[2], b[1], l * b[2]])
            K += h / l * np.outer(stretch, stretch)
            K += h**3 / 12 / l**3 * flexure.T @ bending @ flexure
            G += h / l * flexure.T @ stress @ flexure
    free = np.ix_(*[np.delete(np.arange(len(K)), [0, 1, 2, 9, 10, 11])] * 2)
    return float(3 / np.pi**2 / eigh(G[free], K[free], eigvals_only=True)[-1])


def column(depth: float, span: float) -> tuple[float, float]:
    return lowest(column_model(depth, span)), simitses(depth, span)


# Each with its limit, in per cent.
CHECKS: dict[str, tuple[Callable[[], tuple[float, float]], float]] = {
    "Cross-ply plate, Nx in N/mm": (cross_ply, 1),
    "Square plate, Nx": (partial(compressed, isotropic(1.0), 100, 100, 1, 0), 1),
    "Plate of 5 : 2, Nx": (partial(compressed, isotropic(1.0), 250, 100, 1, 0), 1),
    "Square plate, Nx = Ny": (partial(compressed, isotropic(1.0), 100, 100, 1, 1), 1),
    "Square plate in shear, Nxy": (sheared, 1),
    "Straight blister, strain": (straight_blister, 3),
    "Round blister, heating in K": (round_blister, 3),
}


def main() -> int:
    plates, columns, missed = [], [], False
    for name, (check, limit) in CHECKS.items():
        found, expected = check()
        error = 100 * (found / expected - 1)
        plates.append([name, f"{expected:.4g}", f"{found:.4g}", f"{error:+.2f} %"])
        missed |= abs(error) > limit
    for depth in DEPTHS:
        columns.append([f"{depth:g}"])
        for found, expected in (column(depth, span) for span in SPANS):
            error = 100 * (found / expected - 1)
            columns[-1].append(f"{expected:.4f}, {error:+.2f} %")
            missed |= abs(error) > 3
    tables = {
        "plates": table(["Case", "Theory", "Computed", "Error"], plates),
        "column": table(["Depth over thickness", *(f"Crack {s:g} L" for s in SPANS)], columns),
    }
    fill(PAGE, tables)
    print(*tables.values(), sep="\n\n")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
