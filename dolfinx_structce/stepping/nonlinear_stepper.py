"""The steps of a run at finite rotations."""

from contextlib import AbstractContextManager, nullcontext

from ..arrays import Array
from ..curve import Row
from ..equilibrium.continuation import Continuation
from ..equilibrium.equilibrium import Forces
from ..equilibrium.nonlinear_newton import LONGEST_TURN, NonlinearNewton, Unstable
from ..linalg.petsc_options import PetscOptions
from ..model.options import SolverOptions
from ..system.state import State
from ..system.system import System
from .stepper import LONGEST_EXTRAPOLATION, Stepper


class NonlinearStepper(Stepper):
    """Every state that `attempt` gives is stable while its damage is held.

    Attributes:
        unstable: Whether arc-length control has committed one that is not; None if unknown.
    """

    newton_class = NonlinearNewton
    newton: NonlinearNewton

    def __init__(self, system: System, options: SolverOptions, petsc: PetscOptions) -> None:
        super().__init__(system, options, petsc)
        self.continuation = Continuation(system, self.equilibrium, self.newton)
        self.equilibrium.on_forget.append(self.continuation.stability.forget)
        self.unstable: bool | None = False

    def attempt(self, factor: float, pause: bool = False) -> Row:
        system, continuation = self.system, self.continuation
        with self._trial():
            if not self.has_started:
                return self._assess(self._ramp(factor))
            if factor == (start := self.factor):  # only what Python has added changes
                return self._assess(
                    continuation.follow(lambda _: system.set_factor(factor), 0, 1, False)
                )
            if continuation.critical is None and self._predict(factor):
                try:
                    rough = continuation.is_rough(system.u.x.array - system.committed)
                    return self._assess(continuation.solve_stable(rough, start, factor))
                except Unstable:
                    system.u.x.array[:] = system.committed
            forces = continuation.follow(system.set_factor, start, factor, pause)
            if continuation.before_growth is not None and system.factor == factor:
                self.elastic_load = self.balance.load(continuation.before_growth)
            return self._assess(forces)

    def attempt_dissipation(self, energy: float) -> Row:
        """As at small rotations, but it does not step past a point where the part buckles."""
        row = super().attempt_dissipation(energy)
        if self.unstable is False and not self.continuation.stability.holds_with_contact():
            self.roll_back()
            raise Unstable("the part buckles or snaps")
        return row

    def attempt_arc(self, share: float, mode: Array | None) -> Row:
        """Solve in the plane normal to a share of the last step, or of a mode."""
        system = self.system
        direction = system.committed - system.previous if mode is None else mode
        with self._trial(), self._across(direction):
            if mode is None:
                self._extrapolate(share, self.factor + share * self.last_step.change("factor"))
            else:
                system.set_factor(self.factor)
                self.newton.set_guess(system.committed, share * mode)
            return self._assess(self.equilibrium.solve())

    def attempt_start(self, release: bool = False) -> Row:
        with self._trial():
            return self._assess(self._ramp(0.0, release))

    @property
    def is_unstable(self) -> bool:
        return bool(self.unstable)

    def restore(self, state: State, rows: list[Row], origin: Row | None = None) -> None:
        super().restore(state, rows, origin)
        self.unstable, self.continuation.critical = None, None
        self.continuation.stability.reset()

    def reset(self) -> None:
        super().reset()
        self.unstable, self.continuation.critical = False, None
        self.continuation.stability.reset()

    def _across(self, direction: Array) -> AbstractContextManager[None]:
        normal, translations = self.system.sheets.zeros(), self.system.modal.vertices.dofs[:, :3]
        normal[translations] = direction[translations]
        return self.newton.across(normal)

    def _solve_from_guess(self, unstable: bool) -> Forces:
        system, u = self.system, self.system.u.x.array
        self.newton.set_guess(u.copy(), system.sheets.zeros())
        with self._across(system.committed - self.system.previous) if unstable else nullcontext():
            return self.equilibrium.solve()

    def _settle(self, forces: Forces, row: Row) -> None:
        super()._settle(forces, row)
        self.system.rebase()

    def _ramp(self, factor: float, release: bool = False) -> Forces:
        """From the stage's start, with what is constant applied by degrees too."""

        def apply(share: float) -> None:
            self.system.ramp, self.system.unreleased = share, 1 - release * share
            self.system.set_factor(share * factor)

        try:
            return self.continuation.follow(apply, 0.0, 1.0, False, self.options.max_cuts)
        finally:
            self.system.ramp = 1.0

    def _assess(self, forces: Forces) -> Row:
        self.system.modal.check_rotations()
        row = super()._assess(forces)
        row["bifurcations"] += self.continuation.bifurcations
        self.continuation.bifurcations = 0
        return row

    def _predict(self, factor: float) -> bool:
        if (share := self._share_of_last_step(factor)) is None:
            return False
        system, step = self.system, self.last_step
        scale = step.fractured if self._is_growing() else abs(step.change("external_work"))
        smooth = abs(step.change("lost_energy")) < 0.05 * scale and not step.is_jump
        turn = share * system.modal.vertices.largest_angle(system.committed - self.system.previous)
        if not (0 < share <= LONGEST_EXTRAPOLATION and smooth and turn <= LONGEST_TURN):
            return False
        self._extrapolate(share, factor)
        return True

    def _extrapolate(self, share: float, factor: float) -> None:
        super()._extrapolate(share, factor)
        start, u = self.system.committed, self.system.u.x.array
        self.newton.set_guess(start, u - start, start - self.system.previous, share)
