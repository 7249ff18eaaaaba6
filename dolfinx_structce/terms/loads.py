"""A model's loads, in groups that always have the same factor."""

import numpy as np

from ..arrays import Array
from ..elements.pairs import INTACT, WEIGHT
from ..elements.polynomials import CUBIC
from ..model.conditions import Load
from ..model.schedule import Levels, Schedule
from .cell_forces import CellForces, forces_of
from .curved_pressure import moved_to_curved_edges
from .interfaces import Interfaces
from .kinematics import Kinematics
from .term import Term


class Loads(Term):
    """A group is the loads that list the same stages, and are all constant or all scaled.

    Attributes:
        groups: The first load of each.
        levels: The factor on each.
        on_cells: Each load's forces, and its group.
        follow: Whether the forces change as cracks grow.
        turn: Whether one that acts turns with the surface, and so may have no potential.
    """

    def __init__(self, interfaces: Interfaces, kinematics: Kinematics, schedule: Schedule) -> None:
        self._interfaces, self._kinematics = interfaces, kinematics
        self._sheets = sheets = interfaces.sheets
        self._loads, self.in_kernels = schedule.model.loads, kinematics.finite
        self.groups = list({_key(load): load for load in self._loads[::-1]}.values())
        self._shares = np.array([schedule.shares(load) for load in self.groups]).reshape(-1, 4)
        self.levels = np.zeros(len(self.groups))
        self._steady_on_cells: list[tuple[CellForces, int]] = []
        self._steady = np.zeros((len(self.groups), len(sheets.zeros())))
        for index, load in enumerate(self._loads):
            if load.crack_pressure is None:
                parts = [forces := forces_of(sheets, f"loads.{index}", load)]
                if load.pressure is not None and not sheets.layout.surface.is_flat:
                    # As a part that keeps its direction, it leaves the pressure its potential.
                    moved = moved_to_curved_edges(sheets, forces.cells, forces.means)
                    parts.append(forces._replace(means=moved, turning=False))
                self._steady_on_cells += [(part, self.group_of(load)) for part in parts]
                self._steady[self.group_of(load)] += sum(map(kinematics.nodal_forces, parts))
        self.follow = any(load.crack_pressure is not None for load in self._loads)
        self._update()
        self.turn = any(each.turning and self._shares[k].any() for each, k in self.on_cells)

    def group_of(self, load: Load) -> int:
        """Its index in `groups`."""
        return [_key(first) for first in self.groups].index(_key(load))

    def levels_under(self, levels: Levels) -> Array:
        """The factor on each group."""
        return self._shares @ levels

    def apply(self, levels: Levels) -> None:
        self.levels[:] = self.levels_under(levels)

    def force(self) -> Array:
        return self.forces_at(self.levels)

    def forces_at(self, levels: Array) -> Array:
        """The nodal forces at u, with these factors on the groups. Collective."""
        return self._kinematics.load_forces(levels) if self.in_kernels else levels @ self._vectors

    def follow_history(self) -> None:
        """Let the pressure in cracks into the area that has delaminated by the last commit."""
        if self.follow:
            self._update()

    def _update(self) -> None:
        self._vectors, self.on_cells = self._steady.copy(), [*self._steady_on_cells]
        for load in self._loads:
            if load.crack_pressure is not None:
                forces = self._on_crack_faces(load.interface, load.crack_pressure)
                self.on_cells.append((forces, self.group_of(load)))
                self._vectors[self.group_of(load)] += self._kinematics.nodal_forces(forces)
        self._kinematics.set_loads(self.on_cells, self.levels)

    def _on_crack_faces(self, mark: int, pressure: float) -> CellForces:
        """The forces whose work is pressure × ∫ spent Δ_I dA on one interface."""
        interfaces = self._interfaces
        chosen = np.flatnonzero((interfaces.pairs["base"] != INTACT) & interfaces.pressed(mark))
        which, rows = interfaces.rule_rows(chosen)
        weights = (
            interfaces.points["spent"][interfaces.points_of(chosen)]
            * interfaces.rules[rows, WEIGHT]
        )
        means = np.column_stack(
            [
                np.bincount(which, weights * interfaces.rules[rows, k], len(chosen))
                for k in range(CUBIC)
            ]
        )
        cells, forces = interfaces.cells[chosen].ravel(), np.zeros((2 * len(chosen), 5))
        forces[:, 2] = pressure * np.outer(interfaces.pairs["area"][chosen], [-1, 1]).ravel()
        return CellForces(cells, means.repeat(2, axis=0), forces, np.zeros(len(cells)), True, True)


def _key(load: Load) -> tuple[bool, frozenset[str]]:
    return load.constant, frozenset(load.stages or ())
