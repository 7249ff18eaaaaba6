"""curve.png."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...analytical.curve import AnalyticalCurve
from ...arrays import Array
from ...curve import Curve
from ...model.model import Model
from ..folder import replacing
from ..text import printable
from .curve_lines import AREA, COMPUTED, Line, Panel, curve_lines
from .drawing import png
from .stage_panels import stage_panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS, _LONGEST_KEY = 12, 14


def plot_curve(
    path: Path, curve: Curve, model: Model, theory: AnalyticalCurve | None, remark: str
) -> None:
    """Write the file. `remark` stands below the title."""
    title = textwrap.wrap(
        printable(model.title), 64, max_lines=1 if remark else 2, placeholder=" …"
    )
    heading = "\n".join(filter(None, (*title, remark)))
    staged = len(model.stages) > 1
    panels = stage_panels(curve, model) if staged else [curve_lines(curve, model, theory)]
    picture = png(
        lambda: curve_figure(*panels[0], heading) if len(panels) == 1 else _grid(panels, heading)
    )
    with replacing(path) as file:
        file.write(picture)


def curve_figure(lines: list[Line], across: str, up: str, heading: str) -> "Figure":
    """The plot of `curve_lines`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.0, 4.8), dpi=120, layout="constrained")
    _draw(figure.add_subplot(xlabel=across, ylabel=up, title=heading), lines)
    return figure


def _grid(panels: list[Panel], heading: str) -> "Figure":
    from matplotlib.figure import Figure

    if len(panels) > _MOST_PANELS:
        heading += f"\nThe last {_MOST_PANELS} of {len(panels)} curves"
    panels = panels[-_MOST_PANELS:]
    columns = 2 if len(panels) <= 6 else 3
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(5.0 * columns, 0.4 + 3.8 * rows), dpi=120, layout="constrained")
    figure.suptitle(heading.strip())
    for place, (lines, across, up) in enumerate(panels, 1):
        _draw(figure.add_subplot(rows, columns, place, xlabel=across, ylabel=up), lines)
    return figure


def _draw(axes: "Axes", lines: list[Line]) -> None:
    axes.grid(color="0.9")
    key, uppermost = {}, axes
    for line in lines:
        if line.y is None:
            key[line.label] = axes.axvline(line.x[0], **line.style)
        elif line.on_right:
            uppermost = right = axes.twinx()
            right.set_ylabel(f"{AREA} (mm²)")
            (key[line.label],) = right.plot(line.x, line.y, **line.style)
        else:
            (key[line.label],) = axes.plot(line.x, line.y, **line.style)
    if _starts_at_zero([line.x for line in lines]):
        axes.set_xlim(left=0)
    if _starts_at_zero([line.y for line in lines if line.y is not None and not line.on_right]):
        axes.set_ylim(bottom=0)
    if list(key) != [COMPUTED]:
        # On the uppermost axes, so that no line crosses it. A long key keeps its two ends.
        half = _LONGEST_KEY // 2
        labels = list(dict.fromkeys([*key][:half] + [*key][-half:]))
        handles = [key[label] for label in labels]
        uppermost.legend(handles, labels, loc="best", framealpha=1, edgecolor="0.9")


def _starts_at_zero(shown: list[Array]) -> bool:
    """Whether some values are positive, and none is negative but for round-off."""
    values = np.concatenate(shown)
    values = values[np.isfinite(values)]
    return bool(values.min(initial=0.0) >= -1e-9 * values.max(initial=0.0) < 0)
