"""The forces that supports or a lever exerted when they let go, and that fade within a stage."""

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..model.schedule import Levels
from .term import Term


class ReleasedForces(Term):
    """They keep their directions.

    Attributes:
        at_start: Local, and all of them.
    """

    def __init__(self, sheets: Sheets) -> None:
        self.at_start, self._share = sheets.zeros(), 1.0

    def apply(self, levels: Levels) -> None:
        self._share = levels.fading

    def force(self) -> Array | float:
        return self._share * self.at_start if self._share else 0.0

    def nodal_history(self) -> dict[str, Array]:
        return {"released_forces": self.at_start}
