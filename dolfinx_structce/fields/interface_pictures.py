"""A picture of each interface from its top: how much of its toughness is spent, and the front."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..assembly.system import System
from ..elements.pairs import INTACT
from ..planform.planform import boundary_edges, directed_edges, edge_keys
from . import chart
from .canvas import Canvas
from .chart import Pen, Scale
from .drawing import short_title
from .elevations import Elevation, elevations
from .files import write_whole, writing
from .pixels import BLUES, png_of, ramp
from .points import COLUMNS, survey
from .raster import nearest_triangles
from .tiles import tile

_SHADES = 50
_LARGEST_VIEW = np.array([1000, 700])  # pixels, as are the margins and the font
_LEFT, _RIGHT, _BELOW, _ABOVE = 80, 30, 115, 40
_FONT, _ROW = 14, 19
_FRONT, _PRE_CRACK = Pen("#c1121f", 1.8), Pen("#f59e0b", 3.5)
_BETWEEN = np.array([90, 80])
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])


class _Field(NamedTuple):
    """An interface's tiles in space with their values and triangles, then its pairs."""

    tiles: Array
    spent: Array
    under_tiles: Array
    triangles: Array
    cracked: Array


def draw_interfaces(system: System, directory: Path, title: str = "") -> None:
    """Write interface_NAME.png for each interface that has a mark or any damage. Collective."""
    interfaces, comm = system.interfaces, system.sheets.comm
    boundaries = system.layout.stack.boundaries
    damaged = interfaces.boundary[interfaces.pairs["base"] != INTACT]
    has_damage = system.sheets.total(np.bincount(damaged, minlength=len(boundaries))) > 0
    corners = system.layout.surface.positions(interfaces.triangle, 0.0)
    for index in sorted({joint.boundary for joint in system.layout.joints}):
        if boundaries[index].mark is None and not has_damage[index]:
            continue
        chosen = np.flatnonzero(interfaces.boundary == index)
        found = survey(system, chosen)
        tiles = tile(system, chosen, found.partly_damaged, found.means)
        gathered = comm.gather(
            (
                found.means[:, COLUMNS["spent"]] * interfaces.pairs["area"][chosen],
                tiles.at_nodes(corners)[tiles.cells],
                tiles.rows[:, COLUMNS["spent"]],
                interfaces.triangle[tiles.pair],
                interfaces.triangle[chosen],
                interfaces.cracked[chosen],
            )
        )
        with writing(comm, directory):
            if comm.rank == 0:
                name, parts = boundaries[index].name, zip(*gathered, strict=True)
                areas, *rest = map(np.concatenate, parts)
                field = _Field(*rest)
                grown = areas[~field.cracked].sum()
                heading = [
                    short_title(title),
                    f"Interface {name}: {grown:.5g} mm² delaminated"
                    + (" beyond the pre-crack" if field.cracked.any() else ""),
                ]
                picture = _picture(system, field, heading)
                directory.mkdir(parents=True, exist_ok=True)
                write_whole(directory / f"interface_{name}.png", [picture], directory)


