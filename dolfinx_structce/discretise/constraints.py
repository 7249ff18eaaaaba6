"""Supports in the plane as constraints on the nodes of some layers. The same on every rank."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..model.conditions import COMPONENTS, MOTIONS, Support
from ..model.model import Model
from .entity_sets import EntitySet, entity_set
from .layout import Layout

_ALIGNED = 1e-9


@dataclass(frozen=True)
class Constraint:
    """direction · (u, v, w, ∂x w, ∂y w) = value, on some entities of a set.

    `component` is None where the direction is oblique. `layers` is (zones, layers), true if held.
    `values` has one for each layer, and so has `pivots`: its height above the point that is held.
    """

    support: int
    where: EntitySet
    entities: Array
    layers: Array
    directions: Array
    component: int | None
    values: Array
    pivots: Array


def constraints(layout: Layout) -> list[Constraint]:
    """The constraints of all supports of the model."""
    found = []
    for index, support in enumerate(layout.model.supports):
        where = entity_set(layout, f"supports.{index}", support.region, support.layer)
        every, layers = np.arange(len(where.triangles)), where.shares > 0
        _check_in_plane(index, support, where)
        values = given_values(support)
        heights = _heights(layout, where)
        for component, value in values.items():
            turns = component < 2 and component + 3 not in values and support.type != "symmetry"
            # Pinning two shells of a sublaminate in the plane would also clamp it; see `pins`.
            held = _middle_layers(layout, layers) if turns and value == 0 else layers
            directions = np.tile(np.eye(5)[component], (len(every), 1))
            # A prescribed slope turns the whole section about its mid-plane.
            slope = values.get(component + 3, 0.0) if component < 2 else 0.0
            each = value - slope * heights
            may_turn = slope or (component == 2 and (values.get(3), values.get(4)) != (0, 0))
            pivots = heights * bool(may_turn)
            found.append(Constraint(index, where, every, held, directions, component, each, pivots))
        if support.type == "symmetry":
            found += _mirror(index, where, values)
    return found


def _heights(layout: Layout, where: EntitySet) -> Array:
    """Of each layer's dofs above the mean mid-plane of a set."""
    stack = layout.stack
    middle = (where.shares * stack.centres).sum(axis=1)[stack.zone[where.triangles]]
    return stack.planes[0] - np.average(middle, weights=where.measure)


def given_values(support: Support) -> dict[int, float]:
    """Those of a support and of its type, by the index in COMPONENTS."""
    given = ({2: 0.0} if support.type == "simply_supported" else {}) | support.motions()
    return {
        index: sign * value + 0.0
        for motion, value in given.items()
        for index, (own, sign) in enumerate(MOTIONS[name] for name in COMPONENTS)
        if own == motion
    }


def _check_in_plane(index: int, support: Support, where: EntitySet) -> None:
    if support.rotation_z:
        raise InputError(
            f"supports.{index}.rotation_z: a flat shell has no rotation about its normal; "
            "prescribe u and v at two places instead"
        )
    if support.normal is not None and where.normals is not None:
        along = np.abs(where.normals @ support.normal[:2]) / np.linalg.norm(support.normal)
        if along.min() < 1 - 1e-6:
            raise InputError(
                f"supports.{index}.normal: on a flat part, a plane of symmetry stands upright on "
                f"the edges of {support.region!r}, and this one does not; leave out the normal"
            )


def _mirror(index: int, where: EntitySet, given: dict[int, float]) -> list[Constraint]:
    """No displacement and no slope across the edges."""
    assert where.normals is not None
    found, held, zeros = [], where.shares > 0, np.zeros(where.shares.shape[1])
    along = np.abs(where.normals) < _ALIGNED
    for axis, chosen in ((0, along[:, 1]), (1, along[:, 0]), (None, ~along.any(axis=1))):
        for first in (0, 3):
            component = None if axis is None else first + axis
            if chosen.any() and component not in given:
                directions = np.zeros((chosen.sum(), 5))
                directions[:, first : first + 2] = where.normals[chosen]
                entities = np.flatnonzero(chosen)
                found.append(
                    Constraint(index, where, entities, held, directions, component, zeros, zeros)
                )
    return found


def _middle_layers(layout: Layout, layers: Array) -> Array:
    """Of each sublaminate among these layers, the layer that holds its mid-plane."""
    stack, middle = layout.stack, np.zeros_like(layers)
    for number in np.unique(stack.sublaminate):
        reached = np.cumsum(stack.thickness * layers * (stack.sublaminate == number), axis=1)
        zones = np.flatnonzero(reached[:, -1] > 0)
        middle[zones, (reached >= reached[:, -1:] * (0.5 - 1e-9)).argmax(axis=1)[zones]] = True
    return middle


def prescribed_size(model: Model) -> float:
    """The size of the first motion that the load factor scales: a lever's, else a support's.

    In space that is the length of a displacement or rotation, which no turn of the case changes.
    """
    if model.lever:
        return 1.0
    for support in model.supports:
        moved = {k: v for k, v in support.motions().items() if v and not support.constant}
        if moved:
            first = next(iter(moved))
            vector = [value for k, value in moved.items() if k // 3 == first // 3]
            return abs(moved[first]) if model.planform.in_plane else float(np.linalg.norm(vector))
    return 0.0
