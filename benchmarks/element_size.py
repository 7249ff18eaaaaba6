"""How the error of a narrow specimen grows with the element size, in cohesive zone lengths.

    python -m benchmarks.element_size [PATTERN ...]

Each mesh is compared with a fine one of the same model. The results are kept in
benchmarks/runs/element_size.json, and renew their rows in docs/how-to/choose-a-mesh.md.
`LARGEST_SIZE_IN_ZONES` in dolfinx_structce/discretise/coarse_mesh.py rests on them.
"""

import argparse
import json
import warnings
from fnmatch import fnmatchcase
from typing import NamedTuple

import dolfinx_structce as ce
from benchmarks.paths import CASES, DOCS, ROOT
from benchmarks.verification.markdown import Update, fill
from benchmarks.verification.materials import glass, im7, peek
from benchmarks.verification.measures import Result, error
from dolfinx_structce.analytical import analytical_curve
from dolfinx_structce.discretise.lay_out import lay_out
from dolfinx_structce.errors import ModelWarning

STORE = ROOT / "benchmarks" / "runs" / "element_size.json"
PAGE = DOCS / "how-to" / "choose-a-mesh.md"

FINE = 0.4
RATIOS = {
    "enhanced": (1, 1.5, 2, 2.5, 3, 4),
    "original": (0.75, 1, 1.25, 1.5, 2),
    "stacks": (0.75, 1, 1.25, 1.5, 2),
}
# In zone lengths. Every ratio above fits a whole number of cells into the bonded length.
_CRACK, _BONDED = 15, 30
_TRAVEL = {"dcb": 2.0, "mmb": 1.4}  # times the critical displacement


class Study(NamedTuple):
    """A demo case with overrides."""

    title: str
    case: str
    overrides: tuple[str, ...] = ()


def _strengths(normal: float) -> tuple[str, ...]:
    return f"interfaces.resin.tauI={normal}", f"interfaces.resin.tauII={2 * normal}"


def _plies(count: int) -> tuple[str, ...]:
    layup = f"laminate.layup=[0_{count}//0_{count}]"
    return layup, f"laminate.ply_thickness={1.5 / count}", "model.layers=plies"


_TWO_SHELLS = {
    "t300": Study("DCB, T300/1076, 1.5 mm arms", "dcb"),
    "thin": Study("The same, 0.5 mm arms", "dcb", ("laminate.layup=[0_4//0_4]",)),
    "weak": Study("The same, half the strength", "dcb", _strengths(15)),
    "strong": Study("The same, twice the strength", "dcb", _strengths(60)),
    "im7": Study("DCB, IM7/8552, 3 mm arms", "dcb", im7()),
    "peek": Study("DCB, AS4/PEEK, 1.56 mm arms", "dcb", peek()),
    "glass": Study("DCB, glass/epoxy, 2.5 mm arms", "dcb", glass()),
    "mmb_im7": Study("MMB, IM7/8552, 2.25 mm arms", "mmb"),
    "mmb_peek": Study("MMB, AS4/PEEK, 1.56 mm arms", "mmb", peek()),
}
STUDIES = {
    "enhanced": _TWO_SHELLS,
    "original": {
        name: _TWO_SHELLS[name] for name in ("t300", "weak", "strong", "glass", "mmb_im7")
    },
    "stacks": {
        "sublayers2": Study("2 sublayers an arm", "dcb", ("model.sublayers=2",)),
        "sublayers4": Study("4 sublayers an arm", "dcb", ("model.sublayers=4",)),
        "plies4": Study("4 plies an arm, ply by ply", "dcb", _plies(4)),
        "plies12": Study("12 plies an arm, ply by ply", "dcb", _plies(12)),
    },
}


def zone_length(study: Study) -> float:
    """The shorter zone of the cracked interface, in mm."""
    case = ce.load_case(CASES / f"{study.case}.toml", study.overrides)
    layout = lay_out(case.build_model(), case.model)
    return next(min(bond.zone_lengths) for bond in layout.bonds if layout.cracked(bond).any())


def strip(study: Study, zone: float, ratio: float) -> Result:
    """Solve a specimen that is scaled to the zone, and is one element of `ratio` zones wide."""
    size, length = ratio * zone, (_CRACK + _BONDED) * zone
    if study.case == "mmb":
        length = 2 * (_CRACK + _BONDED / 2) * zone
    shape = {"length": length, "crack_length": _CRACK * zone, "width": size}
    shape |= {"lever": 0.4 * length} if study.case == "mmb" else {}
    overrides = [*study.overrides, *(f"specimen.{key}={mm}" for key, mm in shape.items())]
    case = ce.load_case(CASES / f"{study.case}.toml", [*overrides, f"mesh.size={size}"])
    assert case.specimen is not None
    onset = analytical_curve(case.specimen, case.build_laminate()).critical_displacement
    loading = ce.Loading(displacement=_TRAVEL[study.case] * onset, steps=40)
    with ce.Problem(case.build_model(), case.model, case.solver) as problem:
        curve = dict(problem.solve(loading))
    per_width = curve | {"load": curve["load"] / size}
    return Result(case.model_copy(update={"loading": loading}), per_width)


def measure(group: str, study: Study) -> list[str]:
    """A table's row: peak and growth errors at each size."""
    if group == "original":
        study = study._replace(overrides=(*study.overrides, "model.formulation=original"))
    zone = zone_length(study)
    fine = strip(study, zone, FINE)
    row = [study.title, f"{zone:.2f}"]
    for ratio in RATIOS[group]:
        coarse = strip(study, zone, ratio)
        row.append(
            f"{error(coarse.peak, fine.peak):+.1f} / {coarse.growth_error_against(fine):.1f}"
        )
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("patterns", nargs="*", default=["*"], help="as in 'enhanced_*'")
    patterns = parser.parse_args().patterns
    warnings.simplefilter("ignore", ModelWarning)
    STORE.parent.mkdir(exist_ok=True)
    rows = json.loads(STORE.read_text()) if STORE.exists() else {}
    tables = {}
    for group, studies in STUDIES.items():
        named = {f"{group}_{name}": study for name, study in studies.items()}
        for name, study in named.items():
            if any(fnmatchcase(name, pattern) for pattern in patterns):
                rows[name] = measure(group, study)
                print(name, *rows[name][1:], sep=" | ", flush=True)
                STORE.write_text(json.dumps(rows, indent=1) + "\n")
        header = ["Specimen", "Zone, mm", *(f"{ratio:g}" for ratio in RATIOS[group])]
        kept = [None] * (len(header) - 1)
        shown = [rows.get(name, [study.title, *kept]) for name, study in named.items()]
        tables[group] = Update(header, shown, labels=1)
    fill(PAGE, tables)


if __name__ == "__main__":
    main()
