"""The stack as a table, and its zones side by side to one scale."""

from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from ...arrays import Array
from ...discretise.layout import Layout
from ...materials.plies import Material
from ...model.laminate import Laminate
from .markup import Content, Markup, lines, svg, table, tag

PLY_COLUMNS = ["Plies", "Angle", "Each (mm)", "Material", "Region"]

_HEIGHT, _LEFT, _TOP, _LABEL, _GAP = 300, 70, 12, 13, 62  # pixels
_MOST_ZONES = 6
_MARK = "#c1121f"


def section(layout: Layout, materials: Mapping[str, Any]) -> Content:
    """`materials` has the tables of the case."""

    def name_of(material: Material) -> str:
        constants = material.model_dump(mode="json")
        return " or ".join(name for name, given in materials.items() if given == constants)

    stack = layout.stack
    area = np.bincount(stack.zone, layout.area)
    zones = np.sort(np.argsort(-area, kind="stable")[:_MOST_ZONES])
    low, high = stack.faces[zones].min(), stack.faces[zones].max()
    levels = _TOP + _HEIGHT * (high - stack.faces) / (high - low)
    width = min(260, 880 // len(zones) - _GAP)
    drawn = [
        tag("text", f"{z:.4g} mm", x=_LEFT - 6, y=y + 4, text_anchor="end")
        for z, y in ((high, _TOP), (low, _TOP + _HEIGHT))
    ]
    for place, zone in enumerate(zones):
        x = _LEFT + place * (width + _GAP)
        drawn += _zone(layout, zone, levels[zone], x, width)
        for row, text in enumerate((f"Zone {zone + 1}", f"{area[zone]:.6g} mm²")):
            drawn.append(tag("text", text, x=x, y=_TOP + _HEIGHT + 18 + 15 * row))
    caption = "The top is up. A red line is an interface that can fail."
    if len(area) > len(zones):
        caption += f" These are the largest of {len(area)} zones."
    rows = [*ply_rows(layout.model.laminate, name_of)]
    return (
        svg(_LEFT + len(zones) * (width + _GAP), _TOP + _HEIGHT + 40, "The section", drawn),
        tag("p", caption),
        table(PLY_COLUMNS, rows[::-1]),
    )


def ply_rows(laminate: Laminate, name_of: Callable[[Material], str]) -> Iterator[list[str]]:
    """A row of `PLY_COLUMNS` for each run of equal plies and each mark, from the bottom."""
    marks = {below: number for number, below in enumerate(laminate.interfaces, 1)}
    first = 1
    for sublaminate in laminate.sublaminates:
        for ply, alike in groupby(sublaminate):
            last = first + len(list(alike)) - 1
            region = " + ".join(ply.region) if isinstance(ply.region, tuple) else ply.region
            numbers, name = f"{first}-{last}" if last > first else str(first), name_of(ply.material)
            yield [numbers, f"{ply.angle:g}", f"{ply.thickness:g}", name, region or "all"]
            first = last + 1
        if first - 1 in marks:
            friction = laminate.interfaces[first - 1].friction
            rubs = f", friction {friction:g}" if friction else ""
            yield ["//", "", "", "", f"interface {marks[first - 1]}{rubs}"]


def _zone(layout: Layout, zone: int, levels: Array, x: int, width: int) -> Iterator[Markup]:
    stack = layout.stack
    present = np.flatnonzero(stack.filled[zone])
    for index, parts in groupby(present, lambda part: stack.slice_ply[part]):
        slices = list(parts)
        top, angle = levels[slices[-1] + 1], stack.laminate.plies[index].angle
        height, colour = levels[slices[0]] - top, f"hsl({(210 + 2 * angle) % 360:.0f} 55% 82%)"
        box = {
            "x": x,
            "y": top,
            "width": width,
            "height": height,
            "stroke_width": min(0.6, height / 9),
        }
        yield tag(
            "rect", tag("title", f"Ply {index + 1}: {angle:g}°"), **box, fill=colour, stroke="#fff"
        )
        if height >= 0.65 * _LABEL:
            size = f"font-size:{min(height, _LABEL):.0f}px"
            at = {"x": x + width / 2, "y": top + height / 2, "dominant_baseline": "central"}
            yield tag("text", f"{angle:g}°", **at, text_anchor="middle", style=size)
    for bond in layout.bonds:
        if bond.zone == zone and bond.law is not None:
            boundary = stack.boundaries[bond.boundary]
            y = levels[present[stack.slice_layer[present] == bond.upper][0]]
            yield lines(np.array([[(x, y), (x + width, y)]]), _MARK, 2 if boundary.mark else 0.6)
            if boundary.mark:
                yield tag("text", f"// {boundary.name}", x=x + width + 5, y=y + 4)
