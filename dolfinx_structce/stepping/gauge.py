"""The `load` and `displacement` of the curve in one stage. Their product is work."""

import numpy as np

from ..arrays import Array
from ..curve import Row
from ..model.conditions import Load
from ..model.lead import lead_of
from ..system.system import System


class Gauge:
    """Measures what the stage's `lead` does. Methods are collective.

    Attributes:
        first_step: That of the first row of the curve which this stage continues.
        factor_before: The load factor that would have taken the lead to the stage's start.
    """

    def __init__(self, system: System, rows: list[Row]) -> None:
        self._system, schedule = system, system.schedule
        self.lead = lead = lead_of(schedule)
        self.first_step, self.factor_before = schedule.first_step, 0.0
        if lead is None:
            return
        self._is_own, its_stage = lead.stage == schedule.index, schedule.stage(lead.stage)
        self.first_step = schedule.stage(lead.chain()[0].stage).first_step
        self._continues = self.first_step < schedule.first_step
        start = rows[schedule.first_step - 1] if self._continues and rows else {}
        self._start = start.get("displacement", 0.0)
        if self._is_own:
            self.factor_before = (
                self._start if lead.is_motion else start.get("load", 0.0)
            ) / lead.size
        if lead.is_motion:
            self._motion = system.motion if self._is_own else system.motion_in(its_stage)
        else:
            self._pattern = np.array(
                [its_stage.scales(load) for load in system.loads.groups], float
            )

    def load(self, residual: Array) -> float:
        """At u, which has this residual."""
        system, lead = self._system, self.lead
        if lead is None:
            return 0.0
        if not lead.is_motion:
            sizes = {e.item: e.size for e in lead.chain() if isinstance(e.item, Load)}
            return sum(system.level_of(load) * size for load, size in sizes.items())
        if system.releases is not None and not self._is_own:
            residual = residual + (system.releases.force() + system.sheets.zeros())[: len(residual)]
        return system.sheets.dot(residual, self._motion) / lead.size

    def displacement(self, row: Row, u: Array, forces: Array | None) -> float:
        """At u, from the committed row, dof values and `turning_forces`."""
        system, lead, dot = self._system, self.lead, self._system.sheets.dot
        if lead is None:
            return system.factor
        if lead.is_motion and self._is_own:
            return self._start + system.factor * lead.size
        if lead.is_motion:  # it moves only where its supports have let go
            free, moved = np.where(system.fixed, 0.0, self._motion), system.u.x.array
            along = dot(free, moved - system.supports.start) / (dot(free, free) or 1.0)
            return self._start + along * lead.size
        if forces is None or (0 <= row["step"] < self.first_step):
            return self._swept() / lead.size
        # A load that turns need have no potential, so its displacement adds up along the path.
        mean = (forces + system.loads.forces_at(self._pattern)) / 2
        return row["displacement"] + dot(mean, system.u.x.array - u) / lead.size

    def turning_forces(self) -> Array | None:
        """The lead's nodal forces at u, if its displacement depends on the path."""
        system, lead = self._system, self.lead
        adds_up = lead and not lead.is_motion and system.finite and not system.loads.follow
        return system.loads.forces_at(self._pattern) if adds_up else None

    def _swept(self) -> float:
        """The work of the lead's group of loads on the straight way from the unloaded state."""
        system, u = self._system, self._system.u.x.array
        if not system.finite:
            return system.sheets.dot(system.loads.forces_at(self._pattern), u)
        end, work = u.copy(), 0.0
        for gauss in (-(3**-0.5), 3**-0.5):  # exact for the volume under a faceted surface
            u[:] = (1 + gauss) / 2 * end
            work += system.sheets.dot(system.loads.forces_at(self._pattern), end) / 2
        u[:] = end
        return work
