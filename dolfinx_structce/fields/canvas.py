"""Smooth lines and text on an image.

The pictures that every solve writes are drawn on this, since to load Matplotlib and draw them with
it would be a fifth of a coupon's run.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array, ranges
from .pixels import rgb

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont

BLACK = "#000000"
_PIECES_AT_ONCE = 1 << 13  # bounds the memory
_DIGIT_HEIGHT = 0.73  # of the font's size


class Canvas:
    """x runs right and y up, and the pixels' centres are at whole numbers. What is outside is lost.

    Attributes:
        image: RGBA bytes from the bottom row up.
        font_size: In pixels.
    """

    def __init__(self, width: int, height: int, font_size: int) -> None:
        self.image, self.font_size = np.full((height, width, 4), 255, np.uint8), font_size

    def stroke(
        self, segments: Array, colour: str = BLACK, width: float = 1.0, opacity: float = 1.0
    ) -> None:
        """Lines (n, 2, 2) with round ends. One of no length is a dot."""
        segments = segments[np.isfinite(segments).all(axis=(1, 2))]
        if len(segments):
            corner, cover = _cover(segments, width)
            self._blend(opacity * cover, corner[0], corner[1], colour)

    def outline(self, left: int, bottom: int, right: int, top: int, colour: str = BLACK) -> None:
        """A rectangle through these columns and rows."""
        for x in (left, right):
            self.fill(x, bottom, x, top, colour)
        for y in (bottom, top):
            self.fill(left, y, right, y, colour)

    def fill(self, left: int, bottom: int, right: int, top: int, colour: str = BLACK) -> None:
        """These columns and rows, and all between them."""
        rows, columns = (slice(max(a, 0), max(b + 1, 0)) for a, b in ((bottom, top), (left, right)))
        self.image[rows, columns, :3] = rgb(colour)

    def write(
        self, text: str, x: float, y: float, align: float = 0.5, upward: bool = False, size: int = 0
    ) -> None:
        """A line of text whose digits have their middle at y, or at x if it runs `upward`.

        `align` is the share of its length that lies before the point.
        """
        from PIL import Image, ImageDraw

        size = size or self.font_size
        length = round(text_width(text, size))
        letters = Image.new("L", (length + 2 * size, 2 * size + 1))
        baseline = size + 1 + _DIGIT_HEIGHT * size // 2
        ImageDraw.Draw(letters).text((size, baseline), text, 255, _font(size), anchor="ls")
        cover, before = np.asarray(letters) / np.float32(255), size + align * length
        if upward:
            self._blend(cover.T, round(x - size), round(y - before), BLACK)
        else:
            self._blend(cover[::-1], round(x - before), round(y - size), BLACK)

    def _blend(self, cover: Array, left: int, bottom: int, colour: str) -> None:
        height, width, _ = self.image.shape
        y, x = np.divmod(np.flatnonzero(cover > 0), cover.shape[1])
        shares, x, y = cover[y, x, None], x + left, y + bottom
        inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
        at, flat = (y * width + x)[inside], self.image.reshape(-1, 4)
        below = flat.take(at, axis=0).astype(np.float32)
        flat[at] = below + shares[inside] * (np.append(rgb(colour), np.uint8(255)) - below) + 0.5


def text_width(text: str, size: int) -> float:
    """In pixels, as is the font's size."""
    return _font(size).getlength(text)


def joined(points: Array) -> Array:
    """The segments of a line through the points (n, 2)."""
    return np.stack([points[:-1], points[1:]], axis=1)


def _cover(segments: Array, width: float) -> tuple[Array, Array]:
    """The lower left pixel of a box round the lines, and how much they cover of each pixel in it.

    Each line is cut into pieces that fit into a small square of pixels, with their width.
    """
    reach = (width + 1) / 2
    side = int(2 * reach) + 4
    corner = np.floor(segments.min(axis=(0, 1)) - reach).astype(int)
    columns, rows = (segments.max(axis=(0, 1)) - corner).astype(int) + side + 1
    chords = segments[:, 1] - segments[:, 0]
    counts = 1 + (np.abs(chords).max(axis=1) / (side - 2 * reach)).astype(int)
    steps = (chords / counts[:, None]).repeat(counts, axis=0)
    starts = (segments[:, 0] - corner).repeat(counts, axis=0)
    starts += ranges(0 * counts, counts)[:, None] * steps
    cover = np.zeros(rows * columns, np.float32)
    j, i = np.divmod(np.arange(side**2)[:, None], side)
    for batch in range(0, len(starts), _PIECES_AT_ONCE):
        start, step = (each[batch : batch + _PIECES_AT_ONCE].T for each in (starts, steps))
        first = np.ceil(np.minimum(start, start + step) - reach).astype(int)
        (x, y), (dx, dy) = (first - start).astype(np.float32), step.astype(np.float32)
        x, y = x + i.astype(np.float32), y + j.astype(np.float32)
        along = ((x * dx + y * dy) / (dx * dx + dy * dy + 1e-12)).clip(0, 1)
        distance = np.sqrt((x - along * dx) ** 2 + (y - along * dy) ** 2)
        at = first[1] * columns + first[0] + (j * columns + i)
        np.maximum.at(cover, at.ravel(), (reach - distance).clip(0, min(width, 1.0)).ravel())
    return corner, cover.reshape(rows, columns)


@cache
def _font(size: int) -> "FreeTypeFont":
    """That of the other pictures."""
    from PIL import ImageFont

    package = find_spec("matplotlib")
    assert package is not None and package.origin is not None
    path = Path(package.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"
    if not path.is_file():  # a distribution may have moved it
        from matplotlib.font_manager import findfont

        path = Path(findfont("DejaVu Sans"))
    return ImageFont.truetype(str(path), size)
