"""The row of the curve at a state: load, displacement, areas and the balance of energy."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..discretise.constraints import prescribed_size
from ..equilibrium.equilibrium import Forces
from ..errors import InputError
from ..system.system import System

type Row = dict[str, float]

_SUMMED = ("dissipated_mode_I", "dissipated_mode_II", "delaminated_area", "broken_area")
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
    load_rate: Array


class EnergyBalance:
    """Accounts from one committed state to the next. docs/reference/outputs.md has the columns."""

    def __init__(self, system: System) -> None:
        self._system, layout = system, system.layout
        boundaries = layout.stack.boundaries
        self._areas = {k: f"delaminated_area_{b.name}" for k, b in enumerate(boundaries) if b.law}
        self._prescribed = prescribed_size(layout.model)
        own = [*system.supports.columns, *(probe.name for probe in layout.model.probes)]
        nonlinear = [] if system.constant_base else ["bifurcations"]
        self._columns = [*_COLUMNS, *nonlinear, *self._areas.values(), *own]
        name, count = Counter(self._columns).most_common(1)[0]
        if count > 1:
            raise InputError(
                f"probes: the curve has another column named {name!r}; rename the probe"
            )
        self.reset()

    def reset(self) -> None:
        """Start from the stress-free state."""
        system, interfaces = self._system, self._system.interfaces
        cracked = np.flatnonzero(interfaces.cracked)
        gains = np.outer(interfaces.pairs["area"][cracked], [0, 0, 1, 1])
        row = self._add(dict.fromkeys(self._columns, 0.0) | {"step": -1}, cracked, gains)
        no_force, zeros = np.zeros(system.sheets.owned), np.zeros(1)
        unexpanded = zeros, zeros
        self.origin = Origin(
            row, system.sheets.zeros(), no_force, unexpanded, 0.0, system.load_rate()
        )

    def row(self, forces: Forces, gains: Array, iterations: int) -> Row:
        """The row at u, which has these forces and these gains of its changed pairs."""
        system, row = self._system, self._add(self.origin.row, forces.changed, gains)
        row["strain_energy"] = system.strain_energy(forces.internal)
        row["dissipated_energy"] = row["dissipated_mode_I"] + row["dissipated_mode_II"]
        row = self.as_one_step(self.origin, row, forces)
        if row["step"] == 0 and not system.constant_base:
            # One straight step would not follow the ramp of the constant loads.
            row["external_work"] -= row["lost_energy"]
            row["lost_energy"] = 0.0
        row["displacement"], row["load"] = self._displacement(), self.load(forces)
        row |= {"factor": system.factor, "iterations": iterations}
        if system.supports.columns:
            reactions, u = system.reactions(forces.residual), system.u.x.array
            row |= system.supports.reactions(reactions, u, system.rigid_motions())
        return row | system.probes()

    def as_one_step(self, origin: Origin, row: Row, forces: Forces) -> Row:
        """The row at u, with the work and the loss of a straight step from `origin`."""
        system, sheets = self._system, self._system.sheets
        (thermal, strains), (old_thermal, old_strains) = system.expansion_terms(), origin.expansion
        # The trapezoidal rule, with the work that temperature and moisture do.
        work = origin.row["external_work"] + (
            sheets.dot(origin.gradient + self._gradient(forces), system.u.x.array - origin.u) / 2
            - sheets.total(float((thermal - old_thermal) @ (strains + old_strains))) / 2
            + (system.expansion.energy - origin.expansion_energy)
        )
        lost = work - row["strain_energy"] - row["dissipated_energy"]
        return row | {"step": origin.row["step"] + 1, "external_work": work, "lost_energy": lost}

    def load(self, forces: Forces) -> float:
        """With the displacement, it gives the work of what the load factor scales."""
        system = self._system
        if size := self._prescribed:
            return system.sheets.dot(forces.residual, system.motion) / size
        return system.factor * system.loads.reference

    def commit(self, row: Row, forces: Forces) -> None:
        """Count from this state on."""
        system = self._system
        expansion = system.expansion_terms(), system.expansion.energy
        u, gradient = system.u.x.array.copy(), self._gradient(forces)
        self.origin = Origin(row, u, gradient, *expansion, system.load_rate())

    def _displacement(self) -> float:
        system, origin, size = self._system, self.origin, self._system.loads.reference
        if self._prescribed or not size:
            return system.factor * (self._prescribed or 1.0)
        if system.constant_base or system.loads.follow:
            return system.swept_displacement() / size
        # A load that turns need have no potential, so its displacement adds up along the path.
        rate, step = origin.load_rate + system.load_rate(), system.u.x.array - origin.u
        return origin.row["displacement"] + system.sheets.dot(rate, step) / (2 * size)

    def _gradient(self, forces: Forces) -> Array:
        return forces.internal - self._system.expansion.force[: len(forces.internal)]

    def _add(self, row: Row, chosen: Array, gains: Array) -> Row:
        system = self._system
        boundary, count = system.interfaces.boundary[chosen], system.layout.stack.layers
        by_boundary = np.bincount(boundary, gains[:, 2], count)
        totals = system.sheets.total(np.concatenate([gains.sum(axis=0), by_boundary]))
        names = [*enumerate(_SUMMED), *((4 + k, name) for k, name in self._areas.items())]
        return row | {name: row[name] + float(totals[index]) for index, name in names}
