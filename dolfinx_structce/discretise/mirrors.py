"""The planes of symmetry of a surface in space, from the curves that lie in them."""

import numpy as np

from ..arrays import Array, labels, unit
from ..errors import InputError
from ..findings import Code, Finding
from ..mesh.cells import place
from ..mesh.planform import edge_keys
from ..mesh.smoothing import SIDES, Smoothing
from ..model.model import Model

_ROUNDED = 1e-4  # of a curve's length, and in radians: mesh files keep few digits
_STRAIGHT = 1e-3  # of a curve's length
_ROUND = 2e-5  # of the width of three rows of cells
_SAME_PLANE = np.cos(np.radians(20))  # between the directions in which the surface ends
_DOUBTFUL = 2e-3  # radians of tilt, at which a pressed arch bends about 1 % more or less
_CROSSES = 0.5  # the least cosine between a plane's normal and that direction


def mirror_normals(model: Model, points: Array, smoothing: Smoothing) -> dict[int, Array]:
    """For each support that is a symmetry, the normal of its plane at each edge of its region."""
    found = {}
    for index, support in enumerate(model.supports):
        if support.type != "symmetry":
            continue
        key, edges = f"supports.{index}", model.planform.region(support.region).entities
        outward = _outward(model.planform.triangles, points, smoothing, edges)
        runs, normals = _runs(edges, outward), np.empty_like(outward)
        for run in range(runs.max() + 1):
            nodes, given = np.unique(edges[runs == run]), support.normal
            x = points[nodes]
            if given:
                normal = unit(np.array(given))
            else:
                beside = _Rows(model.planform.triangles, points, smoothing, nodes)
                normal = _fitted(key, x, outward[runs == run], beside)
            if np.ptp(x @ normal) > _STRAIGHT * np.ptp(x, axis=0).max():
                plane = f"a plane with the normal {place(normal)}" if given else "a plane"
                raise InputError(
                    f"{key}: the curve {support.region!r} through {place(x[0])} does not lie in "
                    f"{plane} across the surface. Give each plane of symmetry a support of its "
                    "own, with normal = [x, y, z]"
                )
            normals[runs == run] = normal
        found[index] = normals
    return found


def _outward(triangles: Array, points: Array, smoothing: Smoothing, edges: Array) -> Array:
    """The direction along the surface and across each edge, away from one of its triangles."""
    sides = triangles[:, SIDES].reshape(-1, 2)
    order = np.argsort(edge_keys(sides), kind="stable")
    side = order[np.searchsorted(edge_keys(sides)[order], edge_keys(edges))]
    normals = smoothing.normals[side[:, None] // 3, SIDES[side % 3]].sum(axis=1)
    return unit(np.cross(points[sides[side, 1]] - points[sides[side, 0]], normals))


def _runs(edges: Array, outward: Array) -> Array:
    """Number the chains of edges that turn no corner of the part."""
    order = np.argsort(edges.ravel(), kind="stable")
    meet = np.flatnonzero(np.diff(edges.ravel()[order]) == 0)
    a, b = order[meet] // 2, order[meet + 1] // 2
    alike = (outward[a] * outward[b]).sum(axis=1) > _SAME_PLANE
    return labels(len(edges), a[alike], b[alike])


class _Rows:
    """The first three rows of cells beside a straight edge, which tell how the surface meets it."""

    def __init__(self, triangles: Array, points: Array, smoothing: Smoothing, nodes: Array) -> None:
        reached = [np.isin(triangles, nodes).any(axis=1)]
        for _ in range(2):
            reached.append(np.isin(smoothing.fan, smoothing.fan[reached[-1]]).any(axis=1))
        self._row = 3 - np.sum(reached, axis=0)[reached[-1]]
        self._x = points[triangles[reached[-1]]] - points[nodes[0]]
        self._normals = smoothing.normals[reached[-1]]

    def circle_tangent(self, along: Array, outward: Array) -> Array | None:
        """The exact outward direction, if the nodes lie on a circular cylinder."""
        up = np.cross(along, outward)
        s, z = self._x.reshape(-1, 3) @ outward, self._x.reshape(-1, 3) @ up
        terms = np.column_stack([s, s**2 + z**2])
        fit = np.linalg.lstsq(terms, z, rcond=None)[0]
        is_round = self._row.max() == 2 and np.abs(terms @ fit - z).max() < _ROUND * np.ptp(s)
        return unit(outward + fit[0] * up) if is_round else None

    def unknown_tilt(self, along: Array) -> float:
        """A bound on the error of the edge's normals, from how the curvature changes beside it."""
        widths, turns = (
            np.linalg.norm(np.cross(values - np.roll(values, 1, axis=1), along), axis=2)
            for values in (self._x, self._normals)
        )
        bent, squares = (np.bincount(self._row, (v * widths).sum(axis=1)) for v in (turns, widths))
        curvatures = (bent / squares)[: 3 if bent[0] > _ROUND * squares[0] ** 0.5 else 1]
        return float(np.ptp(curvatures) * widths[self._row == 0].max(axis=1).mean() / 2)


def _fitted(key: str, x: Array, outward: Array, beside: _Rows) -> Array:
    """A bent curve gives its plane. A straight one takes that which meets the surface squarely."""
    _, spread, axes = np.linalg.svd(np.vstack([x, x]) - x.mean(axis=0), full_matrices=False)
    if spread[1] > _STRAIGHT * spread[0] and np.abs(outward @ axes[2]).mean() > _CROSSES:
        normal, scatter, unknown = axes[2], 0.0, 0.0
    else:
        normal = outward.sum(axis=0)
        normal = unit(normal - (normal @ axes[0]) * axes[0])
        scatter = np.linalg.norm(outward - normal, axis=1).max()
        unknown = beside.unknown_tilt(axes[0])
        if (exact := beside.circle_tangent(axes[0], normal)) is not None:
            normal, scatter, unknown = exact, 0.0, 0.0
    nearest = np.round(normal)
    is_axis = np.abs(nearest).sum() == 1 and np.ptp(x @ nearest) <= _ROUNDED * np.ptp(x, 0).max()
    if is_axis and np.linalg.norm(normal - nearest) <= scatter + unknown + _ROUNDED:
        return nearest
    if unknown > _DOUBTFUL:
        Finding(
            Code.SYMMETRY_PLANE_UNCERTAIN,
            f"{key}: the straight edge through {place(x[0])} fixes its plane of symmetry only to "
            f"about {np.degrees(unknown):.1f}°, as the curvature changes beside it. The normal "
            f"{place(normal.round(4) + 0.0)} was taken;",
            place=key,
            cure="give the true one as normal = [x, y, z]",
        ).warn()
    return normal
