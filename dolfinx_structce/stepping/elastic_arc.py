"""Arc-length steps through elastic limit points, where no dissipation orders the path.

A step goes on as the last one went, and ends in the plane normal to it (Riks). At a bifurcation it
goes along the buckling mode instead.
"""

from collections.abc import Callable

from ..arrays import Array
from ..equilibrium.continuation import CLOSE, Continuation
from ..equilibrium.nonlinear_newton import LONGEST_TURN
from ..errors import ConvergenceError
from .energy_balance import Row
from .stepping import REJECT, work_error

_HALVINGS = 12
_DISSIPATION = 0.04  # of the stored energy: a step that dissipates more is left to that control

type Attempt = Callable[[float, Array | None], Row]


class ElasticArc:
    """Takes over from steps of the load factor at a critical point, until the path is stable again.

    `attempt(share, mode)` finds a trial state, at a share of the last step or of a mode.

    Attributes:
        unstable: Whether the committed state is, or None if that is not known.
    """

    def __init__(self, continuation: Continuation, attempt: Attempt) -> None:
        self._continuation, self._attempt = continuation, attempt
        self.unstable: bool | None = False
        self._share, self._branched = 1.0, False

    def step(self, last: Row, target: float, turn: float, flat: bool) -> Row | None:
        """A trial state, or None if a step of the load factor is due.

        `turn` is the last step's, and `flat` whether that step hardly changed the load factor.
        """
        continuation, critical = self._continuation, self._continuation.critical
        if self.unstable is None:
            self.unstable = not continuation.stability.holds_with_contact()
        if critical is None and not (self.unstable or flat):
            self._share, self._branched = 1.0, False
            return None
        row = self._shortened(last, target, min(self._share, LONGEST_TURN / (turn or 1e-300)), None)
        if row is None:
            return None
        falls = (row["factor"] - last["factor"]) / target < 0
        if critical is None and not (self.unstable or falls):
            return row if continuation.stability.holds() else None
        if self._branched and not falls:
            return None  # it has met the path that it left, and would go round its mirror image
        if critical is None or falls:
            stable, continuation.critical = continuation.stability.holds_with_contact(), None
        elif (stable := continuation.stability.holds()) and abs(row["factor"]) > abs(critical):
            continuation.critical = None
        elif not stable and abs(row["factor"]) > (1 + 2 * CLOSE) * abs(critical):
            return self._branch(last, target)
        self.unstable = not stable
        return row

    def _branch(self, last: Row, target: float) -> Row | None:
        """The load still rises on a path that is no longer stable, so another one branches off."""
        continuation = self._continuation
        mode = continuation.stability.mode_to_branch()
        row = None if mode is None else self._shortened(last, target, 1.0, mode)
        self.unstable = False
        if row is not None:
            continuation.critical = None
            self.unstable = not continuation.stability.holds_with_contact()
            self._branched = True
            row["bifurcations"] += 1
        return row

    def _shortened(self, last: Row, target: float, share: float, mode: Array | None) -> Row | None:
        for _ in range(_HALVINGS):
            try:
                row = self._attempt(share, mode)
            except ConvergenceError:
                pass
            else:
                dissipated = row["dissipated_energy"] - last["dissipated_energy"]
                error = max(
                    work_error(last, row), dissipated / (_DISSIPATION * last["strain_energy"])
                )
                near = abs(row["factor"] - last["factor"]) < 0.1 * max(
                    abs(last["factor"]), abs(target)
                )
                if error <= REJECT and near and row["factor"] / target <= 1:
                    self._share = min(2.0, 1 / max(error, 0.1) ** 0.5)
                    return row
            share /= 2
        return None
