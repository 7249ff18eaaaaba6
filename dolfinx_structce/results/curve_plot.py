"""curve.png."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..analytical.curve import AnalyticalCurve
from ..arrays import Array
from ..curve import Curve
from ..fields.drawing import png
from ..model.model import Model
from .folder import replacing
from .text import printable
from .units import curve_units, probe_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PROBE_COLOURS = ("#2a9d5c", "#e08a00", "#00a0b0", "#8c564b", "#d66ba0", "#7f7f7f")


def plot_curve(
    path: Path, curve: Curve, model: Model, theory: AnalyticalCurve | None, remark: str
) -> None:
    """Write the file. `remark` stands below the title."""
    with replacing(path) as file:
        file.write(png(lambda: curve_figure(curve, model, theory, remark)))


def curve_figure(
    curve: Curve, model: Model, theory: AnalyticalCurve | None, remark: str
) -> "Figure":
    """Load over displacement or, where there is no load, what else changes with the factor."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.0, 4.8), dpi=120)
    axes = figure.add_axes((0.125, 0.11, 0.845, 0.78))
    displacement_unit, load_unit = curve_units(model)
    name, others = "Computed", list[Array]()
    if load_unit:
        x, y = curve["displacement"], curve["load"]
        axes.set(xlabel=f"Displacement ({displacement_unit})", ylabel=f"Load ({load_unit})")
    else:
        x, (y, name, others) = curve["factor"], _without_load(axes, curve, model)
    axes.plot(x, y, ".-", color="#1f5fa8", markersize=4, label=name, zorder=3)
    for count, jump in enumerate(curve.jumps):
        ends, label = slice(int(jump["step"]) - 1, int(jump["step"]) + 1), "" if count else "Jump"
        axes.plot(x[ends], y[ends], color="#c8401e", linewidth=2.2, label=label, zorder=4)
    if steps := [int(point["step"]) for point in curve.bifurcations]:
        axes.plot(
            x[steps], y[steps], "D", c="#7b3fa0", label="Bifurcation", zorder=5, clip_on=False
        )
    if growth := curve.first_growth:
        if load_unit:
            point = growth["displacement"], growth["load"]
            axes.plot(*point, "ko", markersize=9, fillstyle="none", label="First growth", zorder=5)
        else:
            axes.axvline(growth["factor"], color="black", linestyle=":", label="First growth")
    if theory is not None:
        branch = np.insert(theory.displacement, 0, 0.0), np.insert(theory.load, 0, 0.0)
        axes.plot(*branch, "--", color="0.35", linewidth=1.1, label="Beam theory")
    lines = [line for each in figure.axes for line in each.lines if str(line.get_label())[0] != "_"]
    if len(lines) > 1 or name != "Computed":
        figure.axes[-1].legend(handles=lines, loc="best", framealpha=1.0, edgecolor="0.9")
    if x.min() >= 0 < x.max():
        axes.set_xlim(left=0)
    if (drawn := np.array([y, *others])).min() >= -1e-9 * drawn.max() < 0:
        axes.set_ylim(bottom=0)
    axes.grid(color="0.9")
    title = textwrap.fill(
        printable(model.title), 64, max_lines=1 if remark else 2, placeholder=" …"
    )
    heading = "\n".join(filter(None, (title, remark)))
    figure.text(0.5475, 0.905, heading, ha="center", va="bottom", size=12)
    return figure


def _without_load(axes: "Axes", curve: Curve, model: Model) -> tuple[Array, str, list[Array]]:
    """Label the axes, and give the main line's values and name, and the others drawn here."""
    area = curve["delaminated_area"]
    grows, area_label = np.ptp(area) > 0, "Delaminated area (mm²)"
    axes.set(xlabel="Load factor")
    if not model.probes:
        axes.set(ylabel=area_label if grows else "Strain energy (N mm)")
        return area if grows else curve["strain_energy"], "Computed", []
    units = map(probe_unit, model.probes)
    names = [f"Probe {probe.name} ({probe.quantity})" for probe in model.probes]
    first, *others = (curve[probe.name] for probe in model.probes)
    axes.set(ylabel=f"Probes ({', '.join(dict.fromkeys(units))})")
    axes.set_prop_cycle(color=_PROBE_COLOURS)
    for values, name in zip(others, names[1:], strict=True):
        axes.plot(curve["factor"], values, ".-", markersize=4, label=name)
    if grows:
        axes.set_position((0.125, 0.11, 0.76, 0.78))
        right = axes.twinx()
        right.set(ylabel=area_label, position=axes.get_position())
        right.plot(curve["factor"], area, "--", color="0.35", label="Delaminated area")
    return first, names[0], others