def _picture(system: System, field: _Field, heading: list[str]) -> bytes:
    surface = system.layout.surface
    views = elevations(surface.frames[field.triangles, 2])
    margin = 0.01 * np.ptp(surface.points, axis=0).max()
    low, high = surface.points.min(axis=0) - margin, surface.points.max(axis=0) + margin
    spans = np.array([(high - low)[view.shown] for view in views])
    grids = np.array([(count, -(-len(views) // count)) for count in range(1, len(views) + 1)])
    scales = ((_LARGEST_VIEW - (grids - 1) * _BETWEEN) / grids / spans.max(axis=0)).min(axis=1)
    grid, scale = grids[scales.argmax()], scales.max()
    pixels = np.ceil(scale * spans).astype(int)
    slot = pixels.max(axis=0) + _BETWEEN
    width, height = grid * slot - _BETWEEN

    rows = "\n".join(filter(None, heading)).split("\n")
    is_named = not system.layout.planform.in_plane
    size = np.array([_LEFT + _LARGEST_VIEW[0] + _RIGHT, _BELOW + height + _ABOVE])
    size[1] += _ROW * (len(rows) - 1 + is_named)
    canvas = Canvas(size[0], size[1], _FONT)
    for row, text in enumerate(rows):
        canvas.write(text, size[0] / 2, size[1] - _ROW * (row + 1))
    origin = np.array([_LEFT + (_LARGEST_VIEW[0] - width) // 2, _BELOW])
    pens: dict[str, Pen] = {}
    for number, (view, own) in enumerate(zip(views, pixels, strict=True)):
        row, column = divmod(number, grid[0])
        corner = origin + slot * (column, grid[1] - 1 - row)
        x, y = (
            Scale(f"{'xyz'[axis]} (mm)", low[axis], low[axis] + count / scale, first, first + count)
            for axis, first, count in zip(view.shown, corner.tolist(), own.tolist(), strict=True)
        )
        x = x._replace(start=x.end, end=x.start) if view.runs_left else x
        pens |= _draw_view(canvas, system, field, view, x, y)
        chart.draw_below(canvas, x, y.first)
        chart.draw_beside(canvas, y, x.first)
        if is_named:
            canvas.write(str(view), (x.first + x.last) / 2, y.last + _FONT)
    _draw_key(canvas, pens)
    return png_of(canvas.image)


def _draw_view(
    canvas: Canvas, system: System, field: _Field, view: Elevation, x: Scale, y: Scale
) -> dict[str, Pen]:
    """Gives the key to its lines. Where cells lie behind each other, the most damaged one shows."""

    def placed(points: Array) -> Array:
        return np.stack([x(points[..., view.shown[0]]), y(points[..., view.shown[1]])], axis=-1)

    surface, corner = system.layout.surface, np.array([x.first, y.first])
    points, seen = placed(surface.points), view.sees(surface.frames[:, 2])
    tiles, pairs = seen[field.under_tiles], seen[field.triangles]
    triangles, cracked = field.triangles[pairs], field.cracked[pairs]
    cells, box = surface.triangles[triangles], (x.last - x.first, y.last - y.first)
    shades = _shades(placed(field.tiles[tiles]) - corner, field.spent[tiles], *box)
    canvas.image[y.first : y.last, x.first : x.last] = _palette().take(shades, axis=0)

    edges = directed_edges(cells)
    edges = edges[np.unique(edge_keys(edges), return_index=True)[1]]
    # Fine meshes fade, so that they do not hide the field.
    size = float(np.median(system.layout.size[triangles])) * box[1] / (y.end - y.start)
    pens = {"mesh": Pen(width=0.55, opacity=min(0.4, 0.025 * size))}
    pens["mesh"].stroke(canvas, points[edges])
    outline = np.vstack([boundary_edges(surface.triangles[part]) for part in (seen, ~seen)])
    canvas.stroke(_snapped(points[outline]), width=1.1)
    if cracked.any():
        pens["pre-crack"] = _PRE_CRACK
        _PRE_CRACK.stroke(canvas, points[boundary_edges(cells[cracked])])
    if len(front := _front(shades)):
        pens["front (half spent)"] = _FRONT
        _FRONT.stroke(canvas, front + corner)
    return pens


def _draw_key(canvas: Canvas, pens: dict[str, Pen]) -> None:
    bar, bottom, top = Scale("share of the toughness spent", 0, 1, _LEFT, _LEFT + 300), 48, 58
    shades = np.rint(np.linspace(0, _SHADES, bar.last - bar.first)).astype(int)
    canvas.image[bottom:top, bar.first : bar.last] = _palette()[shades]
    canvas.outline(bar.first, bottom, bar.last, top)
    chart.draw_below(canvas, bar, bottom)
    x = canvas.image.shape[1]
    for label, pen in reversed(pens.items()):
        x -= chart.entry_size(label, _FONT)[0] + 2 * _FONT
        chart.draw_entry(canvas, label, pen, x, 34)


def _palette() -> Array:
    """The RGBA bytes of each shade, and white for −1."""
    colours = np.full((_SHADES + 2, 4), 255, np.uint8)
    colours[:-1, :3] = ramp(BLUES, np.linspace(0.04, 0.8, _SHADES + 1))
    return colours


def _shades(tiles: Array, spent: Array, width: int, height: int) -> Array:
    """Of each pixel from the bottom row up, or −1 beside the tiles (n, 4, 2)."""
    shades = np.rint(spent.clip(0, 1) * _SHADES).astype(np.int8).repeat(2)
    halves = np.empty((len(shades), 3, 3))
    halves[..., :2] = tiles[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 2)
    halves[..., 2] = shades[:, None]
    return np.append(shades, np.int8(-1))[nearest_triangles(halves, width, height)]


def _front(shades: Array) -> Array:
    """The segments on which half is spent, by marching squares between the pixels' centres."""
    corners = [shades[:-1, :-1], shades[:-1, 1:], shades[1:, 1:], shades[1:, :-1]]
    least, most, level = np.minimum.reduce(corners), np.maximum.reduce(corners), _SHADES / 2
    y, x = np.nonzero((least >= 0) & (least <= _SHADES // 2) & (most > _SHADES // 2))
    start = np.column_stack([each[y, x] for each in corners]) - level
    end = np.roll(start, -1, axis=1)
    square, side = np.nonzero((start > 0) != (end > 0))
    share = start[square, side] / (start - end)[square, side]
    crossings = _SQUARE[side] + share[:, None] * (_SQUARE[side + 1] - _SQUARE[side])
    return (crossings + np.column_stack([x, y])[square]).reshape(-1, 2, 2)


def _snapped(segments: Array) -> Array:
    """With those along a row or a column moved onto it, which keeps them sharp."""
    level = np.abs(segments[:, :1] - segments[:, 1:]) < 1e-6
    return np.where(level, np.rint(segments), segments)
