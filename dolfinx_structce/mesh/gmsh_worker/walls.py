"""Mesh the unfolded webs and crowns of stringers, from the nodes that a skin has at their feet."""

from itertools import pairwise
from typing import Any

import gmsh
import numpy as np

from .drawing import mesh_freely


def walls(rows: list[Any], levels: list[Any], size: float, growth: float) -> dict[str, Any]:
    """For each stringer, the nodes (x, s) and triangles of a rectangle with lines at its `levels`.

    `rows` gives the x of the nodes on its first level, and of any on its last.
    """
    return {"meshes": [_wall(*one, size, growth) for one in zip(rows, levels, strict=True)]}


def _wall(rows: list[Any], levels: Any, size: float, growth: float) -> tuple[Any, Any]:
    gmsh.clear()
    geo, mesh = gmsh.model.geo, gmsh.model.mesh
    given = dict(zip((levels[0], levels[-1]), rows, strict=False))
    nodes = [[geo.addPoint(x, s, 0) for x in given.get(s, rows[0][[0, -1]])] for s in levels]
    lines = [[geo.addLine(a, b) for a, b in pairwise(row)] for row in nodes]
    for s, row in zip(levels, lines, strict=True):
        for line in row if s in given else ():
            geo.mesh.setTransfiniteCurve(line, 2)
    for k, (low, high) in enumerate(pairwise(nodes)):
        right, left = geo.addLine(low[-1], high[-1]), geo.addLine(high[0], low[0])
        back = [-line for line in reversed(lines[k + 1])]
        geo.addPlaneSurface([geo.addCurveLoop([*lines[k], right, *back, left])])
    geo.synchronize()

    middles = np.concatenate([(xs[1:] + xs[:-1]) / 2 + 1j * s for s, xs in given.items()])
    lengths = np.concatenate([np.diff(xs) for xs in given.values()])

    def size_at(dim: int, tag: int, x: float, s: float, z: float, default: float) -> float:
        return min(size, float((lengths + growth * np.abs(middles - complex(x, s))).min()))

    mesh.setSizeCallback(size_at)
    mesh_freely(size, precision=1e-3)
    tags, coordinates, _ = mesh.getNodes()
    order = np.argsort(tags)
    triangles = np.searchsorted(tags[order], mesh.getElementsByType(2)[1]).reshape(-1, 3)
    return coordinates.reshape(-1, 3)[order, :2], triangles
