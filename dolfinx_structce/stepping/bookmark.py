"""A committed state that later commits can be taken back to."""

from .stepper import Stepper


class Bookmark:
    """The stepper's last committed state."""

    def __init__(self, stepper: Stepper) -> None:
        self._stepper, self._state, self._rows = stepper, stepper.system.state(), stepper.rows
        self.origin, self._force_scale = stepper.balance.origin, stepper.equilibrium.force_scale

    def go_back(self) -> None:
        """Undo all commits since, or a reset. Collective."""
        self._stepper.equilibrium.force_scale = self._force_scale
        del self._rows[int(self.origin.row["step"]) + 1 :]
        self._stepper.restore(self._state, self._rows, self.origin.row)
