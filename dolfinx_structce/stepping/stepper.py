"""The state of a run: try a step, then commit it or roll it back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..arrays import Array
from ..curve import Row, Step
from ..equilibrium.equilibrium import Equilibrium, Forces
from ..equilibrium.newton import ROUND_OFF
from ..equilibrium.path_newton import PathNewton
from ..linalg.petsc_options import PetscOptions
from ..model.options import SolverOptions
from ..system.state import State
from ..system.system import System
from .energy_balance import EnergyBalance, Origin

LONGEST_EXTRAPOLATION = 2.5  # times the last step
_GROWING = 1e-3  # fracture over stored energy, above which a step counts as crack growth


class Stepper:
    """Committed history, and at most one trial state on top of it.

    Attributes:
        rows: One for each committed state.
        elastic_load: The load with the damage held, if the last attempt began by finding it.
        before_commit: Called with the row that u is about to add, before its damage is stored.
    """

    newton_class: Any = PathNewton
    newton: PathNewton
    rows: list[Row]
    elastic_load: float | None
    _found: tuple[Row, Forces, Array] | None

    def __init__(self, system: System, options: SolverOptions, petsc: PetscOptions) -> None:
        self.system, self.options = system, options
        self.newton = self.newton_class(system, options, petsc)
        self.equilibrium = Equilibrium(system, options, petsc, self.newton)
        self.balance = EnergyBalance(system)
        self.before_commit: list[Callable[[Row], None]] = []
        self._start()

    def reset(self) -> None:
        """Return to the stress-free, undamaged state."""
        self.equilibrium.forget_window()
        self.system.reset()
        self.balance.reset()
        self._start()

    @property
    def has_started(self) -> bool:
        """Whether the stage has a row."""
        return len(self.rows) > self.system.schedule.first_step

    @property
    def stage_rows(self) -> list[Row]:
        """The stage's own."""
        return self.rows[self.system.schedule.first_step :]

    @property
    def factor(self) -> float:
        """That of the committed state."""
        return self.rows[-1]["factor"] if self.has_started else 0.0

    @property
    def last_step(self) -> Step:
        """Within the stage. If that has one row, the step stays there."""
        before = max(len(self.rows) - 2, self.system.schedule.first_step)
        return Step(self.rows[before], self.rows[-1])

    def attempt_start(self, release: bool = False) -> Row:
        """The stage's state at load factor 0. With `release`, all that it releases is gone."""
        self.system.unreleased = float(not release)
        return self.attempt(0.0)

    def attempt(self, factor: float, pause: bool = False) -> Row:
        """Solve at this load factor from the committed state, and give the row it would add.

        With `pause` it may stop short, on either side of a point where the part buckles.
        """
        system = self.system
        with self._trial():
            predicted = self._predict(factor)
            system.set_factor(factor)
            if not predicted:
                # Moving the supports alone would tear the elements beside them.
                with system.interfaces.using(frozen=True):
                    self.elastic_load = self.balance.load(self.equilibrium.solve())
            # A blend of equilibria balances the linear rest, and a growing crack upsets the window.
            return self._assess(self.equilibrium.solve(predicted and self._is_growing()))

    def attempt_dissipation(self, energy: float) -> Row:
        """Solve for the load factor at which the step spends this energy on fracture."""
        share = energy / max(self.last_step.fractured, energy / 2)
        with self._trial(), self.newton.dissipating(energy):
            self._extrapolate(share, self.factor + share * self.last_step.change("factor"))
            return self._assess(self.equilibrium.solve())

    def commit(self) -> Row:
        """Make u the committed state, whether an attempt found it or a user's own solver."""
        system, u = self.system, self.system.u.x.array
        if self._found is None or system.sheets.total(not (u == self._found[2]).all()):
            system.u.x.scatter_forward()
            self._assess(self.equilibrium.forces())
        assert self._found is not None
        row, forces, _ = self._found
        for listener in self.before_commit:
            listener(row)
        system.commit(forces.changed)
        self.rows.append(row)
        self._settle(forces, row)
        return row

    def state(self) -> Row:
        """The row of u: that of the last attempt, or else of the last commit."""
        return self._found[0] if self._found else self.rows[-1]

    def roll_back(self) -> None:
        """Drop the trial state."""
        self._found = None
        self.system.set_factor(self.factor)
        self.system.u.x.array[:] = self.system.committed

    def restore(self, state: State, rows: list[Row], origin: Row | None = None) -> None:
        """Continue from this rank's part of a state, which has the last of these rows.

        Work is counted on from that row, or else from `origin`.
        """
        self.equilibrium.forget_window()
        self.system.restore(state)
        self.rows = rows
        self.balance.follow_stage(rows)
        with self._as_committed():
            self._settle(self.equilibrium.forces(), origin or rows[-1])

    def enter_next_stage(self) -> None:
        """From the committed state. What lets go of the part leaves its forces, which then fade."""
        system = self.system
        self.roll_back()
        self.restore(
            system.state_in_next_stage(len(self.rows) - 1), self.rows, self.balance.origin.row
        )
        if system.schedule.lets_go:
            with self._as_committed():
                system.release(self.equilibrium.forces().residual)

    def rebalance(self, unstable: bool) -> None:
        """Bring a state from another mesh to equilibrium, with its damage held.

        `unstable` is what `is_unstable` was there.
        """
        system = self.system
        with self._as_committed():
            with self._trial(), system.using(frozen=True):
                system.set_factor(self.factor)
                forces = self._solve_from_guess(unstable)
            system.previous += system.u.x.array - system.committed
            self._settle(forces, self.rows[-1])

    def count_work_from_here(self) -> float:
        """Let the work so far be that which this mesh would have taken, and give the difference."""
        system, last, origin = self.system, self.rows[-1], self.balance.origin
        with system.using(frozen=True), self._as_committed():
            change = (
                system.strain_energy(self.equilibrium.forces().internal) - last["strain_energy"]
            )
        row = last | {"external_work": last["external_work"] + change}
        self.balance.origin = origin._replace(row=row)
        return change

    @property
    def is_unstable(self) -> bool:
        """Whether arc-length control has led to a state that is unstable with its damage held."""
        return False

    @property
    def counts(self) -> dict[str, int]:
        """The solver's effort so far, by name."""
        return {
            "iterations": self.newton.iterations,
            "factorisations": self.newton.factorisations,
            "condensations": self.equilibrium.condensations,
        }

    @counts.setter
    def counts(self, counts: dict[str, int]) -> None:
        newton = self.newton
        newton.iterations, newton.factorisations, self.equilibrium.condensations = counts.values()
        self._counted = newton.iterations

    def merge_since(self, origin: Origin) -> Row:
        """Make one step of all that was committed after `origin`."""
        first, forces = int(origin.row["step"]) + 1, self.equilibrium.forces()
        row = self.balance.as_one_step(origin, self.rows[-1], forces)
        row["iterations"] = sum(merged["iterations"] for merged in self.rows[first:])
        self.rows[first:], self.system.previous[:] = [row], origin.u
        self.balance.commit(row, forces)
        return row

    def round_off(self) -> float:
        """An energy below which the balance at u means nothing."""
        system = self.system
        terms = system.diagonal * system.u.x.array[: system.sheets.owned]
        return ROUND_OFF * system.sheets.dot(terms, system.u.x.array)

    def _solve_from_guess(self, unstable: bool) -> Forces:
        return self.equilibrium.solve()

    def _start(self) -> None:
        self.rows = []
        self.elastic_load = self._found = None
        self._counted = self.newton.iterations
        self.equilibrium.force_scale = 0.0

    def _settle(self, forces: Forces, row: Row) -> None:
        system, equilibrium = self.system, self.equilibrium
        system.committed[:] = system.u.x.array
        self.balance.commit(row, forces)
        equilibrium.force_scale = max(equilibrium.force_scale, equilibrium.applied)
        self._found, self._counted = None, self.newton.iterations
        system.follow_history()

    @contextmanager
    def _as_committed(self) -> Iterator[None]:
        """Until a stage has a row, the constants that start in it do not act."""
        self.system.ramp = float(self.has_started)
        try:
            self.roll_back()
            yield
        finally:
            self.system.ramp = 1.0

    @contextmanager
    def _trial(self) -> Iterator[None]:
        self._found = self.elastic_load = None
        self.system.u.x.array[:] = self.system.committed
        try:
            yield
        except BaseException:
            self.roll_back()
            raise

    def _assess(self, forces: Forces) -> Row:
        system = self.system
        gains = system.interfaces.advance(system.committed, forces.changed, commit=False)
        row = self.balance.row(forces, gains, self.newton.iterations - self._counted)
        self._found = row, forces, system.u.x.array.copy()
        return row

    def _predict(self, factor: float) -> bool:
        """Guess u from the last steps, if the load factor alone drives the model."""
        if (share := self._share_of_last_step(factor)) is None:
            return False
        step, first = self.last_step, self.rows[0]
        smooth = abs(step.change("lost_energy")) < 0.05 * step.fractured
        unloaded = first["factor"] == first["strain_energy"] == self.system.schedule.index == 0
        if 0 < share <= LONGEST_EXTRAPOLATION and (smooth if self._is_growing() else not unloaded):
            self._extrapolate(share, factor)
        elif unloaded and self.factor != 0 and factor / self.factor >= 0:
            self.system.u.x.array[:] *= factor / self.factor  # exact while nothing dissipates
        else:
            return False
        return True

    def _share_of_last_step(self, factor: float) -> float | None:
        """The step to this factor over the last one; None if more than the factor may change."""
        if len(self.rows) < self.system.schedule.first_step + 2 or not self.system.follows_factor:
            return None
        last = self.last_step.change("factor")
        return (factor - self.factor) / last if last else 0.0

    def _is_growing(self) -> bool:
        return self.last_step.fractured > _GROWING * self.rows[-1]["strain_energy"]

    def _extrapolate(self, share: float, factor: float) -> None:
        committed = self.system.committed
        self.system.u.x.array[:] = committed + share * (committed - self.system.previous)
        self.system.set_factor(factor)
