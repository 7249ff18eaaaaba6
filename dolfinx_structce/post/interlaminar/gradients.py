"""Gradients along the shells of values that are known as means over cells."""

import numpy as np

from ...arrays import Array, ranges
from ...assembly.sheets import Sheets
from .breaks import fibre_turn

_VALUES_AT_ONCE = 1 << 16  # of the neighbours, which then stay in the cache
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
        own, column = np.unique(sheets.triangle, return_inverse=True)
        around, counts = _neighbourhoods(fan, own)
        order = np.argsort(counts, kind="stable")  # so that a batch has little padding
        own, around, self._counts = own[order], around[order], counts[order]
        self._column = np.argsort(order)[column]
        foreign = np.unique(around[sheets.rank_of_triangle[around] != sheets.comm.rank])
        self._sent = np.isin(own, np.concatenate(sheets.comm.allgather(foreign)))
        known, row = self._from_all(own), np.zeros(len(surface.area), dtype=np.int32)
        row[known] = np.arange(len(known))
        self._around, self._weights = row[around], np.zeros((len(own), 2, around.shape[1]))
        centres, turn = surface.points[surface.triangles].mean(axis=1), np.zeros((len(own), 2, 1))
        for at, most in self._batches(4):
            frames, near = surface.frames[own[at]], around[at, :most]
            chords = centres.take(near, axis=0) - centres[own[at], None]
            offsets = chords @ frames[:, :2].swapaxes(1, 2)
            if not surface.in_plane:
                offsets *= _unrolled(chords, offsets)
            areas = (np.arange(most) < self._counts[at, None]) * surface.area[near]
            weights = _fit(offsets, areas, fan.take(near, axis=0), surface.corners[own[at]])
            self._weights[at, :, :most] = weights
            if not surface.in_plane:
                angles = fibre_turn(frames[:, None], surface.frames[near])
                turn[at] = weights @ angles[..., None]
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
        for at, most in self._batches(layers * n):
            near = known.take(self._around[at, :most], axis=0)
            np.matmul(self._weights[at, :, :most], near, out=gradients[at])
        by_layer = gradients.reshape(count, 2, layers, n)
        return self._to_layer @ by_layer[self._column, :, self._sheets.layer]

    def _batches(self, width: int) -> list[tuple[slice, int]]:
        """Some of the triangles, and the most neighbours that one of them has."""
        count, neighbours = self._around.shape
        size = 1 + _VALUES_AT_ONCE // (neighbours * width)
        batches = (slice(start, start + size) for start in range(0, count, size))
        return [(at, self._counts[at][-1]) for at in batches]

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
    terms, weigh = np.stack([x, y, x * x, y * y, 2**0.5 * x * y], axis=1), _Weighting(areas, fans)
    terms -= terms @ weigh.shares[..., None]
    ridge = np.column_stack([~resolved, np.full((len(x), 3), _RIDGE)])[:, None] * np.eye(5)
    weighted = np.stack([weigh(term) for term in terms.swapaxes(0, 1)], axis=1)
    return scaled @ np.linalg.inv(weighted @ terms.swapaxes(1, 2) + ridge)[:, :2] @ weighted


class _Weighting:
    """The product with W, where r·W r is the mean square of a misfit's means over the fans.

    Errors cancel less in a fan that a border cuts short, so its area is weighted by the square of
    its number of cells. The misfit r is (cells, neighbours), and `fans` has their corners' labels.

    Attributes:
        shares: The product with ones, which sums to 1 for each cell.
    """

    def __init__(self, areas: Array, fans: Array) -> None:
        self._areas, self._index = areas, _numbered(fans)
        squares = self._sums(np.sign(areas)) ** 2
        self._trust = squares / self._sums(areas)
        shares = areas * self._at_corners(squares)
        total = shares.sum(axis=1, keepdims=True)
        self.shares, self._scale = shares / total, areas / total

    def __call__(self, values: Array) -> Array:
        return self._scale * self._at_corners(self._trust * self._sums(self._areas * values))

    def _sums(self, values: Array) -> Array:
        return np.bincount(self._index.ravel(), np.tile(values.ravel(), 3))

    def _at_corners(self, values: Array) -> Array:
        return values.take(self._index).sum(axis=0)


def _numbered(fans: Array) -> Array:
    """A number for each fan of each cell, from 0 without gaps: (3, cells, neighbours)."""
    count, neighbours, _ = fans.shape
    places = np.arange(fans.size).reshape(3, count, neighbours).transpose(1, 2, 0)
    bits = fans.size.bit_length()  # A sort that takes the places along is faster than argsort.
    keys = np.sort((fans.astype(np.int64) << bits | places).reshape(count, -1), axis=1)
    labels, is_new = keys >> bits, np.ones(keys.shape, dtype=bool)
    is_new[:, 1:] = labels[:, 1:] != labels[:, :-1]
    index = np.empty(fans.size, dtype=np.intp)
    index[keys.ravel() & (1 << bits) - 1] = np.cumsum(is_new) - 1
    return index.reshape(3, count, neighbours)


def _neighbourhoods(fan: Array, own: Array) -> tuple[Array, Array]:
    """The triangles around each of these, padded with itself, and how many they are."""
    order, sizes = np.argsort(fan.ravel(), kind="stable"), np.bincount(fan.ravel())
    rows, members, whole = np.arange(len(own)), own, []
    for ring in range(1, _MOST_RINGS + 1):
        rows, fans = _distinct(rows.repeat(3), fan[members].ravel(), len(sizes))
        members = order[ranges((np.cumsum(sizes) - sizes)[fans], sizes[fans])] // 3
        rows, members = _distinct(rows.repeat(sizes[fans]), members, len(fan))
        grows = (np.bincount(rows)[rows] < _ENOUGH) & (ring < _MOST_RINGS)
        whole.append((rows[~grows], members[~grows]))
        rows, members = rows[grows], members[grows]
    counts = np.array([np.bincount(rows, minlength=len(own)) for rows, _ in whole])
    real = np.arange(counts.max(initial=1)) < counts.sum(axis=0)[:, None]
    around = own[:, None].repeat(real.shape[1], axis=1)
    for ends_here, (_, members) in zip(counts > 0, whole, strict=True):
        around[real & ends_here[:, None]] = members
    return around, counts.sum(axis=0)


def _distinct(rows: Array, items: Array, count: int) -> tuple[Array, Array]:
    """The pairs without repeats, in order."""
    bits = count.bit_length()
    keys, is_new = np.sort(rows << bits | items), np.ones(len(rows), dtype=bool)
    is_new[1:] = keys[1:] != keys[:-1]
    keys = keys[is_new]
    return keys >> bits, keys & (1 << bits) - 1
