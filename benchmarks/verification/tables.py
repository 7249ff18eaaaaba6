"""The tables of the mesh studies and of the comparisons with other people's results."""

from collections.abc import Callable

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
from .markdown import table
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


def cells(figures: Callable[..., list[str]], *names: str) -> list[str]:
    """The figures of these runs' results, or else why there are none."""
    missing = [RUNS[name].status for name in names if result(name) is None]
    return missing[:1] or figures(*map(result, names))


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


def _with_fine(name: str, fine: str) -> list[str]:
    own = cells(_against_theory, name)
    return own + cells(_against_fine, name, fine) if result(name) else own


def _with_paper(name: str) -> list[str]:
    figures = cells(_against_theory, name)
    return [*figures, *[""] * (len(_COLUMNS) - len(figures)), _PAPER.get(name, "")]


def paper_study(case: str) -> str:
    rows = [
        [model.capitalize(), f"{size:g}", *_with_paper(f"{case}_{model}_{size:g}")]
        for model in ("solid", "original")
        for size in SIZES[model][case]
    ]
    return table(["Model", "Size, mm", *_COLUMNS, "The paper"], rows)


def ply_by_ply() -> str:
    def two_shells(plies: Result, shells: Result) -> list[str]:
        return [f"{error(plies.peak, shells.peak):+.1f}"]

    rows = []
    for name in (name for name in RUNS if "_plies_" in name):
        _, model, _, size = name.split("_")
        *figures, paper = _with_paper(name)
        against = cells(two_shells, name, name.replace("_plies", "")) if result(name) else [""]
        rows.append([model.capitalize(), size, *figures, *against, paper])
    header = ["Formulation", "Size, mm", *_COLUMNS, "Peak against two shells, %", "The paper"]
    return table(header, rows)


def enhanced_study() -> str:
    rows = [
        [case.upper(), f"{s:g}", *_with_fine(f"{case}_enhanced_{s:g}", f"{case}_enhanced_{FINE}")]
        for case, sizes in SIZES["enhanced"].items()
        for s in sizes
    ]
    return table(["Specimen", "Size, mm", *_COLUMNS, "Peak to fine, %", "Growth to fine, %"], rows)


def dcb_variants() -> str:
    rows = [["None", *cells(_against_theory, "dcb_enhanced_5")]]
    for name, overrides in DCB_VARIANTS.items():
        rows.append([", ".join(f"`{o}`" for o in overrides), *cells(_against_theory, name)])
    return table(["Change to `dcb.toml`", *_COLUMNS], rows)


def other_materials() -> str:
    rows = []
    for name in OTHER_MATERIALS:
        case, material = name.split("_")
        for size in (5, FINE):
            figures = _with_fine(f"{name}_{size:g}", f"{name}_{FINE}")
            rows.append([case.upper(), MATERIAL_NAMES[material], f"{size:g}", *figures])
    shear = cells(_against_theory, "dcb_im7_sublayers_5")
    rows.append(["DCB, 2 sublayers", MATERIAL_NAMES["im7"], "5", *shear])
    header = ["Specimen", "Material, arm in mm", "Size, mm", *_COLUMNS]
    return table([*header, "Peak to fine, %", "Growth to fine, %"], rows)


def energy() -> str:
    def figures(run: Result) -> list[str]:
        assert run.case.specimen is not None
        law, (counted, released) = run.case.interfaces["resin"], run.dissipation_per_area()
        Gc = {"dcb": law.GIc, "enf": law.GIIc}.get(run.case.specimen.type)
        shown = "mixed" if Gc is None else f"{Gc:g}"
        return [f"{run.imbalance:.2f}", shown, f"{counted:.4f}", f"{released:.4f}"]

    names = [f"{case}_enhanced_5" for case in SIZES["enhanced"]]
    names += ["dcb_unstructured_5", "dcb_sublayers_5", "dcb_peek_5", "dcb_glass_5", "dcb_im7_5"]
    names += ["dcb_enhanced_10", "dcb_original_5", "nasa_mmb80"]
    header = ["Run", "Work lost, %", "Gc", "Dissipated per area", "Work − stored, per area"]
    return table(header, ([f"`{name}`", *cells(figures, name)] for name in names))


def nasa() -> str:
    rows = []
    for name, published in NASA.items():
        run = result(key := f"nasa_{name.lower()}")
        ours = [RUNS[key].status]
        if run:
            peaks = published.peak, run.theory.critical_load
            ours = [f"{run.peak:.1f}", *(f"{error(run.peak, peak):+.1f}" for peak in peaks)]
        rows.append([f"{name[3:]} %", f"{published.peak:g}", *ours])
    header = ["Mode II", "NASA, N", "Ours, N", "Against NASA, %", "Against beam theory, %"]
    return table(header, rows)


def experiments() -> str:
    def compared(peak: float, test: float) -> str:
        return f"{peak:.1f} ({error(peak, test):+.1f} %)"

    rows = []
    for name, (_, _, test, turon) in TESTS.items():
        assert turon is not None
        run = result(key := f"peek_{name.lower()}")
        ours = [RUNS[key].status]
        if run:
            ours = [compared(run.peak, test), compared(run.theory.critical_load, test)]
        rows.append([name, f"{test:g}", compared(turon, test), *ours])
    return table(["Test", "Measured, N", "Turon et al.", "Ours", "Beam theory"], rows)


def parts() -> str:
    rows = []
    for name in PARTS:
        run = RUNS[f"part_{name}"]
        if run.status != "finished":
            rows.append([f"`{name}`", run.status])
            continue
        for index, figure in enumerate(run.summary):
            measured = f"{figure['value']:.{4 if figure['unit'] == 'N' else 2}g} {figure['unit']}"
            required = figure["required"] + ("" if figure["met"] else " (missed)")
            rows.append(["" if index else f"`{name}`", figure["figure"], measured, required])
    return table(["Case", "Figure", "Measured", "Required"], rows)
