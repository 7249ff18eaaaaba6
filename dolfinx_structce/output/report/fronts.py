"""Where the front of each interface stood over the steps."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ...arrays import Array
from ...curve import Row
from ...discretise.layout import Layout
from ...elements.quadrature import rule
from ...mesh.planform import boundary_edges
from ..growth import POINTS, Passage
from ..pictures.part_figure import CRACK
from ..pictures.part_view import TOP, camera
from ..pictures.pixels import rgb
from ..pictures.raster import nearest_triangles
from ..stage_figures import stage_index
from ..text import number
from ..units import curve_units, named_units
from .markup import Content, hex_colour, lines, pixels, svg, swatch, table, tag, triad

_BOX, _LEFT, _BELOW = np.array([640, 300]), 80, 30  # pixels
_BANDS = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154")
_MOST_INTERFACES = 8
_LOOKUP = 96  # cells along a side of the table that finds a pixel's integration point
_BLANK, _BONDED, _CRACKED, _FIRST_BAND = range(4)


def fronts(layout: Layout, passage: Passage, rows: Sequence[Row]) -> Content:
    """A map of each interface that has grown, in bands of steps that all maps share."""
    if not len(passage.keys):
        return tag("p", "No front has moved.") if any(bond.law for bond in layout.bonds) else ""
    # Each band ends on a step in which a front moved, and holds as many of those as the others.
    moves = np.unique(passage.steps)
    ends = np.array([part[-1] for part in np.array_split(moves, min(len(_BANDS), len(moves)))])
    colours = [_BANDS[round(k)] for k in np.linspace(0, len(_BANDS) - 1, len(ends))]
    palette = ["#ffffff", hex_colour(TOP), hex_colour(CRACK), *colours]
    boundary = passage.keys // POINTS // len(layout.area)
    grown, counts = np.unique(boundary, return_counts=True)
    shown = np.sort(grown[np.argsort(-counts, kind="stable")[:_MOST_INTERFACES]])
    maps = []
    for index in shown:
        keys, steps = (values[boundary == index] for values in passage)
        bands = _FIRST_BAND + np.searchsorted(ends, steps)
        name = f"Interface {layout.stack.boundaries[index].name}"
        maps += [tag("h3", name), _map(layout, index, keys, bands, palette, name)]
    caption = "Each colour ends at the front of its step, where half of the toughness is spent."
    caption += " Pre-cracks are orange." * bool(layout.model.cracks)
    if len(grown) > len(shown):
        caption += f" These are {len(shown)} of the {len(grown)} interfaces that have grown."
    key_of = _staged_key if layout.model.stages else _key
    header, *key = key_of(layout, [rows[end] for end in ends], colours)
    return maps, tag("p", caption), table([str(name) for name in header], key)


def _key(layout: Layout, rows: list[Row], colours: list[str]) -> Iterator[list[Content]]:
    length, force = curve_units(layout.model)
    columns = {"factor": "Load factor"}
    if force:
        columns |= {"displacement": f"Displacement ({length})", "load": f"Load ({force})"}
    columns["delaminated_area"] = "Delaminated area (mm²)"
    yield ["By step", *columns.values()]
    for row, colour in zip(rows, colours, strict=True):
        yield [(swatch(colour), f"{row['step']:.0f}"), *(f"{row[key]:.5g}" for key in columns)]


def _staged_key(layout: Layout, rows: list[Row], colours: list[str]) -> Iterator[list[Content]]:
    """The units stand in the cells, since each stage has its own."""
    yield ["By step", "Stage", "Load factor", "Displacement", "Load", "Delaminated area (mm²)"]
    for row, colour in zip(rows, colours, strict=True):
        index = stage_index(layout.model, row)
        units = named_units(layout.model, index)
        yield [
            (swatch(colour), f"{row['step']:.0f}"),
            layout.model.stages[index].name,
            number(row["factor"], 5),
            *(f"{number(row[key], 5)} {unit}" if unit else "-" for key, unit in units.items()),
            number(row["delaminated_area"], 5),
        ]


def _map(
    layout: Layout, index: int, keys: Array, bands: Array, palette: list[str], name: str
) -> Content:
    surface, count = layout.surface, len(layout.area)
    state, rules = np.full(count, _BLANK), np.zeros(count, int)
    for bond in (bond for bond in layout.bonds if bond.boundary == index):
        over = layout.triangles(bond)
        state[over] = np.where(layout.cracked(bond)[over], _CRACKED, _BONDED)
        rules[over] = layout.subdivisions(bond, over)
    grown = np.unique(keys // POINTS % count)
    # Weighted by the growth alone, so that the camera faces it.
    turn = camera(layout.planform, surface.frames[grown, 2])
    seen = surface.points @ turn.T
    low, high = _window(seen[surface.triangles, :2], grown, state)
    zoom = (_BOX / (high - low)).min()
    width, height = np.ceil(zoom * (high - low)).astype(int)
    seen = zoom * (seen - (*low, 0))
    present = np.flatnonzero(state != _BLANK)
    corners = seen[surface.triangles[present]]
    # What has grown is drawn in front, also if it lies on the far side.
    corners[..., 2] += np.ptp(seen[:, 2]) * np.isin(present, grown)[:, None] * 1.01
    nearest = nearest_triangles(corners, width, height)
    triangle = np.where(nearest < 0, -1, present[nearest])
    labels = np.append(state, _BLANK)[triangle]

    y, x = np.nonzero(np.isin(triangle, grown))
    cells = triangle[y, x]
    points = _points(
        seen[surface.triangles[grown], :2], rules[grown], np.searchsorted(grown, cells), x, y
    )
    wanted = (index * count + cells) * POINTS + points
    found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    labels[y, x] = np.where(keys[found] == wanted, bands[found], labels[y, x])

    colours = np.array([rgb(colour) for colour in palette])
    rim = seen[boundary_edges(surface.triangles[present]), :2] * (1, -1) + (0.5, height - 0.5)
    view = tag(
        "svg",
        pixels(colours.take(labels, axis=0)),
        lines(rim, "#333", 1),
        x=_LEFT,
        width=width,
        height=height,
    )
    bar = 10 ** np.floor(np.log10(_BOX[0] / 3 / zoom))
    bottom = max(height, 60) + _BELOW
    scale = (
        lines(np.array([[(_LEFT + x, bottom - 10) for x in (0, bar * zoom)]]), "#333", 2),
        tag("text", f"{bar:g} mm", x=_LEFT + bar * zoom + 8, y=bottom - 6),
    )
    label = f"{name}: the fronts"
    return svg(_LEFT + _BOX[0], bottom, label, view, scale, triad(turn, 38, bottom - 40))


def _window(corners: Array, grown: Array, state: Array) -> tuple[Array, Array]:
    """The growth and the pre-cracks, with a margin, as far as the interface reaches."""
    focus = corners[np.union1d(grown, np.flatnonzero(state == _CRACKED))].reshape(-1, 2)
    every = corners[state != _BLANK].reshape(-1, 2)
    margin = 0.15 * np.ptp(focus, axis=0).max()
    low = np.maximum(focus.min(axis=0) - margin, every.min(axis=0))
    high = np.minimum(focus.max(axis=0) + margin, every.max(axis=0))
    return low - margin / 20, high + margin / 20


def _points(corners: Array, subdivisions: Array, cell: Array, x: Array, y: Array) -> Array:
    """The integration point that is nearest to each pixel, within the `corners` of its `cell`."""
    sides = (corners[:, 1:] - corners[:, :1]).reshape(-1, 4)
    ax, ay, bx, by, x0, y0 = np.hstack([sides, corners[:, 0]]).T.take(cell, axis=1)
    x, y = x - x0, y - y0
    local = np.array([x * by - y * bx, y * ax - x * ay]) / (ax * by - ay * bx)
    i, j = (local * _LOOKUP).astype(int).clip(0, _LOOKUP - 1)
    points = np.empty(len(x), np.int64)
    for kind in np.unique(subdivisions):
        chosen = (subdivisions == kind)[cell]
        points[chosen] = _lookup(int(kind))[i[chosen], j[chosen]]
    return points


@cache
def _lookup(subdivisions: int) -> Array:
    """Each point spreads over the reference triangle, a cell at a time, until it meets others."""
    nearest = np.full((_LOOKUP, _LOOKUP), -1)
    i, j = (rule(subdivisions)[:, :2].T * _LOOKUP).astype(int)
    nearest[i, j] = np.arange(len(i))
    inside = np.add.outer(np.arange(_LOOKUP), np.arange(_LOOKUP)) <= _LOOKUP + 1
    while (nearest[inside] < 0).any():
        for view in (nearest, nearest[::-1], nearest.T, nearest.T[::-1]):
            view[1:] = np.where(view[1:] < 0, view[:-1], view[1:])
    return nearest
