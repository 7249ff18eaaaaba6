"""Where the time of a whole process goes."""

import cProfile
import json
import pstats
import runpy
import sys
from pathlib import Path

from .parts import Table
from .processes import PANEL, curve_only, measure, structce

# Each phase is the cumulative time of some functions, none of which calls another of the list.
_PHASES = {
    "Meshing": [("case.py", "build_model")],
    "Set-up, with loading the kernels": [("simulation.py", "__init__")],
    "Factorising the rest": [("condensation.py", "__init__")],
    "Solves with the rest": [("condensation.py", "condense"), ("condensation.py", "follow")],
    "Screening all pairs": [("equilibrium.py", "forces")],
    "Condensing the window": [("dense_factor.py", "__init__")],
    "Tangent: assembly and factorisation": [("tangent.py", "factorise")],
    "Residuals, line search and GMRES": [("newton.py", "_function"), ("newton.py", "_precheck")],
    "Fields and plots": [
        ("series.py", "write"),
        ("interface_pictures.py", "draw_interfaces"),
        ("curve_plot.py", "plot_curve"),
    ],
}


def profile(_repeats: int) -> Table:
    """Seconds under cProfile, which slows the Python parts."""
    columns = []
    for command in (structce("dcb"), curve_only("enf"), curve_only(PANEL)):

        def profiled(folder: Path, command=command) -> list[str]:  # type: ignore[no-untyped-def]
            python, _, *rest = command(folder / "run")
            (folder / "run").mkdir()
            return [python, "-m", __name__, *rest]

        columns.append(measure(profiled).result)
    if unseen := [phase for phase in _PHASES if not any(column[phase] for column in columns)]:
        raise SystemExit(f"No run called the functions of {unseen}. Were they renamed?")
    rows = [[phase, *(f"{column[phase]:.2f}" for column in columns)] for phase in columns[0]]
    return [["Phase, s", "DCB, with all output", "ENF, curve only", "Panel, curve only"], *rows]


def main() -> None:
    """Run the module named on the command line, and print its phases as JSON."""
    sys.argv.pop(0)
    with cProfile.Profile() as profiler:
        try:
            runpy.run_module(sys.argv[0], run_name="__main__")
        except SystemExit as end:
            if end.code:
                raise
    summary = pstats.Stats(profiler)
    entries = summary.stats.items()  # type: ignore[attr-defined]
    seconds = {
        (Path(file).name, name): entry[3]
        for (file, _, name), entry in entries
        if "structce" in file
    }
    phases = {phase: sum(seconds.get(key, 0.0) for key in keys) for phase, keys in _PHASES.items()}
    total = summary.total_tt  # type: ignore[attr-defined]
    print(
        json.dumps({"Imports and all else": total - sum(phases.values()), **phases, "Total": total})
    )


if __name__ == "__main__":
    main()
