"""Split edges of a planform, so that it stays conforming and keeps its regions.

A triangle is split across its longest edge first (Rivara), which bounds how flat it can get. One
that is not split keeps its number and its nodes, and so do all nodes.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from .planform import Planform, Region, directed_edges, edge_keys

_EQUAL = 1e-7  # of the longest edge: rounding must not choose between equal edges


def edges_to_split(planform: Planform, chosen: Array, kept: Array) -> Array:
    """The edges that halve the masked triangles `chosen`, longest first, as node pairs.

    The masked triangles `kept` stay whole, and so does any that cannot be split without them.
    """
    sides = directed_edges(planform.triangles)
    _, first, number = np.unique(edge_keys(sides), return_index=True, return_inverse=True)
    edges, number = np.sort(sides[first], axis=1), number.reshape(-1, 3)
    lengths = np.linalg.norm(np.diff(planform.points[edges], axis=1)[:, 0], axis=1)
    order = np.argsort(-np.rint(lengths / (_EQUAL * lengths.max())), kind="stable")
    longest = order[np.argsort(order)[number].min(axis=1)]
    held, split = np.zeros((2, len(edges)), dtype=bool)
    holding = kept
    while not held[number[holding]].all():
        held[number[holding]] = True
        holding = held[longest]
    needed = longest[chosen & ~held[longest]]
    while not split[needed].all():
        split[needed] = True
        needed = longest[split[number].any(axis=1)]
    return edges[order[split[order]]]


def bisect(
    planform: Planform, edges: Array, midpoints: Array, normals: Array
) -> tuple[Planform, Array, Array]:
    """Put a node on each of these edges, in their order.

    Gives the planform, the triangle that each came from, and the normals at their corners.
    """
    count, triangles, normals = len(planform.points), planform.triangles.copy(), normals.copy()
    parents = np.arange(len(triangles))
    while True:
        place = places(edges, directed_edges(triangles)).reshape(-1, 3)
        if not len(cut := np.flatnonzero(place.min(axis=1) < len(edges))):
            break
        start = place[cut].argmin(axis=1)
        end, halves = (start + 1) % 3, np.arange(len(cut))
        node, normal = count + place[cut, start], normals[cut, start] + normals[cut, end]
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        others, other_normals = triangles[cut], normals[cut]
        triangles[cut, end], normals[cut, end] = node, normal
        others[halves, start], other_normals[halves, start] = node, normal
        triangles, normals = np.vstack([triangles, others]), np.vstack([normals, other_normals])
        parents = np.append(parents, parents[cut])
    regions = {
        name: _region(region, edges, count, parents) for name, region in planform.regions.items()
    }
    points = np.vstack([planform.points, midpoints])
    return replace(planform, points=points, triangles=triangles, regions=regions), parents, normals


def places(edges: Array, sought: Array) -> Array:
    """The row of each sought edge among these edges, or their number if it is none of them."""
    keys, wanted = edge_keys(edges), edge_keys(sought)
    if not len(keys):
        return np.zeros(len(wanted), dtype=np.int64)
    order = np.argsort(keys)
    found = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, found, len(keys))


def _region(region: Region, edges: Array, count: int, parents: Array) -> Region:
    if region.dim == 2:
        return Region(2, np.flatnonzero(np.isin(parents, region.entities)))
    if region.dim == 0:
        return region
    place = places(edges, region.entities)
    cut = place < len(edges)
    firsts, seconds = region.entities.copy(), region.entities[cut]
    firsts[cut, 1] = seconds[:, 0] = count + place[cut]
    return Region(1, np.vstack([firsts, seconds]))
