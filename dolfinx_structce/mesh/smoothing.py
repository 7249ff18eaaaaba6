"""Where a surface in space is smooth, and its normals there.

A *fan* is the corners around a node that smooth edges connect. It has one normal. A node on a fold
has several fans.
"""

import numpy as np

from ..arrays import Array, labels, unit
from .planform import edge_keys

SIDES = np.array([[1, 2], [2, 0], [0, 1]])  # opposite each corner, in the triangle's own order
_COPLANAR = 1e-7  # radians


class Smoothing:
    """Of consistently oriented triangles. Neighbours that meet at less than an angle are smooth.

    Attributes:
        facet_normals: (triangles, 3).
        normals, fan: Of each corner: (triangles, 3, 3) and (triangles, 3).
        beyond: The side, as 3 × triangle + corner, that continues each side smoothly, or −1.
        patch: Labels the triangles that smooth edges connect.
    """

    def __init__(self, points: Array, triangles: Array, fold_angle: float) -> None:
        self._x = x = points[triangles]
        self.facet_normals = unit(np.cross(x[:, 1] - x[:, 0], x[:, 2] - x[:, 0]))
        sides, others, angles = _smooth_pairs(triangles, self.facet_normals, np.radians(fold_angle))
        self.beyond: Array = np.full(triangles.size, -1)
        self.beyond[sides], self.beyond[others] = others, sides
        self.patch = labels(len(x), sides // 3, others // 3)
        ends = (3 * np.arange(len(x))[:, None, None] + SIDES).reshape(-1, 2)
        self.fan = labels(triangles.size, ends[sides].ravel(), ends[others, ::-1].ravel())
        self._ends, self._is_open = self.fan[ends], np.zeros(self.fan.max() + 1, dtype=bool)
        self._is_open[self._ends[self.beyond < 0]] = True
        plane = labels(len(x), *(part[angles < _COPLANAR] // 3 for part in (sides, others)))
        normals, is_exact = self._averaged(plane)
        self._extrapolate(normals, is_exact | ~self._is_open)
        self.fan, self.beyond = self.fan.reshape(-1, 3), self.beyond.reshape(-1, 3)
        self.normals = normals[self.fan]

    def _averaged(self, plane: Array) -> tuple[Array, Array]:
        """Each fan's normal, and whether a flat area gives it.

        Max's weights are exact on a sphere or a circle. Where an arc runs into a flat area, that
        area's own normal is the true one.
        """
        x, fan, count = self._x, self.fan, len(self._is_open)
        ahead, behind = np.roll(x, -1, axis=1) - x, np.roll(x, 1, axis=1) - x
        squares = (ahead**2).sum(axis=2) * (behind**2).sum(axis=2)
        weighted = (np.cross(ahead, behind) / squares[..., None]).reshape(-1, 3)
        plane = plane.repeat(3)
        least, most = np.full(count, len(plane)), np.full(count, -1)
        np.minimum.at(least, fan, plane)
        np.maximum.at(most, fan, plane)
        is_flat = np.isin(plane, least[(least == most) & ~self._is_open])
        has_flat = np.bincount(fan, is_flat, count) > 0
        normals = np.zeros((count, 3))
        np.add.at(normals, fan, weighted * (is_flat | ~has_flat[fan])[:, None])
        return unit(normals), has_flat

    def _extrapolate(self, normals: Array, known: Array) -> None:
        """Mend the one-sided averages at edges and folds: a chord is normal to its ends' mean."""
        chords = unit(np.diff(self._x[:, SIDES], axis=2).reshape(-1, 3))
        chords, on_edge = np.vstack([chords, -chords]), np.tile(self.beyond < 0, 2)
        here, there = np.vstack([self._ends, self._ends[:, ::-1]]).T
        bend = np.zeros_like(normals)
        np.add.at(bend, here[on_edge], chords[on_edge])
        runs_on = np.linalg.norm(bend, axis=1) < 0.7  # the average is right along such an edge
        for mended in (runs_on & ~known, ~runs_on & ~known):  # the edges, then the part's corners
            weights = np.where(known[there] | (on_edge & runs_on[here]), 1.0, 1e-3)
            misfit = known[there] * ((normals[here] + normals[there]) * chords).sum(axis=1)
            A, b = normals[:, :, None] * normals[:, None], np.zeros_like(normals)
            np.add.at(A, here, weights[:, None, None] * chords[:, :, None] * chords[:, None])
            np.add.at(b, here, -(weights * misfit)[:, None] * chords)
            change = np.linalg.solve(A, b[..., None])[..., 0]
            change -= normals * (change * normals).sum(axis=1, keepdims=True)
            change *= mended[:, None]
            normals[:] = unit(normals + change)
            known = known | mended


def equal_pairs(keys: Array) -> Array:
    """Every two places at which the keys are equal, as two rows: the sides that share an edge."""
    order = np.argsort(keys, kind="stable")
    steps = range(1, int(np.unique(keys, return_counts=True)[1].max()))
    pairs = np.hstack([np.empty((2, 0), int), *(np.array([order[:-k], order[k:]]) for k in steps)])
    return pairs[:, keys[pairs[0]] == keys[pairs[1]]]


def _smooth_pairs(triangles: Array, normals: Array, limit: float) -> tuple[Array, Array, Array]:
    """Sides that continue each other, and their angle. At a junction the straightest pair does."""
    nodes = triangles[:, SIDES].reshape(-1, 2)
    keys = edge_keys(nodes)
    pairs = equal_pairs(keys)
    a, b = pairs[:, (nodes[pairs[0]] == nodes[pairs[1], ::-1]).all(axis=1)]
    angles = 2 * np.arcsin(
        np.linalg.norm(normals[a // 3] - normals[b // 3], axis=1).clip(max=2) / 2
    )
    best = np.lexsort((angles, keys[a]))
    best = best[np.unique(keys[a[best]], return_index=True)[1]]
    best = best[angles[best] < limit]
    return a[best], b[best], angles[best]
