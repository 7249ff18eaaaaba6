"""A model's loads, lever and probes."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..discretise.entity_sets import EntitySet, point_set
from ..elements.pairs import INTACT, WEIGHT
from ..elements.polynomials import CUBIC
from .cell_forces import CellForces, forces_of, mean_of
from .curved_pressure import moved_to_curved_edges
from .interfaces import Interfaces


class Loads:
    """At small rotations, the nodal forces are constant + load factor × rate.

    Attributes:
        on_cells: Each load's forces, and whether the load factor scales them.
        probe_forces: By name, the forces whose work each probe reports.
        reference: The size of the first load that the load factor scales, or 0.
        lever: c in the constraint c·u = load factor, or None.
        follow: Whether the forces change as cracks grow.
    """

    def __init__(
        self,
        interfaces: Interfaces,
        lever: list[tuple[EntitySet, float]],
        nodal: Callable[[CellForces], Array],
    ) -> None:
        self._interfaces, self._nodal = interfaces, nodal
        self._sheets = sheets = interfaces.sheets
        layout, model = sheets.layout, sheets.layout.model
        self._steady_on_cells: list[tuple[CellForces, bool]] = []
        self._steady = np.array([sheets.zeros(), sheets.zeros()])
        sizes = []
        for index, load in enumerate(model.loads):
            if load.crack_pressure is None:
                forces, size = forces_of(sheets, f"loads.{index}", load)
                parts = [forces]
                if load.pressure is not None and not layout.surface.is_flat:
                    # As a part that keeps its direction, it leaves the pressure its potential.
                    moved = moved_to_curved_edges(sheets, forces.cells, forces.means)
                    parts.append(forces._replace(means=moved, turning=False))
                self._steady_on_cells += [(part, not load.constant) for part in parts]
                self._steady[int(not load.constant)] += sum(map(nodal, parts))
            else:
                size = abs(load.crack_pressure)
            sizes.append(0.0 if load.constant else size)
        self.reference = next(filter(None, sizes), 0.0)
        self.follow = any(load.crack_pressure is not None for load in model.loads)
        means = [weight * nodal(mean_of(sheets, "lever", where, "w")) for where, weight in lever]
        self.lever = np.sum(means, axis=0) if means else None
        self.probe_forces = {
            probe.name: mean_of(
                sheets,
                f"probes.{index}",
                point_set(layout, f"probes.{index}", probe.point, probe.layer),
                probe.quantity,
            )
            for index, probe in enumerate(model.probes)
        }
        self._probes = {name: nodal(forces) for name, forces in self.probe_forces.items()}
        self.update()

    def update(self) -> None:
        """Let the pressure in cracks into the area that has delaminated by the last commit."""
        vectors, self.on_cells = self._steady.copy(), [*self._steady_on_cells]
        for load in self._sheets.layout.model.loads:
            if load.crack_pressure is not None:
                forces = self._on_crack_faces(load.interface, load.crack_pressure)
                self.on_cells.append((forces, not load.constant))
                vectors[int(not load.constant)] += self._nodal(forces)
        self.constant, self.rate = vectors

    def probes(self, u: Array) -> dict[str, float]:
        """The probes' columns."""
        return {name: self._sheets.dot(weights, u) for name, weights in self._probes.items()}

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
