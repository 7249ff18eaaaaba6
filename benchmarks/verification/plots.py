"""The load-displacement plots."""

import csv
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from ..paths import DATA, DOCS
from .catalogue import NASA, RUNS, SIZES, SPECIMENS, TESTS
from .measures import result

FIGURES = DOCS / "figures"

_COLOURS = {10: "#cc79a7", 7.5: "#e69f00", 5: "#d55e00", 2.5: "#009e73", 2: "#009e73", 1: "#56b4e9"}
_BLUE = "#0060a8"
_HEADROOM = 1.6  # times the analytical peak, above which a coarse solid's curve is cut off


class _RunMissing(Exception):
    """A picture needs a run that has yet to end."""


@contextmanager
def _figure(name: str, rows: int, columns: int) -> Iterator[list[Axes]]:
    """Panels to draw in. Those left empty are dropped, and a missing run keeps the old picture."""
    figure = Figure(figsize=(3.7 * columns, 3.0 * rows), dpi=90, layout="constrained")
    panels = list(np.ravel(figure.subplots(rows, columns)))
    try:
        yield panels
    except _RunMissing:
        return
    for axes in panels:
        if not axes.lines:
            axes.set_axis_off()
            continue
        axes.set(xlabel="Displacement (mm)", ylabel="Load (N)")
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        axes.grid(color="0.92")
        axes.legend(fontsize=8, loc="best", labelspacing=0.2, edgecolor="0.9")
    picture = BytesIO()
    figure.savefig(picture, format="png")
    FIGURES.mkdir(exist_ok=True)
    with_palette = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    with_palette.save(FIGURES / f"verification_{name}.png", optimize=True)


def _draw(axes: Axes, title: str, curves: Mapping[str, tuple[str, str]]) -> None:
    """Each finished run, with its label and colour, and then beam theory."""
    axes.set_title(title, fontsize=11)
    longest = None
    for name, (label, colour) in curves.items():
        if RUNS[name].is_due:
            raise _RunMissing
        if run := result(name):
            axes.plot(
                run.curve["displacement"], run.curve["load"], color=colour, lw=1.2, label=label
            )
            longest = max(run, longest or run, key=lambda each: each.curve["displacement"].max())
    if longest:
        theory = longest.theory
        branch = np.insert(theory.displacement, 0, 0), np.insert(theory.load, 0, 0)
        axes.plot(*branch, "k--", lw=0.9, label="Beam theory")
        axes.set_xlim(right=longest.curve["displacement"].max())
        axes.set_ylim(top=min(axes.get_ylim()[1], _HEADROOM * theory.critical_load))


def _by_size(prefix: str, sizes: tuple[float, ...]) -> dict[str, tuple[str, str]]:
    return {f"{prefix}_{s:g}": (f"{s:g} mm", _COLOURS.get(s, _BLUE)) for s in sizes}


def _published(axes: Axes, file: str, case: str, label: str) -> None:
    with (DATA / file).open() as rows:
        points = np.array([row[1:] for row in csv.reader(rows) if row[0] == case], dtype=float)
    axes.plot(*points.T, "o", color="#d55e00", markersize=3.5, label=label)


def draw_plots() -> None:
    for case in SPECIMENS:
        with _figure(case, 1, 3) as panels:
            for axes, (model, sizes) in zip(panels, SIZES.items(), strict=True):
                _draw(axes, f"{case.upper()}, {model}", _by_size(f"{case}_{model}", sizes[case]))
    with _figure("plies", 1, 2) as panels:
        for axes, model in zip(panels, ("original", "enhanced"), strict=True):
            curves = {f"slb_{model}_2.5": ("Two shells, 2.5 mm", "0.6")}
            curves |= _by_size(f"slb_{model}_plies", (5,))
            if (name := f"slb_{model}_plies_adapts") in RUNS:
                curves[name] = "A mesh that adapts", _BLUE
            _draw(axes, f"SLB ply by ply, {model}", curves)
    with _figure("nasa", 1, 3) as panels:
        for axes, name in zip(panels, NASA, strict=True):
            _draw(axes, f"MMB, {name[3:]} % mode II", {f"nasa_{name.lower()}": ("5 mm", _BLUE)})
            _published(axes, "krueger2012_mmb.csv", name, "NASA (Krueger)")
    with _figure("peek", 2, 3) as panels:
        for axes, name in zip(panels, TESTS, strict=False):
            _published(axes, "as4peek_experiments.csv", name, "Test (Reeder and Crews)")
            _draw(axes, f"AS4/PEEK, {name}", {f"peek_{name.lower()}": ("5 mm", _BLUE)})
