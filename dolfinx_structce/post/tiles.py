"""Interfaces cut into tiles: one for each integration point, or one for a whole pair."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..elements.quadrature import COWPER, rule, subtriangles
from ..system.system import System
from .points import sample

_WHOLE = -1  # in place of a number of subdivisions


class Tiles(NamedTuple):
    """Tiles and their nodes, in groups of pairs that are cut alike.

    Attributes:
        cells: Four nodes for each tile. A triangle repeats its last.
        pair, rows: The pair of each tile, and its row of `sample` or the pair's mean.
        groups: The pairs of each group, and the area coordinates of the nodes in any one of them.
    """

    cells: Array
    pair: Array
    rows: Array
    groups: list[tuple[Array, Array]]

    def at_nodes(self, at_vertices: Array) -> Array:
        """Interpolate values at the vertices of all pairs, (pairs, 3, k), to the nodes."""
        parts = [nodes @ at_vertices[pairs] for pairs, nodes in self.groups]
        return np.concatenate([part.reshape(-1, at_vertices.shape[2]) for part in parts])


def tile(system: System, chosen: Array, resolved: Array, means: Array) -> Tiles:
    """Cut the `resolved` ones of these pairs into their points, and give the rest their `means`."""
    interfaces = system.interfaces
    kinds = np.where(resolved, interfaces.subdivisions[chosen], _WHOLE)
    cells, pair, rows, groups, used = [], [], [], [], 0
    for kind in sorted({_WHOLE, *np.unique(kinds).tolist()}):
        pairs, (nodes, tiles) = chosen[kinds == kind], pattern(kind)
        first = used + len(nodes) * np.arange(len(pairs), dtype=np.int32)
        cells.append((first[:, None] + tiles.ravel()).reshape(-1, 4))
        pair.append(np.repeat(pairs, len(tiles)))
        rows.append(means[~resolved] if kind == _WHOLE else sample(system, pairs))
        groups.append((pairs, nodes))
        used += len(nodes) * len(pairs)
    return Tiles(np.concatenate(cells), np.concatenate(pair), np.concatenate(rows), groups)


@cache
def pattern(subdivisions: int) -> tuple[Array, Array]:
    """The nodes (area coordinates) and tiles of the reference triangle, in the order of `rule`."""
    if subdivisions == _WHOLE:
        return np.eye(3), np.array([[0, 1, 2, 2]], dtype=np.int32)
    parts = subtriangles(1 if subdivisions == COWPER else subdivisions)
    corners = (_around_points(subdivisions == COWPER) @ parts[:, None]).reshape(-1, 2)
    _, first, index = np.unique(corners.round(9), axis=0, return_index=True, return_inverse=True)
    nodes = np.column_stack([1 - corners[first].sum(axis=1), corners[first]])
    return nodes, index.reshape(-1, 4).astype(np.int32)


def _around_points(cowper: bool) -> Array:
    """A tile around each point of an undivided rule, in area coordinates: (points, 4, 3).

    The tiles of the 12-point rule have its weights as their areas, so they integrate as it does.
    """
    at_corner, inside = rule(1)[[0, 3], 2]
    cut = at_corner**0.5
    depth = 3 * inside / (1 - 1.5 * cut)
    centre, tiles = np.full(3, 1 / 3), []
    points = rule(COWPER if cowper else 1)
    for xi, eta, weight in points:
        where = np.array([1 - xi - eta, xi, eta])
        a, b, c = np.eye(3)[np.argsort(-where)]
        on_ab, on_ac = a + cut * (b - a), a + cut * (c - a)
        below_ab, below_ac, below_bc = (
            centre + depth * ((p + q) / 2 - centre) for p, q in ((a, b), (a, c), (b, c))
        )
        on_median = (on_ab + on_ac) / 2
        if weight < 0:
            corners = [below_ab, below_bc, below_ac]
        elif not any(np.isclose(*two) for two in combinations(where, 2)):
            corners = [on_ab, (a + b) / 2, below_ab, on_median]
        elif where.max() > 1 - cut:
            corners = [a, on_ab, on_median, on_ac]
        else:
            corners = [below_ac, on_median, below_ab, *([] if cowper else [centre])]
        if np.linalg.det([a, b, c]) < 0:
            corners.reverse()
        tiles.append([*corners, corners[-1]][:4])
    return np.array(tiles)
