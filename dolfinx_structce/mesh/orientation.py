"""Which side of a surface in space is its top."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import labels, unit
from ..errors import InputError
from .cells import Indices, Points, area_vectors, place, refuse
from .planform import Planform, Region, directed_edges, edge_keys
from .smoothing import Smoothing, equal_pairs

TIE = np.radians(7)  # folds this alike do not say which neighbour a branch continues
DOUBLED_BACK = np.radians(179)


def oriented(points: Points, triangles: Indices, fold_angle: float) -> Indices:
    """The triangles, each turned so that it agrees with the neighbours that it continues.

    Triangles that are linked so take the side that most of their area had.
    """
    count = len(triangles)
    a, b, fold, is_plain = _continuations(points, triangles)
    edges = directed_edges(triangles)
    differ = edges[a, 0] == edges[b, 0]
    # Item 2 t is triangle t as it is, and item 2 t + 1 is that triangle turned over.
    here, there = 2 * (a // 3), 2 * (b // 3) + differ
    firm = is_plain | (fold < np.radians(fold_angle))
    side = labels(2 * count, *(np.r_[item[firm], item[firm] ^ 1] for item in (here, there)))
    if len(twisted := np.flatnonzero(firm & (side[here] == side[here ^ 1]))):
        at = twisted[differ[twisted].argmax()]
        raise InputError(
            "The surface is not orientable: like a Möbius strip, it leads from its top to its "
            f"bottom, on a loop through {place(points[edges[a[at]]].mean(axis=0))} mm. Look for "
            "an edge that is joined the wrong way round."
        )
    lengths = np.linalg.norm(np.diff(points[edges[a]], axis=1)[:, 0], axis=1)
    side = _with_branches(side, here[~firm], there[~firm], lengths[~firm])
    kept, turned = side.reshape(-1, 2).T
    area = np.bincount(kept, np.linalg.norm(area_vectors(points, triangles), axis=1), 2 * count)
    first = np.full(2 * count, count)
    np.minimum.at(first, kept, np.arange(count))
    is_even = np.isclose(area[kept], area[turned], rtol=1e-4, atol=0)
    turn = np.where(is_even, first[turned] < first[kept], area[turned] > area[kept])
    return _turned(triangles, turn)


def flipped(planform: Planform, flip: bool | Sequence[str]) -> Planform:
    """The planform with the other side on top: all over, or on the sheets of these regions.

    A sheet goes on over folds, and ends where it branches off a junction. A flat planform gets
    three coordinates, since its top no longer faces +z.
    """
    if not flip:
        return planform
    points, triangles = planform.points, planform.triangles
    if planform.in_plane:
        points = np.column_stack([points, np.zeros(len(points))])
    turn = np.full(len(triangles), flip is True)
    if flip is not True:
        a, b, _, is_plain = _continuations(points, triangles)
        patch = Smoothing(points, triangles, planform.fold_angle).patch
        sheet = labels(patch.max() + 1, patch[a[is_plain] // 3], patch[b[is_plain] // 3])[patch]
        for name in flip:
            turn |= np.isin(sheet, sheet[_surface(planform, name).entities])
    return replace(planform, points=points, triangles=_turned(triangles, turn))


def _surface(planform: Planform, name: str) -> Region:
    try:
        region = planform.region(name)
    except InputError as error:
        raise InputError(f"mesh.flip: {error}") from None
    if region.dim != 2:
        raise InputError(f"mesh.flip: '{name}' is not a surface, so it has no side to turn over")
    return region


def _turned(triangles: Indices, turn: np.ndarray) -> Indices:
    return np.where(turn[:, None], triangles[:, [0, 2, 1]], triangles)


def _continuations(
    points: Points, triangles: Indices
) -> tuple[Indices, Indices, Points, np.ndarray]:
    """Sides, the neighbour against which each folds least, that fold, and if it is the only one.

    Sides are rows of `directed_edges`. Those with no neighbour, or with a tie, are left out.
    """
    edges = directed_edges(triangles)
    pairs = equal_pairs(edge_keys(edges))
    a, b = np.hstack([pairs, pairs[::-1]])
    normals = area_vectors(points, triangles).repeat(3, axis=0)
    inward = unit(np.cross(normals, points[edges[:, 1]] - points[edges[:, 0]]))
    fold = np.arccos(np.clip(-(inward[a] * inward[b]).sum(axis=1), -1, 1))
    refuse(points, triangles[np.unique(a[fold > DOUBLED_BACK] // 3)], "overlaps its neighbour")
    order = np.lexsort((fold, a))
    a, b, fold = a[order], b[order], fold[order]
    _, least, count = np.unique(a, return_index=True, return_counts=True)
    is_clear = (count == 1) | (fold.take(least + 1, mode="clip") - fold[least] > TIE)
    # A branch that leaves at a shallow angle must not break the straight way through.
    best = np.full(len(edges), -1)
    best[a[least]] = b[least]
    is_mutual = best[b[least]] == a[least]
    is_straight = is_mutual & (fold.take(least + 1, mode="clip") - fold[least] > TIE / 10)
    taken = is_clear | is_straight
    least = least[taken]
    return a[least], b[least], np.where(is_mutual[taken], fold[least], np.pi), count[taken] == 1


def _with_branches(side: Indices, here: Indices, there: Indices, lengths: Points) -> Indices:
    """Link sheets along their junctions. Where these disagree, the longest decides."""
    other = np.empty(side.max() + 1, dtype=np.int64)
    other[side] = side[np.arange(len(side)) ^ 1]
    links, which = np.unique(np.c_[side[here], side[there]], axis=0, return_inverse=True)
    weights = np.bincount(which.ravel(), lengths / lengths.sum(), len(links))
    label = np.arange(len(other))
    for a, b in links[np.argsort(-weights.round(5), kind="stable")]:
        if label[a] != label[other[b]]:
            label[label == label[a]] = label[b]
            label[label == label[other[a]]] = label[other[b]]
    return label[side]
