"""curve.png."""

import textwrap
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..analytical.curve import AnalyticalCurve
from ..arrays import Array
from ..curve import Curve
from ..fields import chart
from ..fields.canvas import Canvas
from ..fields.chart import Pen, Scale
from ..fields.pixels import png_of
from ..model.model import Model
from .folder import replacing
from .text import printable
from .units import curve_units, probe_unit

_WIDTH, _HEIGHT, _FONT, _TITLE_FONT = 840, 576, 17, 20  # pixels, as are the next
_LEFT, _RIGHT, _BOTTOM, _TOP, _PAD = 105, 814, 63, 512, 8
_FAINT, _AREA = "#e6e6e6", "Delaminated area"
_PROBE_COLOURS = ("#2a9d5c", "#e08a00", "#00a0b0", "#8c564b", "#d66ba0", "#7f7f7f")
_MAIN, _DASHED = Pen("#1f5fa8", 2.5, mark="dot"), Pen("#595959", 1.8, dashes=(5, 5))
_KEY_PLACES = ((1, 1), (0, 1), (0, 0), (1, 0), (1, 0.5), (0, 0.5), (0.5, 0), (0.5, 1), (0.5, 0.5))


class Line(NamedTuple):
    """One of a plot. Without `y` it runs from the bottom to the top."""

    label: str
    x: Array
    y: Array | None
    pen: Pen
    on_right: bool = False


def plot_curve(
    path: Path, curve: Curve, model: Model, theory: AnalyticalCurve | None, remark: str
) -> None:
    """Write the file. `remark` stands below the title."""
    canvas = Canvas(_WIDTH, _HEIGHT, _FONT)
    middle = _draw(canvas, *curve_lines(curve, model, theory))
    title = textwrap.wrap(
        printable(model.title), 64, max_lines=1 if remark else 2, placeholder=" …"
    )
    for row, text in enumerate(filter(None, (remark, *reversed(title)))):
        canvas.write(text, middle, _TOP + 20 + 24 * row, size=_TITLE_FONT)
    with replacing(path) as file:
        file.write(png_of(canvas.image))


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
        lines.append(Line("Jump", x[ends], y[ends], Pen("#c8401e", 3.7)))
    if steps := [int(point["step"]) for point in curve.bifurcations]:
        lines.append(Line("Bifurcation", x[steps], y[steps], Pen("#7b3fa0", 0, mark="diamond")))
    if (growth := curve.first_growth) and load_unit:
        at = np.array([[growth["displacement"]], [growth["load"]]])
        lines.append(Line("First growth", at[0], at[1], Pen(width=0, mark="ring")))
    elif growth:
        dotted = Pen(width=2.5, dashes=(1, 6))
        lines.append(Line("First growth", np.full(2, growth["factor"]), None, dotted))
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
    pens = [_MAIN, *(_MAIN._replace(colour=next(colours)) for _ in model.probes[1:])]
    lines = [
        Line(f"Probe {probe.name} ({probe.quantity})", factor, curve[probe.name], pen)
        for probe, pen in zip(model.probes, pens, strict=True)
    ]
    if grows:
        lines.append(Line(_AREA, factor, area, _DASHED, on_right=True))
    return lines, f"Probes ({', '.join(dict.fromkeys(map(probe_unit, model.probes)))})"


def _draw(canvas: Canvas, lines: list[Line], across: str, up: str) -> float:
    """Gives the middle between the sides."""
    ys = {}
    for on_right, label in ((False, up), (True, f"{_AREA} (mm²)")):
        if values := [line.y for line in lines if line.on_right == on_right and line.y is not None]:
            limits = chart.limits(np.concatenate(values), from_zero=not on_right)
            ys[on_right] = Scale(label, *limits, _BOTTOM, _TOP)
    left = max(_LEFT, chart.breadth(ys[False], _FONT) + _PAD)
    right = _WIDTH - chart.breadth(ys[True], _FONT) - _PAD if True in ys else _RIGHT
    x = Scale(across, *chart.limits(np.concatenate([line.x for line in lines])), left, right)
    for column in chart.horizontal_ticks(x, _FONT):
        canvas.fill(column, _BOTTOM, column, _TOP, _FAINT)
    for row in chart.vertical_ticks(ys[False], _FONT):
        canvas.fill(left, row, right, row, _FAINT)
    canvas.outline(left, _BOTTOM, right, _TOP)
    chart.draw_below(canvas, x, _BOTTOM)
    for on_right, y in ys.items():
        chart.draw_beside(canvas, y, *((right, 1) if on_right else (left, -1)))

    drawn = []
    for line in sorted(lines, key=lambda line: not line.pen.dashes):  # those lie underneath
        rows = np.array([_BOTTOM, _TOP]) if line.y is None else ys[line.on_right](line.y)
        points = np.column_stack([x(line.x), rows])
        line.pen.draw(canvas, points)
        drawn.append(chart.along(points, 2.0) if line.pen.width else points)
    if list(pens := {line.label: line.pen for line in lines}) != ["Computed"]:
        _draw_key(canvas, pens, np.array([(left, _BOTTOM), (right, _TOP)]), np.vstack(drawn))
    return (left + right) / 2


def _draw_key(canvas: Canvas, pens: dict[str, Pen], box: Array, drawn: Array) -> None:
    """In the first of its places where it hides least of the points `drawn`."""
    entry = np.max([chart.entry_size(label, _FONT) for label in pens], axis=0)
    size = entry * (1, len(pens)) + (2 * _PAD, _PAD)
    corners = box[0] + _PAD + np.array(_KEY_PLACES) * (box[1] - box[0] - 2 * _PAD - size)
    hidden = (np.abs(drawn - (corners + size / 2)[:, None]) < size / 2 + _PAD).all(axis=2)
    corner = corners[hidden.sum(axis=1).argmin()]
    left, bottom, right, top = np.rint([*corner, *(corner + size)]).astype(int).tolist()
    canvas.fill(left, bottom, right, top, "#ffffff")
    canvas.outline(left, bottom, right, top, _FAINT)
    for row, (label, pen) in enumerate(pens.items()):
        chart.draw_entry(canvas, label, pen, left + _PAD, top - _PAD / 2 - (row + 0.5) * entry[1])
