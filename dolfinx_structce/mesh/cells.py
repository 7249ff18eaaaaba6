"""Turn any triangles and quadrilaterals into valid triangles, in the plane or in space."""

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .planform import areas, directed_edges

type Points = NDArray[np.float64]
type Indices = NDArray[np.int64]

DEGENERATE = 1e-8  # a triangle's height over its longest side
ROUNDING = 1e-5  # of the planform's extent: what coordinates of six digits can be off


def place(point: Points) -> str:
    """A point as messages show it."""
    return f"({', '.join(f'{value:.6g}' for value in point)})"


def area_vectors(points: Points, triangles: Indices) -> Points:
    """Each triangle's normal times its area. In the plane, that has only its z component."""
    if points.shape[1] == 2:
        return areas(points[triangles])[:, None]
    a, b = (points[triangles[:, i]] - points[triangles[:, 0]] for i in (1, 2))
    return np.cross(a, b) / 2


def triangulate(points: Points, cells: Indices) -> Indices:
    """Triangles as they are, and quadrilaterals cut along the shorter diagonal that is inside.

    The cut does not depend on the corner at which a cell's listing starts, nor on its sense.
    A quadrilateral that lists a corner twice in a row is a triangle.
    """
    if cells.shape[1] == 3:
        return cells
    distinct = cells != np.roll(cells, 1, axis=1)
    collapsed = distinct.sum(axis=1) == 3
    triangles = cells[collapsed][distinct[collapsed]].reshape(-1, 3)
    quads = _lowest_first(cells[~collapsed])
    cuts = quads[:, [[0, 1, 2], [0, 2, 3]]], quads[:, [[1, 2, 3], [1, 3, 0]]]
    lengths = []
    for start, cut in enumerate(cuts):
        first, second = area_vectors(points, cut[:, 0]), area_vectors(points, cut[:, 1])
        inside = (first * second).sum(axis=1) > DEGENERATE * (first**2 + second**2).sum(axis=1)
        diagonal = points[quads[:, start + 2]] - points[quads[:, start]]
        lengths.append(np.where(inside, np.linalg.norm(diagonal, axis=1), np.inf))
    refuse(points, quads[np.isinf(np.minimum(*lengths))], "is degenerate: twisted or collapsed")
    # In space, the rounding of a turned mesh's coordinates must not decide.
    use_first = lengths[0] <= lengths[1] * (1 + (1e-9 if points.shape[1] == 2 else 1e-3))
    return np.vstack([np.where(use_first[:, None, None], *cuts).reshape(-1, 3), triangles])


def canonical(points: Points, triangles: Indices) -> Indices:
    """Each triangle counter-clockwise, from its lowest node. In space, its nodes ascend."""
    if points.shape[1] == 3:
        return np.sort(triangles, axis=1)
    clockwise = areas(points[triangles]) < 0
    return _lowest_first(np.where(clockwise[:, None], triangles[:, ::-1], triangles))


def check_cells(points: Points, triangles: Indices) -> None:
    """Refuse canonical triangles that have no area or that lie on one another in the plane."""
    flat = slenderness(points, triangles) < DEGENERATE
    refuse(points, triangles[flat], "is degenerate: it has no area")
    if points.shape[1] == 3:
        return
    # Neighbours that lie side by side run through their common edge in opposite directions.
    keys = _directed_keys(directed_edges(triangles))
    _, first, count = np.unique(keys, return_index=True, return_counts=True)
    refuse(points, triangles[np.unique(first[count > 1] // 3)], "overlaps its neighbour")


def slenderness(points: Points, triangles: Indices) -> Points:
    """Each triangle's height over its longest side."""
    sides = points[triangles] - points[np.roll(triangles, 1, axis=1)]
    longest_squared = (sides**2).sum(axis=2).max(axis=1)
    areas = np.linalg.norm(area_vectors(points, triangles), axis=1)
    return 2 * areas / np.maximum(longest_squared, 1e-300)


def _directed_keys(rows: Indices) -> Indices:
    return (rows[:, 0] << 32) + rows[:, 1]


def _lowest_first(cells: Indices) -> Indices:
    corners = cells.shape[1]
    order = (cells.argmin(axis=1)[:, None] + np.arange(corners)) % corners
    return np.take_along_axis(cells, order, axis=1)


def refuse(points: Points, cells: Indices, fault: str) -> None:
    """Name the first of these faulty cells, if there are any."""
    if len(cells):
        corners = ", ".join(place(corner) for corner in points[cells[0]])
        others = f" ({len(cells)} such cells in all)" if len(cells) > 1 else ""
        raise InputError(
            f"The mesh cell with corners {corners} mm {fault}{others}. Mesh that part again."
        )
