"""Gradients along the shells of values that are known as means over cells."""

from collections.abc import Callable

import numpy as np

from ...arrays import Array, ranges
from ...assembly.sheets import Sheets
from .breaks import fibre_turn

_VALUES_AT_ONCE = 1 << 21  # bounds the memory that the neighbours' values take
_UNRESOLVED = 0.5  # the centres' variance along a direction, over that of the cell's own area
_ENOUGH, _MOST_RINGS = 32, 4  # two rings inside a regular mesh hold 37 cells
_RIDGE = 0.02  # on the quadratic terms, which a narrow strip leaves open


class Gradients:
    """Fits a quadratic to the rings of cells around each cell, in its layer.

    A cell's mean curvature is off by an amount of the order of its size, with a sign that
    alternates round each node. So a smaller patch would not do, and the misfit counts by its means
    round the nodes. Rings are joined by the corners of one `fan`.

    Attributes:
        turn: The gradient of the angle of the cells' axes within the surface: (cells, 2).
    """

    def __init__(self, sheets: Sheets, fan: Array) -> None:
        self._sheets, surface = sheets, sheets.layout.surface
        own, self._column = np.unique(sheets.triangle, return_inverse=True)
        around, real = _neighbourhoods(fan, own)
        foreign = np.unique(around[sheets.rank_of_triangle[around] != sheets.comm.rank])
        self._sent = np.isin(own, np.concatenate(sheets.comm.allgather(foreign)))
        known, row = self._from_all(own), np.zeros(len(surface.area), dtype=np.int32)
        row[known] = np.arange(len(known))
        self._around, self._weights = row[around], np.empty((len(own), 2, around.shape[1]))
        centres, turn = surface.points[surface.triangles].mean(axis=1), np.zeros((len(own), 2, 1))
        for at in self._batches(24):
            frames, chords = surface.frames[own[at]], centres[around[at]] - centres[own[at], None]
            offsets = chords @ frames[:, :2].swapaxes(1, 2)
            if not surface.in_plane:
                offsets *= _unrolled(chords, offsets)
            areas = real[at] * surface.area[around[at]]
            self._weights[at] = _fit(offsets, areas, fan[around[at]], surface.corners[own[at]])
            if not surface.in_plane:
                angles = fibre_turn(frames[:, None], surface.frames[around[at]])
                turn[at] = self._weights[at] @ angles[..., None]
        # On a curved surface, a layer's cells are larger or smaller than the planform's.
        x, X = sheets.vertices(sheets.cells), surface.corners[sheets.triangle]
        self._to_layer = np.linalg.solve(x[:, 1:] - x[:, :1], X[:, 1:] - X[:, :1])
        self.turn = (self._to_layer @ turn[self._column])[..., 0]

    def __call__(self, values: Array) -> Array:
        """From (cells, n) to (cells, 2, n), along each cell's axes. Collective."""
        count, layers, n = len(self._around), self._sheets.layout.stack.layers, values.shape[1]
        columns = np.zeros((count, layers, n))
        columns[self._column, self._sheets.layer] = values
        known = self._from_all(columns.reshape(count, layers * n))
        gradients = np.empty((count, 2, layers * n))
        for at in self._batches(layers * n):
            gradients[at] = self._weights[at] @ known.take(self._around[at], axis=0)
        by_layer = gradients.reshape(count, 2, layers, n)
        return self._to_layer @ by_layer[self._column, :, self._sheets.layer]

    def _batches(self, width: int) -> list[slice]:
        count, neighbours = self._around.shape
        size = 1 + _VALUES_AT_ONCE // (neighbours * width)
        return [slice(start, start + size) for start in range(0, count, size)]

    def _from_all(self, values: Array) -> Array:
        """The values of this rank's triangles, then of the others near a border between ranks."""
        comm = self._sheets.comm
        if comm.size == 1:
            return values
        others = comm.allgather(values[self._sent])
        return np.concatenate([values, *others[: comm.rank], *others[comm.rank + 1 :]])


