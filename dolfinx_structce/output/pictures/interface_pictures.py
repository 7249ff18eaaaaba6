"""A picture of each interface from its top: how much of its toughness is spent, and the front."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Array
from ...elements.pairs import INTACT
from ...mesh.planform import boundary_edges, directed_edges, edge_keys
from ...post.points import COLUMNS, survey
from ...post.tiles import tile
from ...system.system import System
from ..files import write_whole, writing
from .drawing import png, short_title, strokes
from .elevations import Elevation, elevations
from .raster import nearest_triangles

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage

_DPI, _SHADES = 100, 50
_LARGEST_VIEW = np.array([1000, 700])  # pixels, as are the margins
_LEFT, _RIGHT, _BELOW, _ABOVE = 80, 30, 115, 40
_FRONT, _PRE_CRACK = "#c1121f", "#f59e0b"
_BETWEEN = np.array([90, 80])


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
    for index in sorted({bond.boundary for bond in system.layout.bonds}):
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
                picture = png(partial(_figure, system, field, heading))
                directory.mkdir(parents=True, exist_ok=True)
                write_whole(directory / f"interface_{name}.png", [picture], directory)


def _figure(system: System, field: _Field, heading: list[str]) -> "Figure":
    from matplotlib.figure import Figure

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

    text, is_named = "\n".join(filter(None, heading)), not system.layout.planform.in_plane
    size = np.array([_LEFT + _LARGEST_VIEW[0] + _RIGHT, _BELOW + height + _ABOVE])
    size[1] += 20 * (text.count("\n") + is_named)
    figure = Figure(figsize=tuple(size / _DPI), dpi=_DPI)
    figure.text(0.5, 1 - 12 / size[1], text, ha="center", va="top")
    origin = np.array([_LEFT + (_LARGEST_VIEW[0] - width) // 2, _BELOW])
    lines: dict[str, Artist] = {}
    for number, (view, own) in enumerate(zip(views, pixels, strict=True)):
        row, column = divmod(number, grid[0])
        box = np.append(origin + slot * (column, grid[1] - 1 - row), own)
        axes = figure.add_axes(tuple(box / np.tile(size, 2)))
        shown = _draw_view(axes, system, field, view, low[view.shown], scale, own)
        if is_named:
            axes.set_title(str(view), size="medium")
        lines |= {
            label: line for line, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    bar = figure.add_axes(tuple(np.array([_LEFT, 48, 300, 10]) / np.tile(size, 2)))
    figure.colorbar(shown, bar, orientation="horizontal", label="share of the toughness spent")
    figure.legend(
        handles=[*lines.values()], loc="lower right", ncols=3, frameon=False, borderaxespad=1.5
    )
    return figure


def _draw_view(
    axes: "Axes",
    system: System,
    field: _Field,
    view: Elevation,
    low: Array,
    scale: float,
    pixels: Array,
) -> "AxesImage":
    """Where cells lie behind each other, the most damaged one shows."""
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap

    surface, high = system.layout.surface, low + pixels / scale
    points, seen = surface.points[:, view.shown], view.sees(surface.frames[:, 2])
    tiles, pairs = seen[field.under_tiles], seen[field.triangles]
    triangles, cracked = field.triangles[pairs], field.cracked[pairs]
    cells, polygons = surface.triangles[triangles], field.tiles[tiles][..., view.shown]
    image = _raster((polygons - low) * scale, field.spent[tiles], *pixels)
    colours = ListedColormap(colormaps["Blues"](np.linspace(0.04, 0.8, _SHADES + 1)))
    extent = (low[0], high[0], low[1], high[1])
    shown = axes.imshow(
        image, colours, vmin=0, vmax=1, origin="lower", extent=extent, interpolation="none"
    )
    shown.set_interpolation_stage("data")  # which moves one number for each pixel, and not four
    edges = directed_edges(cells)
    edges = edges[np.unique(edge_keys(edges), return_index=True)[1]]
    # Fine meshes fade, so that they do not hide the field.
    opacity = min(0.4, 0.025 * scale * float(np.median(system.layout.size[triangles])))
    axes.plot(*strokes(points[edges]), color="k", lw=0.4, alpha=opacity, label="mesh")
    outline = np.vstack([boundary_edges(surface.triangles[part]) for part in (seen, ~seen)])
    axes.plot(*strokes(points[outline]), color="k", lw=0.8)
    if cracked.any():
        outline = strokes(points[boundary_edges(cells[cracked])])
        axes.plot(*outline, color=_PRE_CRACK, lw=2.5, label="pre-crack")
    if image.min() < 0.5 < image.max():
        axes.contour(image, [0.5], colors=_FRONT, linewidths=1.3, origin="lower", extent=extent)
        axes.plot([], [], color=_FRONT, lw=1.3, label="front (half spent)")
    across, up = (f"{'xyz'[axis]} (mm)" for axis in view.shown)
    axes.set(xlim=extent[:2][:: 1 - 2 * view.runs_left], ylim=extent[2:], xlabel=across, ylabel=up)
    axes.spines[:].set_visible(False)
    return shown


def _raster(tiles: Array, spent: Array, width: int, height: int) -> np.ma.MaskedArray:
    """The share spent at each pixel from the bottom row up, masked beside the tiles (n, 4, 2)."""
    shares = spent.clip(0, 1).repeat(2)
    halves = np.empty((len(shares), 3, 3))
    halves[..., :2] = tiles[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 2) - 0.5  # from pixels' centres
    halves[..., 2] = shares[:, None]
    shown = nearest_triangles(halves, width, height)
    return np.ma.masked_array(np.append(shares, 0.0)[shown], shown < 0)
