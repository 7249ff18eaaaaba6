"""The limits that the results are held to. tests/analyses has the quick ones as tests."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from .catalogue import FINE, MATERIAL_NAMES, NASA, OTHER_MATERIALS, PARTS, RUNS
from .measures import Result, error, result


class Check(NamedTuple):
    """A figure in per cent, from the results of some runs, and the limit on its magnitude."""

    what: str
    runs: tuple[str, ...]
    figure: Callable[..., float]
    limit: float
    at_least: bool = False


def _peak(what: str, run: str, expected: float, limit: float) -> Check:
    title = f"{what}: peak against {expected:g} N"
    return Check(title, (run,), lambda found: error(found.peak, expected), limit)


def _peaks(what: str, run: str, reference: str, limit: float) -> Check:
    return Check(what, (run, reference), lambda a, b: error(a.peak, b.peak), limit)


def _growth(what: str, run: str, limit: float) -> Check:
    return Check(f"{what}: growth", (run,), lambda found: found.growth_error, limit)


def _theory_peak(run: Result) -> float:
    return error(run.peak, run.theory.critical_load)


def _per_area(what: str, run: str, Gc: float) -> Check:
    title = f"{what}: work − stored energy per area, against Gc"
    return Check(title, (run,), lambda found: error(found.dissipation_per_area()[1], Gc), 2)


def _other_material(name: str) -> list[Check]:
    case, material = name.split("_")
    what, run = f"{case.upper()}, {MATERIAL_NAMES[material]} mm", f"{name}_5"
    limit = 2 if case == "dcb" else 3
    checks = [
        Check(f"{what}: peak against beam theory", (run,), _theory_peak, limit),
        _peaks(f"{what}: peak against its fine mesh", run, f"{name}_{FINE}", limit),
    ]
    return [*checks, _growth(what, run, 4)] if case == "dcb" else checks


PAPER = [
    _peak("DCB, 2 mm", "dcb_original_2", 61.1, 3),
    _growth("DCB, 2 mm", "dcb_original_2", 3),
    _peak("MMB, 5 mm", "mmb_original_5", 379, 4),
    _peak("SLB, two shells, 2.5 mm", "slb_original_2.5", 179.9, 3),
    _peak("SLB, ply by ply, 5 mm", "slb_original_plies_5", 179.9, 12.5),
    _peak("Solid DCB, 0.5 mm", "dcb_solid_0.5", 61.1, 3),
    _peak("Solid DCB, 2.5 mm", "dcb_solid_2.5", 61.1, 30)._replace(at_least=True),
    _peak("Solid DCB, 5 mm", "dcb_solid_5", 61.1, 30)._replace(at_least=True),
]
ENHANCED = [
    _peak("DCB", "dcb_enhanced_5", 61.1, 2),
    _growth("DCB", "dcb_enhanced_5", 4),
    _peak("DCB, unstructured", "dcb_unstructured_5", 61.1, 2),
    _growth("DCB, unstructured", "dcb_unstructured_5", 4),
    _peaks("DCB: peak in 10 steps against 80", "dcb_ten_steps_5", "dcb_enhanced_5", 1),
    _peak("DCB, 2 sublayers", "dcb_sublayers_5", 61.1, 2),
    Check(
        "DCB, 2 sublayers: stiffness against beam theory",
        ("dcb_sublayers_5",),
        lambda run: error(run.stiffness, run.theory.stiffness),
        5,
    ),
    _peak("NASA's MMB, 20 %", "nasa_mmb20", NASA["MMB20"].peak, 3),
    _peak("NASA's MMB, 50 %", "nasa_mmb50", NASA["MMB50"].peak, 3),
    _peak("SLB", "slb_enhanced_5", 179.9, 4),
    _peaks("ENF: peak against its fine mesh", "enf_enhanced_5", f"enf_enhanced_{FINE}", 3),
    _peaks("SLB: peak ply by ply against two shells", "slb_enhanced_plies_5", "slb_enhanced_5", 5),
    *(
        Check(f"{case.upper()}: work lost", (f"{case}_enhanced_5",), lambda r: r.imbalance, 2)
        for case in ("dcb", "enf", "mmb", "slb")
    ),
    _per_area("DCB", "dcb_enhanced_5", 0.17),
    _per_area("ENF", "enf_enhanced_5", 0.774),
    *(check for name in OTHER_MATERIALS for check in _other_material(name)),
]


def exceeded() -> Iterator[str]:
    """A line for each run that did not converge, and for each figure beyond its limit."""
    for name, run in RUNS.items():
        if run.status == "not converged":
            yield f"{name} did not converge"
    for what, runs, figure, limit, at_least in (*PAPER, *ENHANCED):
        if all(map(result, runs)):
            value = figure(*map(result, runs))
            if not (value > limit if at_least else abs(value) <= limit):
                yield f"{what} is {value:.1f} %, and not {'over' if at_least else 'within'} {limit}"
    for run in (RUNS[f"part_{name}"] for name in PARTS):
        for row in run.summary if run.status == "finished" else ():
            if not row["met"]:
                yield f"{run.case}: {row['figure']} is {row['value']:.3g}, not {row['required']}"
