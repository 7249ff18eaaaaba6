"""Scales, lines with their marks, and keys on a `Canvas`. Lengths are in pixels."""

from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Array
from .canvas import BLACK, Canvas, joined, text_width

_MOST_TICKS = 9
_STEPS = ((1, 1), (5, 0), (25, -1), (2, 0), (1, 0), (5, -1), (2, -1))  # digits, and power of ten
_PLAIN_POWERS = range(-3, 6)  # of ten, in which a tick's number is written out
_TICK, _GAP = 5, 6
_SAMPLE, _SPACING = 2.0, 1.5  # in font sizes: a key's length of line, and its rows' distance
_TURN = np.exp(2j * np.pi * np.arange(25) / 24).view(float).reshape(-1, 2)


class Scale(NamedTuple):
    """An axis, on which the values `start` and `end` lie at the pixels `first` and `last`."""

    label: str
    start: float
    end: float
    first: int
    last: int

    def __call__(self, values: Array | float) -> Array:
        """Where these lie."""
        shares = (np.asarray(values) - self.start) / (self.end - self.start)
        return self.first + shares * (self.last - self.first)

    def ticks(self, room: float) -> dict[int, str]:
        """Round numbers by their pixels: `room` apart or more, or else two that are nearer."""
        low, high = sorted((self.start, self.end))
        least = (high - low) / np.clip((self.last - self.first) // room, 1, _MOST_TICKS)
        decade = int(np.floor(np.log10(least)))
        steps = [(digits, decade + power) for digits, power in _STEPS]
        wide = [step for step in steps if step[0] * 10.0 ** step[1] >= least * (1 - 1e-9)]
        for digits, power in (wide[-1], *(s for s in steps[len(wide) :] if s[0] < 10)):
            step = digits * 10.0**power
            values = step * np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1)
            if len(values) > 1:
                break
        values = values if (digits, power) in wide else values[[0, -1]]
        largest = int(np.floor(np.log10(max(-low, high))))
        exponent = 0 if largest in _PLAIN_POWERS else largest
        return {round(float(self(v))): _number(v, exponent, exponent - power) for v in values}


def _number(value: float, exponent: int, decimals: int) -> str:
    text = f"{value / 10.0**exponent + 0.0:.{max(decimals, 0)}f}"
    if exponent:
        text = f"{text}e{exponent}" if value else "0"
    return text.replace("-", "−")


def limits(values: Array, from_zero: bool = True) -> tuple[float, float]:
    """Of a scale that shows all finite values with a margin, `from_zero` if none is below."""
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    size = max(-low, high)
    margin = 0.05 * (high - low if high - low > 1e-9 * size else size or 1.0)
    return 0.0 if from_zero and low >= -1e-9 * high < 0 else low - margin, high + margin


def draw_below(canvas: Canvas, scale: Scale, y: int) -> None:
    """A horizontal scale's ticks, numbers and label, under the row y."""
    size = canvas.font_size
    for x, text in horizontal_ticks(scale, size).items():
        canvas.fill(x, y - _TICK, x, y)
        canvas.write(text, x, y - _TICK - _GAP - size / 2)
    canvas.write(scale.label, (scale.first + scale.last) / 2, y - _TICK - _GAP - 1.9 * size)


def draw_beside(canvas: Canvas, scale: Scale, x: int, side: int = -1) -> None:
    """A vertical scale, to the left of the column x, or with a `side` of 1 to its right."""
    size, end = canvas.font_size, x + side * _TICK
    for y, text in vertical_ticks(scale, size).items():
        canvas.fill(min(x, end), y, max(x, end), y)
        canvas.write(text, end + side * _GAP, y, align=side < 0)
    across = x + side * (breadth(scale, size) - 0.6 * size)
    canvas.write(scale.label, across, (scale.first + scale.last) / 2, upward=True)


def horizontal_ticks(scale: Scale, size: int) -> dict[int, str]:
    """As many as leave room between their numbers."""
    widest = max((text_width(text, size) for text in scale.ticks(3 * size).values()), default=0)
    return scale.ticks(max(3 * size, widest + size))


def vertical_ticks(scale: Scale, size: int) -> dict[int, str]:
    """As many as leave room between their numbers."""
    return scale.ticks(2 * size)


def breadth(scale: Scale, size: int) -> int:
    """Of all that `draw_beside` draws."""
    widths = (text_width(text, size) for text in vertical_ticks(scale, size).values())
    return round(_TICK + _GAP + max(widths, default=0) + 1.8 * size)


class Pen(NamedTuple):
    """How a line looks. A `width` of 0 leaves only its marks, and `dashes` are on and off."""

    colour: str = BLACK
    width: float = 1.0
    dashes: tuple[float, float] | None = None
    mark: Literal["dot", "ring", "diamond"] | None = None
    opacity: float = 1.0

    def stroke(self, canvas: Canvas, segments: Array) -> None:
        """Plain lines (n, 2, 2)."""
        canvas.stroke(segments, self.colour, self.width, self.opacity)

    def draw(self, canvas: Canvas, points: Array, marked: Array | None = None) -> None:
        """A line through the points (n, 2), with marks on those or on the `marked` ones."""
        if self.width:
            self.stroke(canvas, _dashed(points, *self.dashes) if self.dashes else joined(points))
        if self.mark:
            radius, corners, width = _MARKS[self.mark]
            at = (points if marked is None else marked)[:, None, None]
            canvas.stroke((at + joined(radius * corners)).reshape(-1, 2, 2), self.colour, width)


_MARKS = {
    "dot": (0.0, _TURN[:2], 5.0),
    "ring": (7.5, _TURN, 1.7),
    "diamond": (7.0, np.vstack([share * _TURN[::6] for share in (1, 0.8, 0.6, 0.4, 0.2)]), 2.0),
}


def along(points: Array, spacing: float) -> Array:
    """Points at even distances on the line through these."""
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) < 2:
        return points
    passed = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    wanted = np.arange(0, passed[-1] + spacing, spacing)
    return np.column_stack([np.interp(wanted, passed, each) for each in points.T])


def _dashed(points: Array, on: float, off: float) -> Array:
    segments = joined(along(points, 1.0))
    return segments[np.arange(len(segments)) % (on + off) < on]


def entry_size(label: str, size: int) -> Array:
    """The width and height that `draw_entry` takes."""
    return np.array([(_SAMPLE + 0.8) * size + text_width(label, size), _SPACING * size])


def draw_entry(canvas: Canvas, label: str, pen: Pen, x: float, y: float) -> None:
    """A key's sample of a line from this point on, and its label."""
    ends = np.array([(x, round(y)), (x + _SAMPLE * canvas.font_size, round(y))])
    pen.draw(canvas, ends, ends.mean(axis=0, keepdims=True))
    canvas.write(label, x + (_SAMPLE + 0.8) * canvas.font_size, y, align=0)