def _unrolled(chords: Array, projections: Array) -> Array:
    """The length of a circular arc from the cell's plane, over that of its projection."""
    projected = np.linalg.norm(projections, axis=2, keepdims=True)
    length = np.linalg.norm(chords, axis=2, keepdims=True)
    half = np.arccos((projected / length.clip(1e-300)).clip(0.1, 1.0))
    return 1 / (np.cos(half) * np.sinc(half / np.pi))


def _fit(offsets: Array, areas: Array, fans: Array, corners: Array) -> Array:
    """Least squares: from the values at these offsets to their gradient, (cells, 2, neighbours)."""
    weights = (areas / areas.sum(axis=1, keepdims=True))[:, None]
    centred = offsets - weights @ offsets
    variance, axes = np.linalg.eigh(weights * centred.swapaxes(1, 2) @ centred)
    own = (((corners - corners.mean(axis=1, keepdims=True)) @ axes) ** 2).sum(axis=1) / 12
    resolved = variance > _UNRESOLVED * own
    scaled = axes * (resolved / np.sqrt(np.where(resolved, variance, 1.0)))[:, None]
    x, y = (offsets @ scaled).transpose(2, 0, 1)
    terms = np.stack([x, y, x * x, y * y, 2**0.5 * x * y], axis=1)
    weigh = _weighting(areas, fans)
    terms -= terms @ weigh(np.ones_like(areas))[..., None]
    ridge = np.column_stack([~resolved, np.full((len(x), 3), _RIDGE)])[:, None] * np.eye(5)
    weighted = np.stack([weigh(term) for term in terms.swapaxes(0, 1)], axis=1)
    return scaled @ np.linalg.inv(weighted @ terms.swapaxes(1, 2) + ridge)[:, :2] @ weighted


def _weighting(areas: Array, fans: Array) -> Callable[[Array], Array]:
    """The product with W, where r·W r is the mean square of a misfit's means over the fans.

    Errors cancel less in a fan that a border cuts short, so its area is weighted by the square of
    its number of cells. The misfit r is (cells, neighbours), and `fans` has their corners' labels.
    """
    keys = np.arange(len(fans))[:, None, None] * (fans.max(initial=0) + 1) + fans
    index = np.unique(keys.ravel(), return_inverse=True)[1]

    def sums(values: Array) -> Array:
        return np.bincount(index, values.repeat(3))

    trust = sums(areas > 0) ** 2 / sums(areas)

    def product(values: Array) -> Array:
        return areas * ((trust * sums(areas * values))[index].reshape(fans.shape) @ np.ones(3))

    total = product(np.ones_like(areas)).sum(axis=1, keepdims=True)
    return lambda values: product(values) / total


def _neighbourhoods(fan: Array, own: Array) -> tuple[Array, Array]:
    """The triangles around each of these, padded with itself, and which are no padding."""
    order, sizes = np.argsort(fan.ravel(), kind="stable"), np.bincount(fan.ravel())
    rows, members, whole = np.arange(len(own)), own, []
    for ring in range(1, _MOST_RINGS + 1):
        rows, fans = _distinct(rows.repeat(3), fan[members].ravel(), len(sizes))
        members = order[ranges((np.cumsum(sizes) - sizes)[fans], sizes[fans])] // 3
        rows, members = _distinct(rows.repeat(sizes[fans]), members, len(fan))
        grows = (np.bincount(rows)[rows] < _ENOUGH) & (ring < _MOST_RINGS)
        whole.append((rows[~grows], members[~grows]))
        rows, members = rows[grows], members[grows]
    rows, members = np.hstack(whole)
    rows, members = _distinct(rows, members, len(fan))
    counts = np.bincount(rows, minlength=len(own))
    real = np.arange(counts.max(initial=1)) < counts[:, None]
    around = own[:, None].repeat(real.shape[1], axis=1)
    around[real] = members
    return around, real


def _distinct(rows: Array, items: Array, count: int) -> tuple[Array, Array]:
    """The pairs without repeats, in order."""
    keys = np.sort(rows * count + items)
    return np.divmod(keys[np.diff(keys, prepend=-1) > 0], count)
