"""The state of a run: try a step, then commit it or roll it back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..arrays import Array
from ..equilibrium.equilibrium import Equilibrium, Forces
from ..equilibrium.newton import ROUND_OFF
from ..equilibrium.path_newton import PathNewton
from ..linalg.petsc_options import PetscOptions
from ..model.options import SolverOptions
from ..system.system import System
from .energy_balance import EnergyBalance, Origin, Row

LONGEST_EXTRAPOLATION = 2.5  # times the last step
_GROWING = 1e-3  # dissipated over stored energy, above which a step counts as crack growth


class Stepper:
    """Committed history, and at most one trial state on top of it.

    Attributes:
        rows: One for each committed state.
        previous: u at the commit before the last.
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
        """Solve for the load factor at which the step dissipates this energy."""
        before, last = self.rows[-2:]
        share = energy / max(last["dissipated_energy"] - before["dissipated_energy"], energy / 2)
        with self._trial(), self.newton.dissipating(energy):
            self._extrapolate(share, last["factor"] + share * (last["factor"] - before["factor"]))
            return self._assess(self.equilibrium.solve())

    def step_along_arc(self, target: float) -> Row | None:
        """Commit a step past an elastic limit point, if the path has one here."""
        return None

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
        system.interfaces.advance(system.committed, forces.changed, commit=True)
        self.previous = system.committed.copy()
        self.rows.append(row)
        self._settle(forces)
        return row

    def state(self) -> Row:
        """The row of u: that of the last attempt, or else of the last commit."""
        return self._found[0] if self._found else self.rows[-1]

    def roll_back(self) -> None:
        """Drop the trial state."""
        self._found = None
        self.system.set_factor(self.rows[-1]["factor"] if self.rows else 0.0)
        self.system.u.x.array[:] = self.system.committed

    def restore(self, rows: list[Row], u: Array, previous: Array) -> None:
        """Continue from these rows and displacements, once the interfaces have their history."""
        system = self.system
        self.rows, self.previous = rows, previous
        system.u.x.array[:] = system.committed[:] = u
        system.rebase()
        self.roll_back()
        self._settle(self.equilibrium.forces())

    def rebalance(self, unstable: bool) -> None:
        """Bring a state from another mesh to equilibrium, with its damage held.

        `unstable` is what `is_unstable` was there.
        """
        system = self.system
        with self._trial(), system.using(frozen=True):
            system.set_factor(self.rows[-1]["factor"])
            forces = self._solve_from_guess(unstable)
        self.previous = self.previous + system.u.x.array - system.committed
        self._settle(forces)

    def count_work_from_here(self) -> float:
        """Let the work so far be that which this mesh would have taken, and give the difference."""
        system, last, origin = self.system, self.rows[-1], self.balance.origin
        with system.using(frozen=True):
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
        self.rows[first:], self.previous = [row], origin.u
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
        self.previous = self.system.sheets.zeros()
        self.elastic_load = self._found = None
        self._counted = self.newton.iterations
        self.equilibrium.force_scale = 0.0

    def _settle(self, forces: Forces) -> None:
        system, equilibrium = self.system, self.equilibrium
        system.committed[:] = system.u.x.array
        self.balance.commit(self.rows[-1], forces)
        equilibrium.force_scale = max(equilibrium.force_scale, equilibrium.applied)
        self._found, self._counted = None, self.newton.iterations
        if system.loads.follow:
            system.update_loads()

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
        system, (before, last) = self.system, self.rows[-2:]
        dissipated = last["dissipated_energy"] - before["dissipated_energy"]
        smooth = abs(last["lost_energy"] - before["lost_energy"]) < 0.05 * dissipated
        unloaded = self.rows[0]["factor"] == 0 and self.rows[0]["strain_energy"] == 0
        if 0 < share <= LONGEST_EXTRAPOLATION and (smooth if self._is_growing() else not unloaded):
            self._extrapolate(share, factor)
        elif unloaded and last["factor"] != 0 and factor / last["factor"] >= 0:
            system.u.x.array[:] *= factor / last["factor"]  # exact while no damage grows
        else:
            return False
        return True

    def _share_of_last_step(self, factor: float) -> float | None:
        """The step to this factor over the last one; None if more than the factor may change."""
        system = self.system
        if len(self.rows) < 2 or system.user_terms or system.user_bcs or system.expansion.sources:
            return None
        before, last = (row["factor"] for row in self.rows[-2:])
        return (factor - last) / (last - before) if last != before else 0.0

    def _is_growing(self) -> bool:
        before, last = self.rows[-2:]
        dissipated = last["dissipated_energy"] - before["dissipated_energy"]
        return dissipated > _GROWING * last["strain_energy"]

    def _extrapolate(self, share: float, factor: float) -> None:
        committed = self.system.committed
        self.system.u.x.array[:] = committed + share * (committed - self.previous)
        self.system.set_factor(factor)
