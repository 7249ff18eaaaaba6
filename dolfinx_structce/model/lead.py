"""The condition whose load and displacement the curve shows in a stage."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .conditions import LeverPoint, Load, Support
from .schedule import Schedule

type Driver = LeverPoint | Support | Load


class Lead(NamedTuple):
    """The first condition that a load factor scales: the lever, else a support, else a load.

    A stage that scales none keeps the lead of the stage before. One whose lead is a multiple of
    that one, in the same place, continues its curve.

    Attributes:
        stage: The index of the stage that scales it.
        size: Of its value, which is negative if it goes against the curve that it continues.
        earlier: The lead that it continues.
    """

    item: Driver
    stage: int
    size: float
    earlier: "Lead | None" = None

    @property
    def is_motion(self) -> bool:
        """Whether the displacement is prescribed, and not the load."""
        return not isinstance(self.item, Load)

    def chain(self) -> list["Lead"]:
        """All leads of its curve, from the first."""
        return [*(self.earlier.chain() if self.earlier else ()), self]


def lead_of(schedule: Schedule) -> Lead | None:
    """None until a load factor scales more than the environment."""
    model = schedule.model
    before = lead_of(schedule.stage(schedule.index - 1)) if schedule.index else None
    items: list[Driver] = [*model.lever, *model.supports, *model.loads]
    item = next((item for item in items if schedule.scales(item) and _values(item).any()), None)
    if item is None:
        return before
    lead = Lead(item, schedule.index, _size(item, model.planform.in_plane))
    if before and (sense := _sense(before.item, item)):
        return lead._replace(size=lead.size * sense * np.sign(before.size), earlier=before)
    return lead


def _values(item: Driver) -> Array:
    if isinstance(item, LeverPoint):
        return np.ones(1)
    if isinstance(item, Support):
        return np.array([item.motions().get(component, 0.0) for component in range(6)])
    values = np.atleast_1d(getattr(item, item.kind))
    return np.pad(values, (0, 3 - len(values)))


def _size(item: Driver, in_plane: bool) -> float:
    """In space it is the length of a displacement or rotation, which no turn of a case changes."""
    values = _values(item)
    if not isinstance(item, Support):
        return float(np.linalg.norm(values))
    first = next(component for component, value in item.motions().items() if value)
    return float(np.linalg.norm(values[first] if in_plane else values.reshape(2, 3)[first // 3]))


def _sense(before: Driver, after: Driver) -> float:
    """The sign of the one as a multiple of the other, or 0 if it is none."""
    places = [
        (
            type(item),
            item.region,
            item.layer,
            isinstance(item, Load) and (item.kind, item.interface),
        )
        for item in (before, after)
    ]
    if places[0] != places[1]:
        return 0.0
    a, b = (_values(item) / np.linalg.norm(_values(item)) for item in (before, after))
    return float(np.sign(a @ b)) if abs(a @ b) > 1 - 1e-9 else 0.0
