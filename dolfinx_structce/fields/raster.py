"""Which triangle in space each pixel shows. Sorting by depth would mix up close layers."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Array, ranges

_BATCH = 1_000_000  # pixels, to bound the memory
_INDEX_BITS = 32


class Raster(NamedTuple):
    """Images from the bottom row up: the nearest triangle or −1, and the value on it."""

    triangle: Array
    value: Array


def rasterise(corners: Array, values: Array, width: int, height: int) -> Raster:
    """`corners` (n, 3, 3) hold x and y in pixels, then the nearness. `values` are (n, 3)."""
    sides = corners[:, 1:, :2] - corners[:, :1, :2]
    seen = np.flatnonzero(np.abs(np.linalg.det(sides)) > 1e-9)
    corners, inverse = corners[seen], np.linalg.inv(sides[seen])

    def planes(nodal: Array) -> Array:
        slopes = np.einsum("nij,nj->ni", inverse, nodal[:, 1:] - nodal[:, :1])
        return np.vstack([slopes.T, nodal[:, 0] - (slopes * corners[:, 0, :2]).sum(axis=1)])

    near = corners[..., 2] - corners[..., 2].min(initial=0.0)
    depth = planes(1 + near * 2.0**30 / (near.max(initial=0.0) or 1.0))
    triangle, row, first, count = _spans(corners[..., :2], width, height)
    nearest = np.full(width * height, -1)
    cuts = np.searchsorted(np.cumsum(count), np.arange(_BATCH, count.sum(), _BATCH))
    for batch in np.split(np.arange(len(count)), cuts):
        x, which, y = ranges(first[batch], count[batch]), triangle[batch], row[batch]
        along = partial(np.repeat, repeats=count[batch])
        a, b, c = depth.take(which, axis=1)
        level = (along(a) * x + along(b * y) + along(c)).astype(np.int64)
        np.maximum.at(nearest, along(y * width) + x, level << _INDEX_BITS | along(which))

    shown, value = np.full(width * height, -1), np.zeros(width * height)
    covered = nearest >= 0
    which = nearest[covered] & (1 << _INDEX_BITS) - 1
    y, x = np.nonzero(covered.reshape(height, width))
    a, b, c = planes(values[seen]).take(which, axis=1)
    shown[covered], value[covered] = seen[which], a * x + b * y + c
    return Raster(shown.reshape(height, width), value.reshape(height, width))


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
