"""The tables of the mesh studies and of the comparisons with other people's results."""

from collections.abc import Callable
from functools import partial

import numpy as np

from dolfinx_structce.analytical import NotApplicable

from .catalogue import (
    DCB_VARIANTS,
    FINE,
    MATERIAL_NAMES,
    NASA,
    OTHER_MATERIALS,
    PARTS,
    RUNS,
    SIZES,
    TESTS,
)
from .markdown import Row, Update
from .measures import Result, error, result

# What the paper says of each run. Its text gives few numbers.
_PAPER = {
    "dcb_solid_5": "Peak over 30 % high",
    "dcb_solid_2.5": "Peak over 30 % high",
    "dcb_solid_1": "Peak over 30 % high",
    "dcb_solid_0.5": "Right",
    "dcb_original_5": "Fair peak, then oscillates",
    "dcb_original_2": "Peak within 3 %",
    "enf_solid_5": "Far too strong",
    "enf_solid_2.5": "Drifts high",
    "enf_solid_1": "Right",
    "enf_original_7.5": "Accurate",
    "enf_original_5": "Close, peak a little low",
    "mmb_solid_2.5": "Wrong",
    "mmb_solid_0.5": "Its reference",
    "mmb_original_7.5": "Right peak, larger teeth",
    "mmb_original_5": "Oscillates about the theory",
    "mmb_original_2.5": "Oscillates about the theory",
    "slb_solid_5": "Far too strong; diverges",
    "slb_solid_2.5": "Diverges before the peak",
    "slb_solid_0.5": "Right peak; diverges",
    "slb_original_plies_5": "Peak 12.5 % high",
}
_COLUMNS = ["Peak, N", "Peak, %", "Stiffness, %", "Growth, %"]
_TO_FINE = ["Peak to fine, %", "Growth to fine, %"]
_ENERGY_RUNS = {
    **{f"{case}_enhanced_5": case.upper() for case in SIZES["enhanced"]},
    "dcb_unstructured_5": "DCB, unstructured",
    "dcb_sublayers_5": "DCB, 2 sublayers",
    "dcb_peek_5": "DCB, AS4/PEEK",
    "dcb_glass_5": "DCB, glass/epoxy",
    "dcb_im7_5": "DCB, IM7/8552",
    "dcb_enhanced_10": "DCB, 10 mm",
    "dcb_original_5": "DCB, original formulation",
    "nasa_mmb80": "NASA's MMB, 80 % mode II",
}


def cells(count: int, figures: Callable[..., list[str]], *names: str) -> Row:
    """So many figures from these runs' results. A failure is shown, and a missing run is None."""
    if any(RUNS[name].status == "not converged" for name in names):
        return ["not converged", *[""] * (count - 1)]
    if any(RUNS[name].is_due for name in names):
        return [None] * count
    return figures(*map(result, names))


def _against_theory(run: Result) -> list[str]:
    remark = {0: " (still rising)", 1: ""}.get(run.tooth, f" (tooth {run.tooth})")
    try:
        growth = f"{run.growth_error:.1f}"
    except NotApplicable:
        growth = "–"
    return [
        f"{run.peak:.{1 if run.peak < 1000 else 0}f}{remark}",
        f"{error(run.peak, run.theory.critical_load):+.1f}",
        f"{error(run.stiffness, run.theory.stiffness):+.1f}",
        growth,
    ]


def _against_fine(run: Result, fine: Result) -> list[str]:
    if run is fine:
        return ["", ""]
    growth = run.growth_error_against(fine)
    return [f"{error(run.peak, fine.peak):+.1f}", "–" if np.isnan(growth) else f"{growth:.1f}"]


def _figures(name: str) -> Row:
    return cells(len(_COLUMNS), _against_theory, name)


def _with_fine(study: str, size: float) -> Row:
    name = f"{study}_{size:g}"
    return [*_figures(name), *cells(2, _against_fine, name, f"{study}_{FINE}")]


def paper_study(case: str) -> Update:
    rows = []
    for model in ("solid", "original"):
        for size in SIZES[model][case]:
            name = f"{case}_{model}_{size:g}"
            rows.append([model.capitalize(), f"{size:g}", *_figures(name), _PAPER.get(name, "")])
    return Update(["Model", "Size, mm", *_COLUMNS, "The paper"], rows, labels=2)


