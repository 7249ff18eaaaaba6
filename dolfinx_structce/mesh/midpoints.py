"""Where the middle of an edge lies on the smooth part that a mesh stands for.

A surface is taken from its normals, and an outline from the circles through three of its nodes.
Both are exact for circles and cylinders.
"""

import numpy as np

from ..arrays import Array
from .bisection import places
from .planform import Planform, boundary_edges, directed_edges, edge_keys

_CORNER = np.radians(33.0)  # an outline that turns by more at a node has a corner there
_STRAIGHT = 1e-6  # radians
_ROOM = 0.25  # of the height of a triangle on the edge, which must not turn over


def sags(planform: Planform, normals: Array, edges: Array) -> tuple[Array, Array]:
    """How far each edge's middle lies off its chord, and the normals at its ends on one side."""
    points = np.pad(planform.points, ((0, 0), (0, 3 - planform.points.shape[1])))
    sides = directed_edges(planform.triangles)
    edge = places(edges, sides)
    side = np.flatnonzero(edge < len(edges))
    edge, (triangle, corner) = edge[side], np.divmod(side, 3)
    start, end = normals[triangle, corner], normals[triangle, (corner + 1) % 3]
    chords = points[sides[side, 1]] - points[sides[side, 0]]

    sag, straight = _outline_sags(planform, points, normals, edges)
    # Each side of the edge says how far the middle lies along its own normal.
    mean = (start + end) / 2
    cosine = np.linalg.norm(mean, axis=1, keepdims=True)
    mean /= cosine
    rise = ((end - start) * chords).sum(axis=1, keepdims=True) / (4 * (1 + cosine))
    A, b = np.zeros((len(edges), 3, 3)), np.zeros((len(edges), 3))
    np.add.at(A, edge, mean[:, :, None] * mean[:, None])
    np.add.at(b, edge, mean * (rise - (mean * sag[edge]).sum(axis=1, keepdims=True)))
    if b.any():
        sag += (np.linalg.pinv(A, 1e-2, hermitian=True) @ b[..., None])[..., 0] * ~straight[:, None]

    inwards = np.cross(mean, chords / np.linalg.norm(chords, axis=1, keepdims=True))
    apex = points[planform.triangles[triangle, (corner + 2) % 3]] - points[sides[side, 0]]
    taken = np.ones(len(edges))
    share = (sag[edge] * inwards).sum(axis=1) / (apex * inwards).sum(axis=1)
    np.maximum.at(taken, edge, share / _ROOM)

    ends = np.empty((len(edges), 2, 3))
    backwards = (sides[side, 0] != edges[edge, 0]).astype(int)
    ends[edge, backwards], ends[edge, 1 - backwards] = start, end
    return sag / taken[:, None], ends


def _outline_sags(
    planform: Planform, points: Array, normals: Array, edges: Array
) -> tuple[Array, Array]:
    """The sags of those edges that lie on an outline, and whether that is straight there."""
    lines = _outlines(planform, normals)
    chords = np.diff(points[lines], axis=1)[:, 0]
    lengths = np.linalg.norm(chords, axis=1)
    away = np.stack([chords, -chords], axis=1) / lengths[:, None, None]
    turn, span = np.zeros_like(points), np.zeros_like(points)
    np.add.at(turn, lines, away)
    angle = 2 * np.arcsin(np.linalg.norm(turn, axis=1).clip(max=2) / 2)
    smooth = (np.bincount(lines.ravel(), minlength=len(points)) == 2) & (angle < _CORNER)
    first = np.unique(lines, return_index=True)[1]
    sign = np.where(np.isin(np.arange(lines.size), first), 1.0, -1.0).reshape(-1, 2, 1)
    np.add.at(span, lines, sign * away * lengths[:, None, None])
    curved = smooth & (angle > _STRAIGHT)
    curvature = np.zeros(len(points))
    curvature[curved] = 2 * np.sin(angle[curved]) / np.linalg.norm(span[curved], axis=1)

    # Both ends must bend the same way, or a kink between straight lines would be rounded.
    across = turn[lines] - away * (turn[lines] * away).sum(axis=2, keepdims=True)
    agree = curved[lines].all(axis=1) & ((across[:, 0] * across[:, 1]).sum(axis=1) > 0)
    bend = np.zeros(len(lines))
    bend[agree] = 2 / (1 / curvature[lines[agree]]).sum(axis=1)
    # An arc that runs into a corner bends there as it does before.
    beside = np.bincount(lines.ravel(), bend.repeat(2), len(points)) * smooth
    bend = np.where(smooth[lines].sum(axis=1) == 1, beside[lines].sum(axis=1), bend)

    outwards = -(across * smooth[lines, None]).sum(axis=1)
    half = (bend * lengths / 2).clip(max=0.5)
    rise = lengths / 2 * half / (1 + np.sqrt(1 - half**2))
    sag = outwards * (rise / np.linalg.norm(outwards, axis=1).clip(1e-300))[:, None]
    straight = (smooth & ~curved)[lines].any(axis=1)
    row = places(lines, edges)
    return np.vstack([sag, np.zeros(3)])[row], np.append(straight, False)[row]


def _outlines(planform: Planform, normals: Array) -> Array:
    """The edges of the boundary, the folds, the named curves and the named areas' borders."""
    triangles = planform.triangles
    lines = [
        region.entities if region.dim == 1 else boundary_edges(triangles[region.entities])
        for name, region in planform.regions.items()
        if region.dim and name != "all"
    ]
    if not planform.in_plane:
        sides = directed_edges(triangles)
        order = np.argsort(edge_keys(sides), kind="stable")
        mean = (normals + np.roll(normals, -1, axis=1)).reshape(-1, 3)[order]
        same = np.diff(edge_keys(sides)[order]) == 0
        lines.append(sides[order[1:]][same & (np.abs(np.diff(mean, axis=0)).max(axis=1) > 1e-9)])
    edges = np.vstack(lines)
    return edges[np.unique(edge_keys(edges), return_index=True)[1]]
