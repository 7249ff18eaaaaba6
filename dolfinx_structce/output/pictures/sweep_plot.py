"""sweep.png."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..text import Cell, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED = 10  # lines: the colours repeat after these


class Dot(NamedTuple):
    """A variant on the `line` that its other keys name. `y` is None if it has no result."""

    line: str
    x: str | float
    y: float | None
    warned: bool


def sweep_figure(dots: list[Dot], title: str, x_name: str, y_name: str, level: Cell) -> "Figure":
    """Values that are not all numbers stand in the order given. `level` is a load factor."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.6, 4.8), dpi=120, layout="constrained")
    axes = figure.add_subplot(xlabel=_short(x_name, 80), ylabel=_short(y_name, 55))
    axes.set_title(_short(title, 70))
    values = list(dict.fromkeys(dot.x for dot in dots))
    named = any(isinstance(value, str) for value in values)
    place = {value: k if named else float(value) for k, value in enumerate(values)}
    if named:
        every = slice(None, None, len(values) // 20 + 1)
        labels = [_short(v if isinstance(v, str) else f"{v:g}", 30) for v in values]
        axes.set_xticks(range(len(values))[every], labels[every], rotation=25, ha="right")
    lines: dict[str, list[Dot]] = {}
    for dot in sorted(dots, key=lambda dot: place[dot.x]):
        lines.setdefault(dot.line, []).append(dot)
    for number, (name, own) in enumerate(lines.items()):
        x, y = np.array([(place[dot.x], dot.y) for dot in own], float).T
        warned, colour = np.array([dot.warned for dot in own]), f"C{number}"
        label = _short(name, 60) if len(lines) <= _MOST_NAMED else ""
        axes.plot(x, y, "o:" if named else "o-", color=colour, label=label)
        axes.plot(x[warned], y[warned], "o", color=colour, mfc="white")
        foot: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(x[np.isnan(y)], 0 * x[np.isnan(y)] + 0.025, "x", color=colour, **foot)
    if any(dot.warned and dot.y is not None for dot in dots):
        axes.plot([], [], "o", color="0.3", mfc="white", label="With warnings")
    if any(dot.y is None for dot in dots):
        axes.plot([], [], "x", color="0.3", label="No result")
    if isinstance(level, float | int):
        axes.axhline(level, color="0.35", linestyle="--", lw=1.1, label="The case's load factor")
    axes.grid(color="0.9")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=9, edgecolor="0.9")
    return figure


def _short(text: str, width: int) -> str:
    text = printable(text)
    return text if len(text) <= width else f"{text[: width - 1]}…"
