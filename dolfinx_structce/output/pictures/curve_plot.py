"""curve.png."""

import textwrap
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...analytical.curve import AnalyticalCurve
from ...arrays import Array
from ...curve import Curve
from ...model.model import Model
from ..folder import replacing
from ..text import printable
from ..units import curve_units, probe_unit
from .drawing import png

if TYPE_CHECKING:
    from matplotlib.figure import Figure

type _Style = dict[str, Any]  # properties of Matplotlib's `Line2D`

_AREA = "Delaminated area"
_PROBE_COLOURS = ("#2a9d5c", "#e08a00", "#00a0b0", "#8c564b", "#d66ba0", "#7f7f7f")
_MAIN: _Style = {"color": "#1f5fa8", "marker": ".", "markersize": 4, "zorder": 3}
_DASHED: _Style = {"color": "0.35", "linestyle": "--", "linewidth": 1.1}
_DOTTED: _Style = {"color": "black", "linestyle": ":"}
_JUMP: _Style = {"color": "#c8401e", "linewidth": 2.2, "zorder": 4}
_MARK: _Style = {"linestyle": "none", "zorder": 5, "clip_on": False}
_DIAMOND = _MARK | {"color": "#7b3fa0", "marker": "D"}
_RING = _MARK | {"color": "black", "marker": "o", "markersize": 9, "fillstyle": "none"}


class Line(NamedTuple):
    """One of a plot. Without `y` it runs from the bottom to the top."""

    label: str
    x: Array
    y: Array | None
    style: _Style
    on_right: bool = False


def plot_curve(
    path: Path, curve: Curve, model: Model, theory: AnalyticalCurve | None, remark: str
) -> None:
    """Write the file. `remark` stands below the title."""
    title = textwrap.wrap(
        printable(model.title), 64, max_lines=1 if remark else 2, placeholder=" …"
    )
    heading = "\n".join(filter(None, (*title, remark)))
    picture = png(lambda: curve_figure(*curve_lines(curve, model, theory), heading))
    with replacing(path) as file:
        file.write(picture)


def curve_lines(
    curve: Curve, model: Model, theory: AnalyticalCurve | None
) -> tuple[list[Line], str, str]:
    """Load over displacement or, where there is no load, what else changes with the factor.

    Gives the lines in the order of the key, and the labels of both axes.
    """
    displacement_unit, load_unit = curve_units(model)
    if load_unit:
        lines = [Line("Computed", curve["displacement"], curve["load"], _MAIN)]
        across, up = f"Displacement ({displacement_unit})", f"Load ({load_unit})"
    else:
        across, (lines, up) = "Load factor", _without_load(curve, model)
    x, y = lines[0].x, np.asarray(lines[0].y)
    for jump in curve.jumps:
        ends = slice(int(jump["step"]) - 1, int(jump["step"]) + 1)
        lines.append(Line("Jump", x[ends], y[ends], _JUMP))
    if steps := [int(point["step"]) for point in curve.bifurcations]:
        lines.append(Line("Bifurcation", x[steps], y[steps], _DIAMOND))
    if (growth := curve.first_growth) and load_unit:
        at = np.array([[growth["displacement"]], [growth["load"]]])
        lines.append(Line("First growth", at[0], at[1], _RING))
    elif growth:
        lines.append(Line("First growth", np.full(2, growth["factor"]), None, _DOTTED))
    if theory is not None:
        branch = np.insert(theory.displacement, 0, 0.0), np.insert(theory.load, 0, 0.0)
        lines.append(Line("Beam theory", *branch, _DASHED))
    return lines, across, up


def _without_load(curve: Curve, model: Model) -> tuple[list[Line], str]:
    """The lines over the factor, with the main one first, and the label of their axis."""
    factor, area = curve["factor"], curve["delaminated_area"]
    grows = np.ptp(area) > 0
    if not model.probes:
        main = Line("Computed", factor, area if grows else curve["strain_energy"], _MAIN)
        return [main], f"{_AREA} (mm²)" if grows else "Strain energy (N mm)"
    colours = cycle(_PROBE_COLOURS)
    styles = [_MAIN, *(_MAIN | {"color": next(colours)} for _ in model.probes[1:])]
    lines = [
        Line(f"Probe {probe.name} ({probe.quantity})", factor, curve[probe.name], style)
        for probe, style in zip(model.probes, styles, strict=True)
    ]
    if grows:
        lines.append(Line(_AREA, factor, area, _DASHED, on_right=True))
    return lines, f"Probes ({', '.join(dict.fromkeys(map(probe_unit, model.probes)))})"


def curve_figure(lines: list[Line], across: str, up: str, heading: str) -> "Figure":
    """The plot of `curve_lines`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.0, 4.8), dpi=120, layout="constrained")
    axes = figure.add_subplot(xlabel=across, ylabel=up, title=heading)
    axes.grid(color="0.9")
    key = {}
    for line in lines:
        if line.y is None:
            key[line.label] = axes.axvline(line.x[0], **line.style)
        elif line.on_right:
            right = axes.twinx()
            right.set_ylabel(f"{_AREA} (mm²)")
            (key[line.label],) = right.plot(line.x, line.y, **line.style)
        else:
            (key[line.label],) = axes.plot(line.x, line.y, **line.style)
    if _starts_at_zero([line.x for line in lines]):
        axes.set_xlim(left=0)
    if _starts_at_zero([line.y for line in lines if line.y is not None and not line.on_right]):
        axes.set_ylim(bottom=0)
    if list(key) != ["Computed"]:
        # On the uppermost axes, so that no line crosses it.
        figure.axes[-1].legend([*key.values()], [*key], loc="best", framealpha=1, edgecolor="0.9")
    return figure


def _starts_at_zero(shown: list[Array]) -> bool:
    """Whether some values are positive, and none is negative but for round-off."""
    values = np.concatenate(shown)
    values = values[np.isfinite(values)]
    return bool(values.min(initial=0.0) >= -1e-9 * values.max(initial=0.0) < 0)
