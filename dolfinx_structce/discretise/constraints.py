"""Supports as directions that are held on some layers, on a flat part and a surface alike."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, unit
from ..errors import InputError
from ..mesh.planform import edge_keys
from ..model.conditions import Support
from ..model.schedule import Schedule
from .entity_sets import EntitySet, check_slopes, entity_set
from .layout import Layout

MOVES, TURNS = 0, 1  # the kinds of a node's motion: its displacement, and its rotation vector
TILT_OF = {0: (4, 1.0), 1: (3, -1.0)}  # for u and v: the rotation that moves them with z, its sign


@dataclass(frozen=True)
class Constraint:
    """direction · motion = value, at the nodes of a set. It is the same on every rank.

    Attributes:
        layers: Whether each is held in each zone: (zones, layers).
        directions: At the corners of each entity's triangle: (entities, 3, 3).
        component: Its number in `Support.motions` if it is given. None if the type holds it.
        values: One for each layer.
        pivots: On a flat part, each layer's height above the point that is held.
        overridden: The components that the support itself gives, or that a later one has taken.
    """

    support: int
    where: EntitySet
    layers: Array
    kind: int
    directions: Array
    component: int | None
    values: Array
    pivots: Array
    overridden: frozenset[int]


def constraints(layout: Layout, schedule: Schedule) -> list[Constraint]:
    """Of the supports that act in a stage."""
    found, supports = [], schedule.supports()
    for index, support in supports.items():
        # One that starts on the region and layer of one that is kept takes over from it.
        taken = {
            component
            for other in supports.values()
            if schedule.starts(other) and not schedule.starts(support)
            if (other.region, other.layer) == (support.region, support.layer)
            for component in other.motions()
        }
        found += _of_support(layout, index, support, taken)
    return found


def _of_support(layout: Layout, index: int, support: Support, taken: set[int]) -> list[Constraint]:
    key, flat, given = f"supports.{index}", layout.surface.in_plane, support.motions()
    where = entity_set(layout, key, support.region, support.layer)
    if flat:
        _check_in_plane(key, support, where)
    elif (support.slope_x, support.slope_y) != (None, None):
        check_slopes(layout, key, where)
    zeros, overridden = np.zeros(layout.stack.layers), frozenset({*given, *taken})

    def held(kind: int, directions: Array, component: int | None = None) -> Constraint:
        each = np.broadcast_to(directions, (len(where.triangles), 3, 3))
        values = zeros + (0.0 if component is None else given[component])
        layers = where.shares > 0
        return Constraint(index, where, layers, kind, each, component, values, zeros, overridden)

    axes = [k for k in given if k not in taken and not (flat and k == 5)]
    found = [held(k // 3, np.eye(3)[k % 3], k) for k in axes]
    if support.type == "simply_supported":
        found.append(held(MOVES, layout.surface.normals[where.triangles]))
    elif support.type == "symmetry":
        planes = _mirror_planes(layout, index, where)[:, None]
        within = unit(np.cross(planes, np.eye(3)[2 if flat else np.abs(planes).argmin(axis=2)]))
        found += [held(MOVES, planes), held(TURNS, within)]
        found += [] if flat else [held(TURNS, np.cross(planes, within))]
    return [_about_mid_plane(layout, support, each) for each in found] if flat else found


def _about_mid_plane(layout: Layout, support: Support, constraint: Constraint) -> Constraint:
    """A flat part's dofs lie in the planes of its shells, and not where a support holds them."""
    given, stack, where = support.motions(), layout.stack, constraint.where
    middle = (where.shares * stack.centres).sum(axis=1)[stack.zone[where.triangles]]
    heights = stack.planes[0] - np.average(middle, weights=where.measure)
    if constraint.component in TILT_OF:
        component, sign = TILT_OF[constraint.component]
        if tilt := sign * given.get(component, 0.0):  # it turns the whole section
            return replace(constraint, values=constraint.values + tilt * heights, pivots=heights)
        if is_pin(support, constraint) and not constraint.values.any():
            # Pinning two shells of a sublaminate in the plane would also clamp it; see `pins`.
            return replace(constraint, layers=_middle_layers(layout, constraint.layers))
    elif constraint.kind == MOVES and constraint.directions[..., 2].all():
        return replace(constraint, pivots=heights * ((given.get(3), given.get(4)) != (0, 0)))
    return constraint


def is_pin(support: Support, constraint: Constraint) -> bool:
    """Whether it gives u or v on a flat part, and its support leaves the section free to turn."""
    if constraint.component not in TILT_OF or support.type == "symmetry":
        return False
    return TILT_OF[constraint.component][0] not in support.motions()


def _check_in_plane(key: str, support: Support, where: EntitySet) -> None:
    if support.rotation_z:
        raise InputError(
            f"{key}.rotation_z: a flat shell has no rotation about its normal; "
            "prescribe u and v at two places instead"
        )
    if support.normal is not None and where.normals is not None:
        along = np.abs(where.normals @ support.normal[:2]) / np.linalg.norm(support.normal)
        if along.min() < 1 - 1e-6:
            raise InputError(
                f"{key}.normal: on a flat part, a plane of symmetry stands upright on "
                f"the edges of {support.region!r}, and this one does not; leave out the normal"
            )


def _mirror_planes(layout: Layout, index: int, where: EntitySet) -> Array:
    """The mirror's normal at each entity of a set."""
    if layout.surface.in_plane:
        assert where.normals is not None
        return np.pad(where.normals, ((0, 0), (0, 1)))
    edges = layout.planform.region(layout.model.supports[index].region).entities
    ends = layout.surface.triangles[where.triangles][where.nodes[:, :3]].reshape(-1, 2)
    order = np.argsort(edge_keys(edges))
    found = order[np.searchsorted(edge_keys(edges)[order], edge_keys(ends))]
    return layout.surface.mirrors[index][found]


def _middle_layers(layout: Layout, layers: Array) -> Array:
    """Of each sublaminate among these layers, the layer that holds its mid-plane."""
    stack, middle = layout.stack, np.zeros_like(layers)
    for number in np.unique(stack.sublaminate):
        reached = np.cumsum(stack.thickness * layers * (stack.sublaminate == number), axis=1)
        zones = np.flatnonzero(reached[:, -1] > 0)
        middle[zones, (reached >= reached[:, -1:] * (0.5 - 1e-9)).argmax(axis=1)[zones]] = True
    return middle
