"""Where, and at what load, a part with no flaw first passes its interlaminar strength."""

from typing import Any

import numpy as np

from ..mesh.cells import place
from ..post.interlaminar.strength import Hotspot, Strength, ply_boundaries
from .fronts.onset import Criterion, Onsets
from .simulation import Simulation

_NAME = "damage"
_NOTABLY = 1.05
_LIMITS = (
    "Free edges, folds, ply drops, supports and concentrated loads are not judged, and may fail "
    "first: assess a pre-crack there."
)


class FirstDamage:
    """Methods are collective.

    Attributes:
        criteria: For `Onsets`. There is none if no boundary can be judged.
    """

    def __init__(self, simulation: Simulation) -> None:
        self._stepper, recovery = simulation.stepper, simulation.strength.recovery
        self._strength, self._boundaries = Strength(recovery), ply_boundaries(recovery)
        self._seen: dict[float, tuple[dict[str, float], Hotspot, Hotspot]] = {}
        judged = self._strength.hotspot(recovery.stresses(), self._boundaries)
        self.criteria: dict[str, Criterion] = {_NAME: self._effort} if judged else {}

    def result(self, onsets: Onsets) -> tuple[dict[str, Any] | None, str]:
        """The state, place and stresses of first damage if there is any, and the same in words."""
        if not self.criteria:
            return None, f"First damage was not sought: {self._obstacle()}."
        if (factor := onsets.found.get(_NAME)) is None:
            end = f", where the search ended: {onsets.failure}" if onsets.failure else ""
            return None, (
                "The interlaminar stresses stay below the strength up to factor "
                f"{onsets.searched:.4g}{end}. {_LIMITS}"
            )
        state, spot, worst = self._seen[min(self._seen, key=lambda solved: abs(solved - factor))]
        # A factor that was not solved for is a multiple of a linear state.
        scale = 1.0 if state["factor"] == factor else factor / state["factor"]
        boundary = spot.boundary
        peel, *shear = (scale * stress for stress in spot.stress)
        found = {
            **{name: scale * state[name] for name in ("factor", "displacement", "load")},
            **dict(zip("xyz", spot.point, strict=True)),
            "ply_below": boundary.ply,
            "interface": boundary.interface or None,
            **dict(zip(("normal", "shear_x", "shear_y"), (peel, *shear), strict=True)),
            "tauI": boundary.law.tauI,
            "tauII": boundary.law.tauII,
            "worst_unjudged": scale * worst.effort if worst.effort > spot.effort else None,
        }
        beyond = ""
        if worst.effort > _NOTABLY * spot.effort:
            beyond = (
                f" This mesh has {scale * worst.effort:.3g} times the strength in such a place, "
                f"above ply {worst.boundary.ply} at {_place(worst)}."
            )
        mark = f" (interface {boundary.interface})" if boundary.interface else ""
        return found, (
            f"First damage at factor {factor:.4g}, above ply {boundary.ply}{mark} at "
            f"{_place(spot)}: {peel:.3g} MPa of peel and "
            f"{np.linalg.norm(shear):.3g} MPa of shear, against tauI = {boundary.law.tauI:g} and "
            f"tauII = {boundary.law.tauII:g} MPa. {_LIMITS}{beyond}"
        )

    def _effort(self) -> float:
        state, stresses = self._stepper.state(), self._strength.recovery.stresses()
        spot = self._strength.hotspot(stresses, self._boundaries)
        worst = self._strength.hotspot(stresses, self._boundaries, everywhere=True)
        assert spot is not None and worst is not None
        self._seen[state["factor"]] = dict(state), spot, worst
        return spot.effort

    def _obstacle(self) -> str:
        laminate = self._stepper.system.layout.model.laminate
        if self._boundaries:
            return (
                "every cell is too near a support, a concentrated load, a fold or a ply drop; "
                "refine the mesh, unless the part is about as small as it is thick"
            )
        if laminate.ply_interface is None and len(laminate.plies) > 1:
            return "the plies' boundaries have no strength; give laminate.ply_interface a law"
        return "no ply lies on another"


def _place(spot: Hotspot) -> str:
    return place(np.round(spot.point, 3) + 0.0)
