"""The lines and marks of curve.png."""

from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from ...analytical.curve import AnalyticalCurve
from ...arrays import Array
from ...curve import Curve
from ...model.model import Model
from ..units import curve_units, probe_unit

type _Style = dict[str, Any]  # properties of Matplotlib's `Line2D`

COMPUTED, AREA = "Computed", "Delaminated area"
_PROBE_COLOURS = ("#2a9d5c", "#e08a00", "#00a0b0", "#8c564b", "#d66ba0", "#7f7f7f")
MAIN: _Style = {"color": "#1f5fa8", "marker": ".", "markersize": 4, "zorder": 3}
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


class Panel(NamedTuple):
    """The lines in the order of the key, and the labels of both axes."""

    lines: list[Line]
    across: str
    up: str


def curve_lines(curve: Curve, model: Model, theory: AnalyticalCurve | None) -> Panel:
    """Those of a run with one stage."""
    lines, across, up = plain_lines(curve, model, 0)
    jumps, points = ([int(e["step"]) for e in each] for each in (curve.jumps, curve.bifurcations))
    lines += marks(lines[0], jumps, points, curve.first_growth, bool(curve_units(model)[1]))
    if theory is not None:
        branch = np.insert(theory.displacement, 0, 0.0), np.insert(theory.load, 0, 0.0)
        lines.append(Line("Beam theory", *branch, _DASHED))
    return Panel(lines, across, up)


def plain_lines(curve: Curve, model: Model, stage: int) -> Panel:
    """Load over displacement or, where there is no load, what else changes with the factor."""
    displacement_unit, load_unit = curve_units(model, stage)
    if not load_unit:
        lines, up = _without_load(curve, model)
        return Panel(lines, "Load factor", up)
    lines = [Line(COMPUTED, curve["displacement"], curve["load"], MAIN)]
    return Panel(lines, f"Displacement ({displacement_unit})", f"Load ({load_unit})")


def marks(
    main: Line,
    jumps: list[int],
    bifurcations: list[int],
    growth: Mapping[str, float] | None,
    loaded: bool,
) -> Iterator[Line]:
    """`jumps` end on these points of the main line, and `bifurcations` stand on those."""
    x, y = main.x, np.asarray(main.y)
    for end in jumps:
        ends = slice(max(end - 1, 0), end + 1)
        yield Line("Jump", x[ends], y[ends], _JUMP)
    if bifurcations:
        yield Line("Bifurcation", x[bifurcations], y[bifurcations], _DIAMOND)
    if growth and loaded:
        at = np.array([[growth["displacement"]], [growth["load"]]])
        yield Line("First growth", at[0], at[1], _RING)
    elif growth:
        yield Line("First growth", np.full(2, growth["factor"]), None, _DOTTED)


def _without_load(curve: Curve, model: Model) -> tuple[list[Line], str]:
    """The lines over the factor, with the main one first, and the label of their axis."""
    factor, area = curve["factor"], curve["delaminated_area"]
    grows = np.ptp(area) > 0
    if not model.probes:
        main = Line(COMPUTED, factor, area if grows else curve["strain_energy"], MAIN)
        return [main], f"{AREA} (mm²)" if grows else "Strain energy (N mm)"
    colours = cycle(_PROBE_COLOURS)
    styles = [MAIN, *(MAIN | {"color": next(colours)} for _ in model.probes[1:])]
    lines = [
        Line(f"Probe {probe.name} ({probe.quantity})", factor, curve[probe.name], style)
        for probe, style in zip(model.probes, styles, strict=True)
    ]
    if grows:
        lines.append(Line(AREA, factor, area, _DASHED, on_right=True))
    return lines, f"Probes ({', '.join(dict.fromkeys(map(probe_unit, model.probes)))})"
