"""What each support holds: components of the nodes of some layers. The same on every rank."""

from dataclasses import dataclass

import numpy as np

from ..elements.compiling import Array
from ..model.conditions import COMPONENTS, Support
from ..model.model import Model
from .layout import Layout
from .places import Place, place

_ALIGNED = 1e-9


@dataclass(frozen=True)
class Hold:
    """direction · (u, v, w, ∂x w, ∂y w) = value, on some entities of a place.

    `component` is None where the direction is oblique. `layers` is (zones, layers), true if held.
    """

    support: int
    place: Place
    entities: Array
    layers: Array
    directions: Array
    component: int | None
    value: float


def holds(layout: Layout) -> list[Hold]:
    """The holds of all supports of the model."""
    found = []
    for index, support in enumerate(layout.model.supports):
        where = place(layout, f"supports.{index}", support.region, support.layer)
        every, layers = np.arange(len(where.triangles)), where.shares > 0
        values = _values(support)
        turns = support.type != "symmetry" and not {3, 4} & set(values)
        for component, value in values.items():
            # Pinning two shells of a sublaminate in the plane would also clamp it.
            pinned = component < 2 and value == 0 and turns
            held = _middle_layers(layout, layers) if pinned else layers
            directions = np.tile(np.eye(5)[component], (len(every), 1))
            found.append(Hold(index, where, every, held, directions, component, value))
        if support.type == "symmetry":
            found += _mirror(index, where, values)
    return found


def _values(support: Support) -> dict[int, float]:
    zeros = {"clamped": range(5), "simply_supported": [2]}.get(support.type or "", [])
    given = {k: getattr(support, name) for k, name in enumerate(COMPONENTS)}
    return dict.fromkeys(zeros, 0.0) | {k: value for k, value in given.items() if value is not None}


def _mirror(index: int, where: Place, given: dict[int, float]) -> list[Hold]:
    """No displacement and no slope across the edges."""
    assert where.normals is not None
    found = []
    along = np.abs(where.normals) < _ALIGNED
    for axis, chosen in ((0, along[:, 1]), (1, along[:, 0]), (None, ~along.any(axis=1))):
        for first in (0, 3):
            component = None if axis is None else first + axis
            if chosen.any() and component not in given:
                directions = np.zeros((chosen.sum(), 5))
                directions[:, first : first + 2] = where.normals[chosen]
                entities = np.flatnonzero(chosen)
                found.append(
                    Hold(index, where, entities, where.shares > 0, directions, component, 0)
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
    """The size of the first motion that the load factor scales: a lever's, else a support's."""
    values = (abs(v) for s in model.supports if not s.constant for v in _values(s).values())
    return 1.0 if model.lever else next(filter(None, values), 0.0)
