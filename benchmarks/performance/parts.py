"""The measurements. Each takes the number of repeats, and gives the rows of a table."""

from collections.abc import Callable
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

from .processes import (
    PANEL,
    TENTH_OF_PANEL,
    Command,
    Measured,
    curve_only,
    measure,
    oofem,
    side_by_side,
    solid,
    structce,
)

type Table = list[list[str]]

_ACCURACY = 0.03
_SOLID_SIZES = (0.5, 0.75, 1.0, 1.5, 2.5, 5.0)
_STRUCTURAL_SIZES = (2.0, 5.0, 7.5, 10.0)


def against_solids(repeats: int) -> Table:
    """CPU time at each model's coarsest accurate mesh: of the whole process, and of its steps."""
    seconds = ["Whole, s", "Solve, s"]
    ratios = ["Ratio, whole", "Ratio, solve", "Solid with 5 mm across: whole, s", "solve, s"]
    table = [["Specimen", "Solid", *seconds, "Structural", *seconds, *ratios]]
    for case in ("dcb", "enf", "mmb"):
        narrow = partial(_solid_coarse_across, case)
        sizes = (
            _coarsest(narrow, _SOLID_SIZES),
            _coarsest(partial(_structural, case), _STRUCTURAL_SIZES),
        )
        rival, ours, cheap = side_by_side(
            repeats, solid(case, sizes[0]), _structural(case, sizes[1]), narrow(sizes[0])
        )
        row = [case.upper()]
        for size, run in zip(sizes, (rival, ours), strict=True):
            row += [
                f"{size:g} mm, {run.result['dofs']:,} dofs, {_peak(run):.4g} N",
                *(f"{value:.2f}" for value in _seconds(run)),
            ]
        row += [f"{ratio:.1f}" for ratio in np.divide(_seconds(rival), _seconds(ours))]
        table.append([*row, *(f"{value:.2f}" for value in _seconds(cheap))])
    return table


def against_oofem(repeats: int) -> Table:
    """The default DCB as a user runs it, with and without cached kernels."""
    rival, ours = side_by_side(repeats, oofem, structce("dcb"))
    with TemporaryDirectory() as empty:
        first = measure(structce("dcb"), {"NUMBA_CACHE_DIR": empty})
    runs = {
        "OOFEM, 2D, 0.5 mm": rival,
        "`structce solve`, 3D, 5 mm": ours,
        "The same, compiling": first,
    }
    return [
        ["DCB", "Peak, N", "Wall, s", "CPU, s", "Memory, MB", "OOFEM's wall time over this"]
    ] + [
        [name, f"{run.result['peak_load']:.1f}", *_usage(run), f"{rival.wall / run.wall:.1f}"]
        for name, run in runs.items()
    ]


def panel(repeats: int) -> Table:
    """One delamination in a panel on one and two ranks, and in a tenth of its area."""
    commands = curve_only(PANEL, *TENTH_OF_PANEL), curve_only(PANEL), curve_only(PANEL, ranks=2)
    names = ("A tenth of the area, 1 rank", "400 × 400 mm, 1 rank", "400 × 400 mm, 2 ranks")
    runs = side_by_side(repeats, *commands)
    figures = np.array([[run.wall, run.megabytes, *_growth_step(run)] for run in runs])
    table = [
        ["Panel", "Dofs", "Wall, s", "Memory of a rank, MB", "Growth step: median, s", "mean, s"]
    ]
    for name, run, (wall, megabytes, *step) in zip(names, runs, figures, strict=True):
        table.append(
            [
                name,
                f"{run.result['dofs']:,}",
                f"{wall:.1f}",
                f"{megabytes:.0f}",
                *(f"{s:.3f}" for s in step),
            ]
        )
    for name, ratio in (
        ("Ten times the area", figures[1] / figures[0]),
        ("1 rank over 2", figures[1] / figures[2]),
    ):
        table.append([f"**{name}**", "", *(f"× {value:.2f}" for value in ratio)])
    return table


def nonlinear(repeats: int) -> Table:
    """The DCB in both geometries, and once each the examples that buckle."""
    commands = structce("dcb"), structce("dcb", "model.geometry=nonlinear")
    runs = dict(zip(("DCB, linear", "DCB"), side_by_side(repeats, *commands), strict=True))
    runs |= {f"`{case}`": measure(structce(case)) for case in ("compressed_flaw", "hat_panel")}
    runs["`hat_panel`, 2 ranks"] = measure(structce("hat_panel", ranks=2))
    return [["Case", "Dofs", "Iterations", "Wall, s", "CPU, s", "Memory, MB"]] + [
        [name, *(f"{run.result[key]:,}" for key in ("dofs", "iterations")), *_usage(run)]
        for name, run in runs.items()
    ]


def long_front(_repeats: int) -> Table:
    """The whole blister disc under arc-length control, once, until its radius has grown 5 mm."""
    whole = (
        f"mesh.file={PANEL.with_name('disc.geo')}",
        'supports=[{region="all", layer="bottom", type="clamped"}]',
        f"loading.until_area={np.pi * 85**2}",
    )
    run = measure(structce("blister", *whole))
    counts = (f"{run.result[key]:,}" for key in ("dofs", "steps", "iterations"))
    return [
        ["Dofs", "Steps", "Iterations", "Wall, s", "CPU, s", "Memory, MB"],
        [*counts, *_usage(run)],
    ]


def memory(_repeats: int) -> Table:
    """Resident memory along a DCB of 1,000 steps, of which 600 grow the crack."""
    used = measure(curve_only("dcb", "loading.steps=1000")).result["memory"]
    steps = (100, 250, 500, 750, 1000)
    return [["Step", *map(str, steps)], ["Memory, MB", *(f"{used[step]:.0f}" for step in steps)]]


def _structural(case: str, size: float) -> Command:
    return curve_only(case, f"mesh.size={size}")


def _solid_coarse_across(case: str, size: float) -> Command:
    return solid(case, size, "--width-size=5")


def _coarsest(command: Callable[[float], Command], sizes: tuple[float, ...]) -> float:
    """The largest size up to which all peaks are near that of the first, the fine mesh."""
    fine, found = _peak(measure(command(sizes[0]))), sizes[0]
    for size in sizes[1:]:
        if abs(_peak(measure(command(size))) / fine - 1) > _ACCURACY:
            break
        found = size
    return found


def _peak(run: Measured) -> float:
    return float(max(run.result["load"]))


def _seconds(run: Measured) -> tuple[float, float]:
    return run.cpu, run.result["solve_seconds"]


def _usage(run: Measured) -> list[str]:
    return [f"{run.wall:.1f}", f"{run.cpu:.1f}", f"{run.megabytes:.0f}"]


def _growth_step(run: Measured) -> tuple[float, float]:
    """The median and mean seconds of the steps in which points break."""
    seconds = np.diff(run.result["clock"])[np.diff(run.result["broken_area"]) > 0]
    return float(np.median(seconds)), float(seconds.mean())
