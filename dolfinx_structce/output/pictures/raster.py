"""Which triangle in space each pixel shows. Sorting by depth would mix up close layers."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Array, ranges

_BATCH = 1 << 15  # pixels, which stay in the cache
_INDEX_BITS = 32
_EDGE_ON = 1e-9  # twice an area, in pixels


class Raster(NamedTuple):
    """Images from the bottom row up: the nearest triangle or −1, and the value on it."""

    triangle: Array
    value: Array


def rasterise(corners: Array, values: Array, width: int, height: int) -> Raster:
    """`corners` (n, 3, 3) hold x and y in pixels, then the nearness. `values` are (n, 3)."""
    shown = nearest_triangles(corners, width, height)
    a, b, c = np.pad(_planes(corners, values), ((0, 0), (0, 1)))
    x, y = np.arange(width), np.arange(height)[:, None]
    return Raster(shown, a.take(shown) * x + b.take(shown) * y + c.take(shown))


def nearest_triangles(corners: Array, width: int, height: int) -> Array:
    """`Raster.triangle` alone."""
    seen = np.flatnonzero(np.abs(_twice_area(corners)) > _EDGE_ON)
    corners = corners[seen]
    near = corners[..., 2] - corners[..., 2].min(initial=0.0)
    depth = _planes(corners, 1 + near * 2.0**30 / (near.max(initial=0.0) or 1.0))
    triangle, row, first, count = _spans(corners[..., :2], width, height)
    nearest = np.full(width * height, -1)
    cuts = np.searchsorted(np.cumsum(count), np.arange(_BATCH, count.sum(), _BATCH))
    for batch in np.split(np.arange(len(count)), cuts):
        x, which, y = ranges(first[batch], count[batch]), triangle[batch], row[batch]
        along = partial(np.repeat, repeats=count[batch])
        a, b, c = depth.take(which, axis=1)
        level = (along(a) * x + along(b * y + c)).astype(np.int64)
        np.maximum.at(nearest, along(y * width) + x, level << _INDEX_BITS | along(seen[which]))
    return nearest.astype(np.int32).reshape(height, width)  # the low bits, and −1 stays


def _twice_area(corners: Array) -> Array:
    (ax, ay), (bx, by) = (corners[:, 1:, :2] - corners[:, :1, :2]).transpose(1, 2, 0)
    return ax * by - ay * bx


def _planes(corners: Array, nodal: Array) -> Array:
    """The rows a, b and c of a x + b y + c through the values. Edge-on triangles get no slope."""
    (ax, ay), (bx, by) = (corners[:, 1:, :2] - corners[:, :1, :2]).transpose(1, 2, 0)
    (p, q), area = (nodal[:, 1:] - nodal[:, :1]).T, _twice_area(corners)
    a, b = np.array([p * by - q * ay, q * ax - p * bx]) / np.where(
        abs(area) > _EDGE_ON, area, np.inf
    )
    return np.array([a, b, nodal[:, 0] - a * corners[:, 0, 0] - b * corners[:, 0, 1]])


def _spans(corners: Array, width: int, height: int) -> tuple[Array, Array, Array, Array]:
    """The triangle, row, first column and length of each run of pixels that a triangle covers."""
    corners = np.take_along_axis(corners, corners[..., 1].argsort(axis=1)[..., None], axis=1)
    bottom, top = np.ceil(corners[:, ::2, 1]).clip(0, height).astype(int).T
    triangle, row = np.repeat(np.arange(len(corners)), top - bottom), ranges(bottom, top - bottom)
    low, middle, high = corners[triangle].transpose(1, 2, 0)

    def crossing(start: Array, end: Array) -> Array:
        return start[0] + (row - start[1]) * (end[0] - start[0]) / (end[1] - start[1])

    lower = row < middle[1]
    ends = (
        crossing(low, high),
        crossing(np.where(lower, low, middle), np.where(lower, middle, high)),
    )
    first, last = np.ceil([np.minimum(*ends), np.maximum(*ends)]).clip(0, width).astype(int)
    return triangle, row, first, last - first
