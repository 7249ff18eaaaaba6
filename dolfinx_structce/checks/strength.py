"""Did a boundary that was not allowed to fail pass its strength during a run?"""

from functools import cached_property

import numpy as np

from ..curve import Row, Step
from ..findings import Code, Finding
from ..mesh.cells import place
from ..post.interlaminar.recovery import Recovery
from ..post.interlaminar.strength import Hotspot, Strength, has_bonded_boundaries, ply_boundaries
from ..system.system import System

_CODE = Code.INTERLAMINAR_STRENGTH_EXCEEDED
_MOST_GROWTH, _LEAST_GROWTH = 4.0, 1.01  # of the loads from one judged state to the next
_MOST_STEPS = 32  # between judged states while cracks grow, which moves the stresses


class StrengthWatch:
    """Warns once for each loading. Methods are collective, and u must be the committed state.

    Judging every step would cost a small model a third of its time. A state is judged once the
    loads have grown by the square root of the margin that the last judged one had.

    Attributes:
        found: The finding, once a state has deserved one.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self.begin(anew=True)

    @cached_property
    def recovery(self) -> Recovery:
        """The system's, made when it is first needed."""
        return Recovery(self._system)

    def follow(self, system: System) -> None:
        """Go on with the same model on another mesh."""
        self._system = system
        for name in ("recovery", "_strength"):
            vars(self).pop(name, None)

    def begin(self, anew: bool) -> None:
        """Start a loading, from the unloaded part or from where another has ended."""
        if anew:
            self.found: Finding | None = None
        self._judged: Row | None = None
        self._start: Row | None = None
        self._effort, self._warned = 0.0, False

    def next_stage(self) -> None:
        """Count the growth of the loads anew."""
        self._judged = self._start = None

    def resume(self, earlier: list[Finding]) -> None:
        """Go on from a checkpoint. `earlier` are the findings on the states that it has left."""
        self.found = next((each for each in earlier if each.code is _CODE), None)

    def see(self, row: Row, last: bool = False) -> None:
        """Judge the committed state if it is due, and warn."""
        self._start = self._start or row
        if row is not self._judged and (last or self._is_due(row)):
            self._judge(row)
        if self.found and not self._warned:
            self._warned = True
            self.found.warn()

    @cached_property
    def _strength(self) -> Strength:
        return Strength(self.recovery)

    def _is_due(self, row: Row) -> bool:
        judged, start = self._judged, self._start
        if judged is None or start is None or row["factor"] * judged["factor"] <= 0:
            return True
        cracked = Step(judged, row).fractured > 0
        if cracked and row["step"] - judged["step"] >= _MOST_STEPS * (1 - self._effort):
            return True
        allowed = np.clip(max(self._effort, 1e-9) ** -0.5, _LEAST_GROWTH, _MOST_GROWTH)
        return any(
            abs(row[key] - start[key]) > allowed**power * abs(judged[key] - start[key])
            for key, power in (("load", 1), ("strain_energy", 2))
        )

    def _judge(self, row: Row) -> None:
        self._judged = row
        if self.found or not row["strain_energy"] or not has_bonded_boundaries(self._system):
            return
        bonded = [boundary for boundary in ply_boundaries(self.recovery) if not boundary.can_fail]
        spot = self._strength.hotspot(self.recovery.stresses(), bonded)
        self._effort = spot.effort if spot else 0.0
        if spot and spot.effort > 1:
            self.found = _finding(spot, f"{row['factor']:.4g}{self._system.schedule.label}")


def _finding(spot: Hotspot, factor: str) -> Finding:
    law, ply, (peel, *shear) = spot.boundary.law, spot.boundary.ply, spot.stress
    return Finding(
        _CODE,
        f"laminate: between plies, above ply {ply} at {place(np.array(spot.point))}, "
        f"the stresses reached {spot.effort:.3g} times the strength at load factor {factor}: "
        f"{peel:.3g} MPa of peel and {np.linalg.norm(shear):.3g} MPa of shear, "
        f"against tauI = {law.tauI:g} and tauII = "
        f"{law.tauII:g} MPa of laminate.ply_interface (by default the first interface's law). That "
        "boundary cannot fail in this model, so the part may be weaker than the results say.",
        place="laminate",
        cure='Put a // mark there, or set model.layers = "plies"',
    )