def ply_by_ply() -> Update:
    def two_shells(plies: Result, shells: Result) -> list[str]:
        return [f"{error(plies.peak, shells.peak):+.1f}"]

    rows = []
    for name in (name for name in RUNS if "_plies_" in name):
        _, model, _, size = name.split("_")
        against = cells(1, two_shells, name, f"slb_{model}_{FINE if size == 'adapts' else size}")
        rows.append([model.capitalize(), size, *_figures(name), *against, _PAPER.get(name, "")])
    header = ["Formulation", "Size, mm", *_COLUMNS, "Peak against two shells, %", "The paper"]
    return Update(header, rows, labels=2)


def enhanced_study() -> Update:
    rows = [
        [case.upper(), f"{size:g}", *_with_fine(f"{case}_enhanced", size)]
        for case, sizes in SIZES["enhanced"].items()
        for size in sizes
    ]
    return Update(["Specimen", "Size, mm", *_COLUMNS, *_TO_FINE], rows, labels=2)


def dcb_variants() -> Update:
    rows = [["None", *_figures("dcb_enhanced_5")]]
    for name, overrides in DCB_VARIANTS.items():
        rows.append([", ".join(f"`{o}`" for o in overrides), *_figures(name)])
    return Update(["Change to `dcb.toml`", *_COLUMNS], rows, labels=1)


def other_materials() -> Update:
    rows = []
    for name in OTHER_MATERIALS:
        case, material = name.split("_")
        for size in (5, FINE):
            labels = case.upper(), MATERIAL_NAMES[material], f"{size:g}"
            rows.append([*labels, *_with_fine(name, size)])
    shear = _figures("dcb_im7_sublayers_5")
    rows.append(["DCB, 2 sublayers", MATERIAL_NAMES["im7"], "5", *shear, "", ""])
    header = ["Specimen", "Material, arm in mm", "Size, mm", *_COLUMNS, *_TO_FINE]
    return Update(header, rows, labels=3)


def energy() -> Update:
    def figures(run: Result) -> list[str]:
        assert run.case.specimen is not None
        law, (counted, released) = run.case.interfaces["resin"], run.dissipation_per_area()
        Gc = {"dcb": law.GIc, "enf": law.GIIc}.get(run.case.specimen.type)
        shown = "mixed" if Gc is None else f"{Gc:g}"
        return [f"{run.imbalance:.2f}", shown, f"{counted:.4f}", f"{released:.4f}"]

    rows = [[label, *cells(4, figures, name)] for name, label in _ENERGY_RUNS.items()]
    header = ["Specimen", "Work lost, %", "Gc", "Dissipated per area", "Work − stored, per area"]
    return Update(header, rows, labels=1)


def nasa() -> Update:
    def figures(published: float, run: Result) -> list[str]:
        peaks = published, run.theory.critical_load
        return [f"{run.peak:.1f}", *(f"{error(run.peak, peak):+.1f}" for peak in peaks)]

    rows = [
        [f"{name[3:]} %", f"{peak:g}", *cells(3, partial(figures, peak), f"nasa_{name.lower()}")]
        for name, (_, _, peak, _) in NASA.items()
    ]
    header = ["Mode II", "NASA, N", "Ours, N", "Against NASA, %", "Against beam theory, %"]
    return Update(header, rows, labels=1)


def experiments() -> Update:
    def compared(peak: float, test: float) -> str:
        return f"{peak:.1f} ({error(peak, test):+.1f} %)"

    def figures(test: float, run: Result) -> list[str]:
        return [compared(run.peak, test), compared(run.theory.critical_load, test)]

    rows = []
    for name, (_, _, test, turon) in TESTS.items():
        assert turon is not None
        ours = cells(2, partial(figures, test), f"peek_{name.lower()}")
        rows.append([name, f"{test:g}", compared(turon, test), *ours])
    return Update(["Test", "Measured, N", "Turon et al.", "Ours", "Beam theory"], rows, labels=1)


def parts() -> Update:
    rows: list[Row] = []
    for name in PARTS:
        run = RUNS[f"part_{name}"]
        if run.is_due:
            rows.append([f"`{name}`", None, None])
            continue
        for figure in run.summary:
            measured = f"{figure['value']:.{4 if figure['unit'] == 'N' else 2}g} {figure['unit']}"
            rows.append([f"`{name}`", figure["figure"], measured])
    return Update(["Example", "Figure", "Measured"], rows, labels=1)
