"""The row of the curve at a state: load, displacement, areas and the balance of energy."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..curve import Row
from ..discretise.entity_sets import point_set
from ..elements.point_law import DISSIPATED, GAINS
from ..equilibrium.equilibrium import Forces
from ..errors import InputError
from ..system.system import System
from ..terms.cell_forces import mean_of
from .gauge import Gauge

_COLUMNS = (
    "step",
    "displacement",
    "load",
    "delaminated_area",
    "external_work",
    "strain_energy",
    "dissipated_energy",
    "dissipated_mode_I",
    "dissipated_mode_II",
    "lost_energy",
    "broken_area",
    "factor",
    "iterations",
)


class Origin(NamedTuple):
    """A committed state from which work is counted. The forces are on the owned dofs."""

    row: Row
    u: Array
    gradient: Array
    expansion: tuple[Array, Array]
    expansion_energy: float
    turning_forces: Array | None


class EnergyBalance:
    """Accounts from one committed state to the next. docs/reference/outputs.md has the columns."""

    def __init__(self, system: System) -> None:
        self._system, model = system, system.layout.model
        boundaries, self._names = system.layout.stack.boundaries, [p.name for p in model.probes]
        self._areas = {k: f"delaminated_area_{b.name}" for k, b in enumerate(boundaries) if b.law}
        # A case from before there were stages may have a probe of that name.
        self._has_stage = bool(model.stages) or "stage" not in self._names
        self.reset()

    def _columns(self) -> list[str]:
        system = self._system
        columns = [*_COLUMNS, *["bifurcations"] * system.finite, *self._areas.values()]
        columns += [column for term in system.terms for column in term.columns]
        columns += [*self._names, *["stage"] * self._has_stage]
        name, count = Counter(columns).most_common(1)[0]
        if count > 1:
            raise InputError(
                f"probes: the curve has another column named {name!r}; rename the probe"
            )
        return columns

    def reset(self) -> None:
        """Start from the stress-free state."""
        system, interfaces = self._system, self._system.interfaces
        self.follow_stage([])
        cracked = np.flatnonzero(interfaces.cracked)
        gains = np.outer(
            interfaces.pairs["area"][cracked], [name.endswith("area") for name in GAINS]
        )
        row = self._add(dict.fromkeys(self._columns(), 0.0) | {"step": -1}, cracked, gains)
        no_force, unexpanded = np.zeros(system.sheets.owned), (np.zeros(1), np.zeros(1))
        self.origin = Origin(
            row, system.sheets.zeros(), no_force, unexpanded, 0.0, self.gauge.turning_forces()
        )

    def follow_stage(self, rows: list[Row]) -> None:
        """Measure in the system's present stage, which follows these rows."""
        system = self._system
        self.gauge, self._probes = Gauge(system, rows), {}
        for index, probe in enumerate(system.layout.model.probes):
            where = point_set(system.layout, key := f"probes.{index}", probe.point, probe.layer)
            forces = mean_of(system.sheets, key, where, probe.quantity)
            self._probes[probe.name] = system.kinematics.probe(forces)

    def row(self, forces: Forces, gains: Array, iterations: int) -> Row:
        """The row at u, which has these forces and these gains of its changed pairs."""
        system, origin = self._system, self.origin
        row = self._add(origin.row, forces.changed, gains)
        row["strain_energy"] = system.strain_energy(forces.internal)
        row["dissipated_energy"] = sum(row.get(GAINS[k], 0.0) for k in DISSIPATED)
        row = self.as_one_step(origin, row, forces)
        if row["step"] == system.schedule.first_step and system.finite:
            # One straight step would not follow the ramp of the constant loads.
            row["external_work"] -= row["lost_energy"] - origin.row["lost_energy"]
            row["lost_energy"] = origin.row["lost_energy"]
        row["displacement"] = self.gauge.displacement(origin.row, origin.u, origin.turning_forces)
        row |= {"load": self.load(forces), "factor": system.factor, "iterations": iterations}
        row |= system.reactions(forces.residual) | {k: probe() for k, probe in self._probes.items()}
        return row | ({"stage": system.schedule.index + 1} if self._has_stage else {})

    def as_one_step(self, origin: Origin, row: Row, forces: Forces) -> Row:
        """The row at u, with the work and the loss of a straight step from `origin`."""
        system, sheets = self._system, self._system.sheets
        (thermal, strains), (old_thermal, old_strains) = self._expansion(), origin.expansion
        # The trapezoidal rule, with the work that temperature and moisture do.
        work = origin.row["external_work"] + (
            sheets.dot(origin.gradient + self._gradient(forces), system.u.x.array - origin.u) / 2
            - sheets.total(float((thermal - old_thermal) @ (strains + old_strains))) / 2
            + (system.expansion.energy - origin.expansion_energy)
        )
        lost = work - row["strain_energy"] - row["dissipated_energy"]
        return row | {"step": origin.row["step"] + 1, "external_work": work, "lost_energy": lost}

    def load(self, forces: Forces) -> float:
        """That of the curve, at u."""
        return self.gauge.load(forces.residual)

    def commit(self, row: Row, forces: Forces) -> None:
        """Count from this state on."""
        system = self._system
        expansion = self._expansion(), system.expansion.energy
        u, gradient = system.u.x.array.copy(), self._gradient(forces)
        self.origin = Origin(row, u, gradient, *expansion, self.gauge.turning_forces())

    def _expansion(self) -> tuple[Array, Array]:
        """This rank's forces of free expansion, and the deformations on which they work."""
        system, u, owned = self._system, self._system.u.x.array, self._system.sheets.owned
        if not system.finite:
            return system.expansion.forces[:owned].copy(), u[:owned].copy()
        elements = system.modal.elements
        return elements.cells["expansion"].flatten(), elements.modes(u).ravel()

    def _gradient(self, forces: Forces) -> Array:
        return forces.internal - self._system.expansion.forces[: len(forces.internal)]

    def _add(self, row: Row, chosen: Array, gains: Array) -> Row:
        system = self._system
        boundary, count = system.interfaces.boundary[chosen], system.layout.stack.layers
        by_boundary = np.bincount(boundary, gains[:, GAINS.index("delaminated_area")], count)
        totals = system.sheets.total(np.concatenate([gains.sum(axis=0), by_boundary]))
        names = [*enumerate(GAINS), *((len(GAINS) + k, name) for k, name in self._areas.items())]
        return row | {name: row[name] + float(totals[k]) for k, name in names if name in row}
