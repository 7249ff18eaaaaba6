"""A displaced part seen at an angle, above a section through it."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Array
from .drawing import strokes
from .part_view import LIGHT, draw_triad
from .pixels import YELLOW_TO_BLUE, ramp
from .raster import rasterise

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DPI, _WIDTH, _MARGIN = 100, 1000, 70  # pixels, as are the next
_VIEW, _HEADING, _KEY, _SECTION = np.array([860, 480]), 65, 75, (70, 260)
_AZIMUTH, _ELEVATION = np.radians(28), np.radians(27)
_RIGHT = np.array([np.cos(_AZIMUTH), -np.sin(_AZIMUTH), 0.0])
_EYE = np.cos(_ELEVATION) * np.cross(_RIGHT, [0, 0, 1]) + [0, 0, np.sin(_ELEVATION)]
CAMERA = np.array([_RIGHT, np.cross(_EYE, _RIGHT), _EYE])
_PALETTE = ramp(YELLOW_TO_BLUE, np.linspace(0, 1, 256)).astype(np.float32) / 255
_CRACK, _INK = (0.9, 0.1, 0.12), (0.15, 0.15, 0.15)


class Shape(NamedTuple):
    """The cells of all layers.

    Attributes:
        corners, moved: Their stress-free positions, and displacements: (cells, 3, 3).
        face, over: Whether a cell is a face of a delamination, and whether it is over or under one.
    """

    corners: Array
    moved: Array
    layer: Array
    face: Array
    over: Array

    @property
    def size(self) -> float:
        """The diagonal of the bounding box."""
        return float(np.linalg.norm(np.ptp(self.corners, axis=(0, 1))))


def shape_figure(shape: Shape, scale: float, heading: str) -> "Figure":
    """With the displacements drawn `scale` times their size."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import ListedColormap, Normalize
    from matplotlib.figure import Figure

    distance = np.linalg.norm(shape.moved, axis=2)
    largest = float(distance.max()) or 1.0
    image = shaded(shape, shape.corners + scale * shape.moved, distance / largest)
    cut = _Section(shape, scale)
    across = _WIDTH - 2 * _MARGIN
    tall = np.clip(across * cut.span[1] / cut.span[0], *_SECTION)
    bottom = int(55 + tall + 30)
    size = np.array([_WIDTH, bottom + _KEY + len(image) + _HEADING])
    figure = Figure(figsize=tuple(size / _DPI), dpi=_DPI)

    def add_axes(*box: float) -> "Axes":
        return figure.add_axes(tuple(np.array(box) / np.tile(size, 2)))

    figure.text(0.5, 1 - 12 / size[1], heading, ha="center", va="top")
    figure.figimage(image, (_WIDTH - image.shape[1]) // 2, bottom + _KEY, origin="lower", zorder=-1)
    colours = ScalarMappable(Normalize(0, largest), ListedColormap(_PALETTE))
    bar = (_MARGIN, bottom + 50, 300, 10)
    key = figure.colorbar(colours, add_axes(*bar), location="bottom", label="displacement (mm)")
    key.ax.locator_params(nbins=4)
    cut.draw(add_axes(_MARGIN, 55, across, tall), across / tall)
    corner = 1 - _MARGIN / _WIDTH, (bottom + 30) / size[1]
    figure.legend(loc="lower right", bbox_to_anchor=corner, ncols=3, frameon=False)
    draw_triad(figure, CAMERA, np.array([40, size[1] - 60]), size)
    return figure


def shaded(shape: Shape, corners: Array, shares: Array, box: Array = _VIEW) -> Array:
    """The shaded surfaces as RGB, with their outlines, and hatched where they are delaminated."""
    seen = corners @ CAMERA.T
    seen -= seen.min(axis=(0, 1))
    span = seen[..., :2].max(axis=(0, 1))
    zoom = 1 / (span / (box - 6)).max()
    width, height = np.ceil(zoom * span + 6).astype(int)
    triangle, value = rasterise(zoom * seen + 3, shares, width, height)

    normals = np.cross(seen[:, 1] - seen[:, 0], seen[:, 2] - seen[:, 0])
    facing = (
        np.sign(normals[:, 2]) * (normals @ LIGHT) / np.linalg.norm(normals, axis=1).clip(1e-30)
    )
    light = (0.55 + 0.45 * facing.clip(0)).astype(np.float32)
    image = _PALETTE.take((255 * value).clip(0, 255).astype(int), axis=0)
    image *= light.take(triangle)[..., None]
    empty = triangle < 0
    image[empty] = 1.0
    over = shape.over[triangle] & ~empty
    image[over & (np.add.outer(np.arange(height), np.arange(width)) % 11 == 0)] = _CRACK
    image[_borders(np.where(empty, -1, shape.layer[triangle]))] = _INK
    front = _borders(over)
    image[front | np.roll(front, 1, axis=0)] = _CRACK
    return (255 * image).astype(np.uint8)


def _borders(labels: Array) -> Array:
    return (labels != np.roll(labels, 1, axis=0)) | (labels != np.roll(labels, 1, axis=1))


class _Section:
    """The layers where the crack or the part moves most, cut along the longer axis that suits."""

    def __init__(self, shape: Shape, scale: float) -> None:
        moves = np.linalg.norm(shape.moved, axis=2).mean(axis=1)
        moves *= shape.face if (moves * shape.face).max() > 0.1 * moves.max() else 1.0
        # Of the cells that move about as much, the one nearest to their middle.
        most = shape.corners[moves >= 0.97 * moves.max()]
        facing = np.abs(np.cross(most[:, 1] - most[:, 0], most[:, 2] - most[:, 0])).sum(axis=0)
        up, extent = int((facing * (1, 1, 1.1)).argmax()), np.ptp(shape.corners, axis=(0, 1))
        along, across = (axis for axis in range(3) if axis != up)
        if extent[across] > 1.01 * extent[along]:
            along, across = across, along
        self._names = ["xyz"[axis] for axis in (along, across, up)]
        level, levels = shape.corners[..., across], most[..., across].mean(axis=1)
        self._at = at = levels[np.abs(levels - (levels.min() + levels.max()) / 2).argmin()]
        cell, start = np.nonzero((level > at) != np.roll(level > at, -1, axis=1))
        end = (start + 1) % 3
        share = ((at - level[cell, start]) / (level[cell, end] - level[cell, start]))[:, None]
        self._before, moved = (
            ((1 - share) * v[cell, start] + share * v[cell, end])[:, [along, up]].reshape(-1, 2, 2)
            for v in (shape.corners, shape.moved)
        )
        self._after, self._face = self._before + scale * moved, shape.face[cell[::2]]
        both = np.concatenate([self._before, self._after]).reshape(-1, 2)
        both = both if len(both) else np.zeros((1, 2))
        self._middle = (both.min(axis=0) + both.max(axis=0)) / 2
        self.span = np.ptp(both, axis=0) + 0.03 * shape.size

    def draw(self, axes: "Axes", aspect: float) -> None:
        """To the same scale both ways, in axes whose width is `aspect` times their height."""
        axes.plot(*strokes(self._before), color="0.8", lw=0.8, label="unloaded")
        axes.plot(*strokes(self._after[~self._face]), color="#1f5fa8", lw=1.2, label="shells")
        if self._face.any():
            axes.plot(*strokes(self._after[self._face]), color=_CRACK, lw=1.2, label="delaminated")
        half = max(self.span[0] / aspect, self.span[1]) / 2 * np.array([aspect, 1])
        xlim, ylim = zip(self._middle - half, self._middle + half, strict=True)
        along, across, up = self._names
        label = f"{along} (mm), in the section at {across} = {self._at:.4g} mm"
        axes.set(xlim=xlim, ylim=ylim, xlabel=label, ylabel=f"{up} (mm)")
