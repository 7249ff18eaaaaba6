"""Where a support or load acts: a region of the planform on a choice of sublaminates."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..elements.polynomials import AT_NODES, CUBIC, EDGES, MEANS, NODES, monomials
from ..errors import InputError
from ..mesh.cells import place
from ..mesh.planform import edge_keys
from ..model.conditions import LayerName, RegionName
from .layout import Layout
from .stack import Stack

_LEFT_IN_CORE = 1e-6  # a share of zero would take the core out of its supports
_UNTILTED = 0.02  # radians between an axis and a normal
# Simpson's rule is exact for a cubic.
EDGE_MEANS = (AT_NODES[EDGES].sum(axis=1) + 4 * AT_NODES[3:]) / 6
_EDGE_NODES = np.array([[node in (*EDGES[k], 3 + k) for node in range(6)] for k in range(3)])


@dataclass(frozen=True)
class EntitySet:
    """Points, edges or triangles, each seen from one triangle. It is the same on every rank.

    Attributes:
        triangles: The one that holds each entity.
        means: The mean of each cubic monomial over the entity, (entities, CUBIC).
        nodes: Which of the triangle's six nodes lie on the entity.
        measure: 1, the length or the area.
        shares: Of each layer in each zone, by thickness, but sparing cores: (zones, layers).
        normals: Of edges, away from their triangle and in its axes.
    """

    triangles: Array
    means: Array
    nodes: Array
    measure: Array
    shares: Array
    normals: Array | None = None


def entity_set(layout: Layout, key: str, name: RegionName, layer: LayerName) -> EntitySet:
    """The set of the input `key`. The fullest triangle around an edge or node holds it."""
    planform, stack = layout.planform, layout.stack
    region, (shares, preference) = planform.region(name), _shares(stack, layer)
    if region.dim == 2:
        triangles, corner = region.entities, np.zeros(len(region.entities), dtype=int)
    else:
        if region.dim == 1:
            own, wanted = (
                edge_keys(planform.triangles[:, EDGES].reshape(-1, 2)),
                edge_keys(region.entities),
            )
        else:
            own, wanted = planform.triangles.ravel(), region.entities
        found = np.flatnonzero(np.isin(own, wanted))
        found = found[np.argsort(-preference[stack.zone[found // 3]], kind="stable")]
        triangles, corner = np.divmod(found[np.unique(own[found], return_index=True)[1]], 3)
    covered = shares.any(axis=1)[stack.zone[triangles]]
    if not covered.any():
        raise InputError(
            f"{key}: layer {layer!r} does not reach the region {name!r}; choose another layer, "
            'or "top" for the highest one there'
        )
    triangles, corner = triangles[covered], corner[covered]
    if region.dim == 2:
        means, nodes = MEANS[None, :CUBIC][corner], np.ones((len(corner), 6), dtype=bool)
        return EntitySet(triangles, means, nodes, layout.area[triangles], shares)
    if region.dim == 0:
        nodes = np.eye(6, dtype=bool)[corner]
        return EntitySet(triangles, AT_NODES[corner], nodes, np.ones(len(corner)), shares)
    x, rows = layout.surface.corners[triangles], np.arange(len(corner))
    start, end = x[rows, EDGES[corner, 0]], x[rows, EDGES[corner, 1]]
    length = np.linalg.norm(end - start, axis=1)
    normals = (end - start)[:, ::-1] * [1, -1] / length[:, None]
    normals *= np.sign(((start - x[rows, corner]) * normals).sum(axis=1))[:, None]
    return EntitySet(triangles, EDGE_MEANS[corner], _EDGE_NODES[corner], length, shares, normals)


def point_set(layout: Layout, key: str, point: tuple[float, ...], layer: LayerName) -> EntitySet:
    """The set of one point, which need not be a node, and may lie within the laminate."""
    planform, stack, surface = layout.planform, layout.stack, layout.surface
    if len(point) < planform.points.shape[1]:
        raise InputError(f"{key}.point: on a surface in space, give three coordinates")
    shares, preference = _shares(stack, layer)
    x, given = surface.points[planform.triangles], np.array((*point, 0.0)[:3])
    axes = np.concatenate([x[:, 1:] - x[:, :1], surface.frames[:, 2:]], axis=1)
    local = np.linalg.solve(axes.transpose(0, 2, 1), (given - x[:, 0])[:, :, None])[:, :, 0]
    weights, off = (
        np.column_stack([1 - local[:, :2].sum(axis=1), local[:, :2]]),
        np.abs(local[:, 2]),
    )
    # The true surface bulges over its facets, and a point above a ridge is over neither side.
    bulge = np.linalg.norm(surface.normals - surface.frames[:, 2:], axis=2).max(axis=1)
    beside = (1e-6 if planform.in_plane else 1e-3) + 4 * bulge * off / layout.lengths.short
    near = off < stack.laminate.thickness + bulge * layout.lengths.long
    found = np.flatnonzero(near & (weights.min(axis=1) > -beside) & shares.any(axis=1)[stack.zone])
    if not len(found):
        low, high = planform.points.min(axis=0), planform.points.max(axis=0)
        spans = [f"{axis} = {a:g} to {b:g}" for axis, a, b in zip("xyz", low, high, strict=False)]
        raise InputError(
            f"{key}: the point {place(np.array(point))} is not on layer {layer!r}; the mesh spans "
            f"{', '.join(spans[:-1])} and {spans[-1]} mm"
        )
    weights = weights[found].clip(0) / weights[found].clip(0).sum(axis=1, keepdims=True)
    distance = np.linalg.norm((weights[:, :, None] * x[found]).sum(axis=1) - given, axis=1)
    nearest = distance < distance.min() + 1e-5 * layout.size[found]
    best = [np.where(nearest, preference[stack.zone[found]], -np.inf).argmax()]
    nodes = np.zeros((1, len(NODES)), dtype=bool)
    return EntitySet(found[best], monomials(weights[best, 1:], CUBIC), nodes, np.ones(1), shares)


def check_slopes(layout: Layout, key: str, where: EntitySet) -> None:
    """Refuse slopes where the surface is not parallel to the x-y plane."""
    if np.abs(layout.surface.frames[where.triangles, 2, :2]).max() > 1e-6:
        raise InputError(
            f"{key}: slopes need a surface that is parallel to the x-y plane; use rotation_x, "
            "rotation_y and rotation_z"
        )


def turns_about(normals: Array, rotation: Array) -> bool:
    """Whether a rotation is about all of these normals, so that it tilts none of them."""
    tilts = np.linalg.norm(np.cross(normals, rotation), axis=-1)
    return bool(tilts.max() < _UNTILTED * np.linalg.norm(rotation))


def _shares(stack: Stack, layer: LayerName) -> tuple[Array, Array]:
    """Each layer's share in each zone, and how well each zone stands for the choice."""
    number = np.where(stack.thickness > 0, stack.sublaminate, np.nan)
    rank: Array = np.zeros(len(number))
    if layer == "all":
        chosen = stack.thickness
    elif isinstance(layer, int):
        chosen = stack.thickness * (number == layer)
    else:
        signed = number if layer == "top" else -number
        rank = np.nanmax(signed, axis=1)
        chosen = stack.thickness * (signed == rank[:, None])
    total = chosen.sum(axis=1)
    preference = rank + total / (2 * stack.laminate.thickness)
    shares = chosen / np.where(total > 0, total, 1.0)[:, None]
    return (_on_faces(stack, shares) if stack.core.any() else shares), preference


def _on_faces(stack: Stack, shares: Array) -> Array:
    """Move the shares of a soft core to the faces around it, and keep their centroid."""
    shares = shares.copy()
    for own, centres in zip(shares, stack.centres, strict=True):
        height = centres - own @ centres
        below, above = (own * ~stack.core * (sign * height > 0) for sign in (-1, 1))
        if below.any() and above.any() and own[stack.core].any():
            faces = below * (above @ height) - above * (below @ height)
            own += (1 - _LEFT_IN_CORE) * (faces / faces.sum() - own)
    return shares
