"""A rigid lever: the constraint that a weighted sum of deflections follows the load factor."""

import numpy as np

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..discretise.entity_sets import entity_set
from ..errors import InputError
from ..model.schedule import Schedule
from .cell_forces import mean_of
from .kinematics import Kinematics
from .term import Term

_DRIFT = 1e-6  # of the terms of its travel


class Lever(Term):
    """weights · (u − start) = rate × load factor. Arrays are local, and methods collective.

    Attributes:
        motion: Of the free dofs, for a unit of travel.
    """

    def __init__(self, sheets: Sheets, weights: Array, fixed: Array, rate: float = 1.0) -> None:
        self._sheets, self.weights, self.rate = sheets, weights, rate
        free = np.where(fixed, 0.0, weights)
        size = sheets.dot(free, free)
        if not size > 1e-12 * sheets.dot(weights, weights):
            raise InputError("lever: supports hold all its points; move it or remove them")
        self.motion = free / size

    def active_dofs(self) -> Array:
        return self.weights != 0

    def shortfall(self, step: Array, factor: float) -> Array:
        """What takes a step from the start to the travel of a load factor."""
        return (self.rate * factor - self._sheets.dot(self.weights, step)) * self.motion

    def is_kept(self, step: Array, factor: float, size: Array) -> bool:
        """Whether a step has that travel, but for the round-off in dof values of this size."""
        dot = self._sheets.dot
        drift = abs(dot(self.weights, step) - self.rate * factor)
        return drift <= _DRIFT * dot(abs(self.weights), size)

    def reaction(self, residual: Array) -> Array:
        """The part that it carries of a residual on the owned dofs."""
        return self._sheets.dot(residual, self.motion) * self.weights[: len(residual)]


def lever_of(
    sheets: Sheets, kinematics: Kinematics, schedule: Schedule, fixed: Array
) -> Lever | None:
    """That of a stage, if it has one."""
    if not (points := schedule.lever()):
        return None
    weights = sheets.zeros()
    for index, point in enumerate(points):
        where = entity_set(sheets.layout, f"lever.{index}", point.region, point.layer)
        weights += point.weight * kinematics.nodal_forces(mean_of(sheets, "lever", where, "w"))
    return Lever(sheets, weights, fixed, float(schedule.scales(points[0])))
