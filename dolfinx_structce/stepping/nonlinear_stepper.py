"""The steps of a run at finite rotations."""

from contextlib import AbstractContextManager, nullcontext

from ..arrays import Array
from ..curve import is_jump
from ..equilibrium.continuation import Continuation
from ..equilibrium.equilibrium import Forces
from ..equilibrium.nonlinear_newton import LONGEST_TURN, NonlinearNewton, Unstable
from ..linalg.petsc_options import PetscOptions
from ..model.options import SolverOptions
from ..system.modal.system import NonlinearSystem
from .elastic_arc import ElasticArc
from .energy_balance import Row
from .stepper import LONGEST_EXTRAPOLATION, Stepper

_FLAT = 0.05  # the relative rise of the load over that of the rotations, on a plateau
_NOISE = 1e-6  # radians


class NonlinearStepper(Stepper):
    """Every state that `attempt` gives is stable while its damage is held."""

    newton_class = NonlinearNewton
    system: NonlinearSystem
    newton: NonlinearNewton

    def __init__(
        self, system: NonlinearSystem, options: SolverOptions, petsc: PetscOptions
    ) -> None:
        super().__init__(system, options, petsc)
        self.continuation = Continuation(system, self.equilibrium, self.newton)
        self.equilibrium.on_forget.append(self.continuation.stability.forget)
        self._arc = ElasticArc(self.continuation, self._attempt_arc)

    def attempt(self, factor: float, pause: bool = False) -> Row:
        system, continuation = self.system, self.continuation
        with self._trial():
            if not self.rows:
                return self._assess(self._ramp(factor))
            if factor == (start := self.rows[-1]["factor"]):  # only what Python has added changes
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
        if self._arc.unstable is False and not self.continuation.stability.holds_with_contact():
            self.roll_back()
            raise Unstable("the part buckles or snaps")
        return row

    def step_along_arc(self, target: float) -> Row | None:
        if len(self.rows) < 2:
            return None
        system, (before, last) = self.system, self.rows[-2:]
        angle, turn = map(
            system.vertices.largest_angle, (system.committed, system.committed - self.previous)
        )
        rise, work, dissipated = (
            abs(last[name] - before[name])
            for name in ("factor", "external_work", "dissipated_energy")
        )
        flat = (
            _FLAT * turn * abs(last["factor"]) > rise * angle
            and turn > _NOISE
            and dissipated < 0.1 * work
        )
        if self._arc.step(last, target, turn, flat):
            return self.commit()
        self.roll_back()
        self._arc.unstable = False  # the step of the load factor will end in a stable state
        return None

    @property
    def is_unstable(self) -> bool:
        return bool(self._arc.unstable)

    def restore(self, rows: list[Row], u: Array, previous: Array) -> None:
        super().restore(rows, u, previous)
        self._arc.unstable, self.continuation.critical = None, None
        self.continuation.stability.reset()

    def reset(self) -> None:
        super().reset()
        self._arc.unstable, self.continuation.critical = False, None
        self.continuation.stability.reset()

    def _attempt_arc(self, share: float, mode: Array | None) -> Row:
        system, (before, last) = self.system, self.rows[-2:]
        with (
            self._trial(),
            self._across(system.committed - self.previous if mode is None else mode),
        ):
            if mode is None:
                self._extrapolate(
                    share, last["factor"] + share * (last["factor"] - before["factor"])
                )
            else:
                system.set_factor(last["factor"])
                self.newton.set_guess(system.committed, share * mode)
            return self._assess(self.equilibrium.solve())

    def _across(self, direction: Array) -> AbstractContextManager[None]:
        normal, translations = self.system.sheets.zeros(), self.system.vertices.dofs[:, :3]
        normal[translations] = direction[translations]
        return self.newton.across(normal)

    def _solve_from_guess(self, unstable: bool) -> Forces:
        system, u = self.system, self.system.u.x.array
        self.newton.set_guess(u.copy(), system.sheets.zeros())
        with self._across(system.committed - self.previous) if unstable else nullcontext():
            return self.equilibrium.solve()

    def _settle(self, forces: Forces) -> None:
        super()._settle(forces)
        self.system.rebase()

    def _ramp(self, factor: float) -> Forces:
        """From the stress-free state, with what is constant applied by degrees too."""

        def apply(share: float) -> None:
            self.system.ramp = share
            self.system.set_factor(share * factor)

        try:
            return self.continuation.follow(apply, 0.0, 1.0, False, self.options.max_cuts)
        finally:
            self.system.ramp = 1.0

    def _assess(self, forces: Forces) -> Row:
        self.system.check_rotations()
        row = super()._assess(forces)
        row["bifurcations"] += self.continuation.bifurcations
        self.continuation.bifurcations = 0
        return row

    def _predict(self, factor: float) -> bool:
        if (share := self._share_of_last_step(factor)) is None:
            return False
        system, (before, last) = self.system, self.rows[-2:]
        lost, work = (abs(last[name] - before[name]) for name in ("lost_energy", "external_work"))
        dissipated = last["dissipated_energy"] - before["dissipated_energy"]
        smooth = lost < 0.05 * (dissipated if self._is_growing() else work) and not is_jump(
            before, last
        )
        turn = share * system.vertices.largest_angle(system.committed - self.previous)
        if not (0 < share <= LONGEST_EXTRAPOLATION and smooth and turn <= LONGEST_TURN):
            return False
        self._extrapolate(share, factor)
        return True

    def _extrapolate(self, share: float, factor: float) -> None:
        super()._extrapolate(share, factor)
        start, u = self.system.committed, self.system.u.x.array
        self.newton.set_guess(start, u - start, start - self.previous, share)
