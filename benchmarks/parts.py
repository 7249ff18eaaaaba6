"""Check the demo cases of real parts against closed forms, finer meshes and each other.

    python -m benchmarks.parts [NAME ...] [--json FILE]

Each check takes overrides of its case, with which the tests run a coarse version. Use one rank.
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import dolfinx_structce as ce
from dolfinx_structce.analytical import analytical_curve
from dolfinx_structce.case import Case

from .figures import Checks, Figure, deviation
from .paths import CASES


def prepared(name: str, *overrides: str) -> tuple[Case, ce.Problem]:
    case = ce.load_case(CASES / f"{name}.toml", overrides)
    return case, ce.Problem(case.build_model(), case.model, case.solver)


def solved(name: str, *overrides: str) -> tuple[Case, ce.Problem]:
    case, problem = prepared(name, *overrides)
    problem.solve(case.loading)
    return case, problem


def imbalance(curve: ce.Curve) -> Figure:
    lost = np.abs(curve["lost_energy"][1:] / curve["external_work"][1:]).max()
    return Figure("Work not stored or dissipated", 100 * lost, "%", high=2)


def enf_snap_back(*overrides: str) -> list[Figure]:
    case, problem = solved("enf_snap_back", *overrides)
    assert case.specimen is not None
    curve, theory = problem.curve, analytical_curve(case.specimen, case.build_laminate())
    load, deflection = curve["load"], curve["displacement"]
    # The long cohesive zone rounds the peak, and reaches mid-span before the crack does.
    short = theory.crack_length < 0.85 * case.specimen.length / 2
    falling = np.arange(len(load)) > load.argmax()
    falling &= (load < 0.9 * load.max()) & (load > theory.load[short].min())
    expected = np.interp(-load[falling], -theory.load[short], theory.displacement[short])
    retreat = (np.maximum.accumulate(deflection) - deflection).max()
    return [
        Figure("Peak load", curve.peak_load, "N"),
        Figure("Fall of the deflection", retreat, "mm", low=0.01),
        deviation("Falling branch against beam theory", deflection[falling], expected, 5),
        imbalance(curve),
    ]


def blister(*overrides: str, share: float = 0.25) -> list[Figure]:
    """`share` is the part of the circle that the mesh covers, from the x axis on."""
    case, problem = solved("blister", *overrides)
    curve, laminate = problem.curve, case.build_laminate()
    D, Gc = ce.abd(laminate.sublaminates[1])[3, 3], laminate.interfaces[1].GIc
    radius = np.sqrt(curve["delaminated_area"] / (share * np.pi))
    pressure, theory = curve["load"], np.sqrt(128 * D * Gc) / radius**2
    growth = slice(pressure.argmax(), None)

    points = problem.interface_points()
    x, y, _ = points["x"].T
    grown = points["spent"] * points["area"] * (np.hypot(x, y) > radius[0])
    angle, sector = np.arctan2(y, x) % (2 * np.pi), np.radians(10)
    areas = np.bincount((angle // sector).astype(int), grown)
    front = np.sqrt(radius[0] ** 2 + 2 * areas / sector)
    return [
        deviation("Pressure at onset against plate theory", pressure.max(), theory[0], 5),
        deviation("Pressure in growth against plate theory", pressure[growth], theory[growth], 5),
        Figure("Growth of the radius", radius[-1] - radius[0], "mm", low=3),
        deviation("Radius in 10° sectors against its mean", front, front.mean(), 2),
        imbalance(curve),
    ]


def flange(*overrides: str, size: float = 2.0) -> list[Figure]:
    coarse, fine = (
        solved("flange", *overrides, f"mesh.size={s}")[1].curve for s in (size, size / 2)
    )
    fall = 1 - coarse["load"][-1] / coarse.peak_load
    return [
        Figure(f"Debonding load at {size:g} mm", coarse.peak_load, "N"),
        deviation(f"The same against {size / 2:g} mm", coarse.peak_load, fine.peak_load, 5),
        Figure("Fall of the load as it debonds", 100 * fall, "%", low=20),
    ]


def two_delaminations(*overrides: str) -> list[Figure]:
    case, problem = prepared("two_delaminations", *overrides)
    assert case.mesh.width is not None
    width, contact, overlap = case.mesh.width, 0.0, 0.0
    for _ in problem.steps(case.loading):
        points = problem.interface_points(1)
        closed = (points["damage"] == 1) & (points["opening"][:, 0] < 0)
        contact = max(contact, -points["traction"][closed, 0] @ points["area"][closed])
        overlap = max(overlap, -points["opening"][closed, 0].min(initial=0))
    curve = problem.curve
    plain = ce.DCB(length=100, width=width, crack_length=30, interface=2)
    onset = analytical_curve(plain, case.build_laminate()).critical_load
    buried, main = (np.ptp(curve[f"delaminated_area_{mark}"]) / width for mark in (1, 2))
    return [
        deviation("First peak against beam theory of one crack", curve.peak_load, onset, 3),
        Figure("Growth of the main crack", main, "mm", low=10),
        Figure("Growth of the buried crack", buried, "mm", low=10),
        Figure("Largest contact force in the buried crack", contact / width, "N/mm", low=0.1),
        Figure("Largest overlap of its faces", 1000 * overlap, "µm", high=5),
    ]


def reinforced_dcb(*overrides: str, size: float = 5.0) -> list[Figure]:
    def front(problem: ce.Problem) -> NDArray[np.float64]:
        """The crack's length in bands of one coarse element."""
        points = problem.interface_points()
        bands = (points["x"][:, 1] // size).astype(int)
        return np.bincount(bands, points["spent"] * points["area"]) / size

    coarse, fine = (
        solved("reinforced_dcb", *overrides, f"mesh.size={s}")[1] for s in (size, size / 2)
    )
    gap = np.abs(front(coarse) - front(fine)).max()
    return [
        Figure("Lead of the front's middle over its ends", np.ptp(front(fine)), "mm", low=5),
        Figure(f"Gap between the fronts at {size:g} and {size / 2:g} mm", gap, "mm", high=1),
        deviation("Final loads of the two", coarse.curve["load"][-1], fine.curve["load"][-1], 3),
    ]


def against_the_dcb(name: str, share: float, limit: float, *overrides: str) -> list[Figure]:
    case, problem = solved(name, *overrides)
    (end,), curve = case.loading.path, problem.curve
    same = f"loading.displacement={end}", f"loading.steps={case.loading.steps}"
    plain = solved("dcb", f"mesh.size={case.mesh.size}", *same)[1].curve
    at = np.linspace(0, end, case.loading.steps + 1)[1:]
    found, expected = (np.interp(at, c["displacement"], c["load"]) for c in (curve, plain))
    return [
        deviation("Peak against dcb.toml", curve.peak_load / share, plain.peak_load, limit),
        deviation("Load at any step against dcb.toml", found / share, expected, limit),
    ]


def dcb_turned(*overrides: str) -> list[Figure]:
    return against_the_dcb("dcb_turned", 1.0, 0.5, *overrides)


def dcb_half(*overrides: str) -> list[Figure]:
    return against_the_dcb("dcb_half", 0.5, 0.5, *overrides)


def bridging(*overrides: str) -> list[Figure]:
    case, problem = solved("bridging", *overrides)
    assert case.specimen is not None
    curve, law = problem.curve, case.interfaces["resin"]
    assert isinstance(law, ce.Multilinear)
    # The J-integral around the arms, which is exact however long the bridged zone is.
    J = curve["load"] * (curve["slope_bottom"] - curve["slope_top"]) / case.specimen.width
    steady = curve["broken_area"] > curve["broken_area"][0] + 5 * case.specimen.width
    opening = curve["displacement"][steady]
    plateau = np.interp(np.linspace(opening[0], opening[-1]), opening, J[steady]).mean()
    return [
        deviation("Plateau of J against GIc", plateau, law.GIc, 3),
        deviation("J at any step of the plateau", J[steady], law.GIc, 6),
        imbalance(curve),
    ]


def single_lap(*overrides: str) -> list[Figure]:
    case, problem = solved("single_lap", *overrides)
    curve, laminate, width = (
        problem.curve,
        case.build_laminate(),
        np.ptp(problem.model.planform.points[:, 1]),
    )
    t, E = laminate.plies[0].thickness, laminate.plies[0].material.E11
    # Half the joint, from the clamp to the middle, which takes no moment and does not deflect.
    x = np.linspace(0, 87.5, 3501)[1:] - 0.0125
    arm, lever = x < 75, 87.5 - x
    flexibility = np.where(arm, 12, 1.5) / (E * width * t**3)
    shear = (arm * lever * flexibility).sum() / (lever**2 * flexibility).sum() * t / 2
    w = 0.025 * ((shear * lever - arm * t / 2) * flexibility * (75 - x))[arm].sum()
    ends = np.array([curve["w_start"][1], -curve["w_end"][1]]) / curve["load"][1]
    return [
        Figure("Peak load", curve.peak_load, "N"),
        deviation("Deflection of the overlap's ends against beam theory", ends, w, 10),
        deviation("One end against the other", ends[0], ends[1], 0.5),
        imbalance(curve),
    ]


CHECKS: Checks = {
    "enf_snap_back": enf_snap_back,
    "blister": blister,
    "flange": flange,
    "two_delaminations": two_delaminations,
    "reinforced_dcb": reinforced_dcb,
    "dcb_turned": dcb_turned,
    "dcb_half": dcb_half,
    "bridging": bridging,
    "single_lap": single_lap,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(CHECKS)}")
    parser.add_argument("--json", type=Path, help="also write the figures to this file")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(CHECKS):
        parser.error(f"there is no check {', '.join(unknown)}; choose from {', '.join(CHECKS)}")
    rows = []
    print("| Case | Figure | Measured | Required |\n|---|---|---|---|")
    for name in arguments.names or CHECKS:
        for figure in CHECKS[name]():
            what, value, unit, *_ = figure
            required = figure.bounds + ("" if figure.met else " (missed)")
            print(f"| `{name}` | {what} | {value:.4g} {unit} | {required} |", flush=True)
            row = {"case": name, "figure": what, "value": float(value), "unit": unit}
            rows.append(row | {"required": figure.bounds, "met": figure.met})
    if arguments.json:
        arguments.json.write_text(json.dumps(rows, indent=1) + "\n")
    return 0 if all(row["met"] for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
