"""A simulation that moves to a finer mesh whenever damage comes near coarse cells.

No commit may damage a coarse cell. A step that would is taken back, and repeated on a finer mesh.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from mpi4py import MPI

import numpy as np

from ...arrays import Array
from ...curve import Row
from ...discretise.layout import Layout
from ...discretise.refinement import laid_out
from ...errors import ConvergenceError, Interrupted, OutOfMemory
from ...findings import Code, Finding, said_before
from ...mesh.refined import RefinedMesh
from ...model.model import Model
from ...model.options import Loading, ModelOptions, SolverOptions
from ...stepping.driver import Driver, Pace
from ...stepping.targets import is_over
from ...system.state import State, gathered, scattered
from ..simulation import REFINEMENT, Simulation
from .carry import Carrier
from .indicator import Demand, Indicator
from .meshes import KEY, Meshes

_BAND = 3.0  # fine cells ahead of a front. Each refinement adds one, so that they stay few
_NOTABLE = 0.02  # of the stored energy, by which refining may change it without a warning

type Finer = tuple[Layout, RefinedMesh]


class _Overrun(Interrupted):
    """A step has reached coarse cells. Jumps go back to their start, as for any interruption."""


class AdaptiveSimulation(Simulation):
    """`system` and `stepper` are replaced at each refinement."""

    _demand: Demand | None

    def _first_layout(self, model: Model, options: ModelOptions) -> Layout:
        self._meshes = Meshes(model, options, self._solver, self._comm)
        self._mesh, self._demand, self._marching = self._meshes.first_mesh, None, False
        self._warned_of_change = False
        return self._meshes.first

    def _build(self, layout: Layout, find_shape: bool = True) -> None:
        super()._build(layout, find_shape)
        self._indicator = Indicator(self.system)
        self.stepper.before_commit.insert(0, self._judge)

    @property
    def splits(self) -> list[Array]:
        return [each.edges for each in self._mesh.rounds]

    def restart(self) -> None:
        if self._mesh is not self._meshes.first_mesh or self.system.layout.stored:
            self._mesh = self._meshes.first_mesh
            self._replace(self._meshes.first, find_shape=True)
        self.stepper.reset()
        self.refinements, self._demand = [], None

    def repeat(self, splits: Sequence[Array], refinements: list[Row]) -> None:
        """The rules may since have changed, so that its first mesh was not ours."""
        first = self.splits
        goes_on = len(splits) >= len(first) and all(map(np.array_equal, first, splits))
        mesh = self._mesh.marked() if goes_on else self._meshes.given_mesh
        for edges in splits[len(mesh.rounds) :]:
            if not mesh.has_edges(edges):
                return  # the model has changed, and the checkpoint says how
            mesh = mesh.split(edges)
        with said_before():
            if not goes_on:
                self._mesh = mesh
                self._replace(laid_out(self.system.layout, mesh))
            elif len(splits) > len(first):
                self._move(laid_out(self.system.layout, mesh), mesh)
        self.refinements = refinements

    def _rows(self, loadings: Sequence[Loading], interrupted: Callable[[], bool]) -> Iterator[Row]:
        pace, overruns, self._demand = Pace(), 0, None
        while True:
            steps = Driver(self.stepper, interrupted, pace).run(loadings, self.end_stage)
            while row := self._next(steps):
                overruns = 0
                yield row
                is_last = self.system.schedule.index + 1 == len(loadings)
                if self._demand and not (
                    is_last and is_over(loadings[-1], self.stepper.stage_rows)
                ):
                    break
            if (demand := self._demand) is None or not (row or demand.overrun):
                return
            self._demand = None
            if finer := self._finer(demand, 2.0**overruns):
                self._refine(finer)
                overruns += demand.overrun

    def _next(self, steps: Iterator[Row]) -> Row | None:
        """Only these commits are judged, and not those of an assessment."""
        self._marching = True
        try:
            return next(steps, None)
        except _Overrun:
            self.stepper.roll_back()
            return None
        finally:
            self._marching = False

    def _judge(self, _row: Row) -> None:
        if self._marching:
            self._demand = None if self._meshes.full else self._indicator.demand()
            if self._demand and self._demand.overrun:
                raise _Overrun

    def _finer(self, demand: Demand, widening: float) -> Finer | None:
        layout, cells = self.system.layout, (_BAND + len(self.refinements)) * widening
        seeds = [*demand.onsets, *(s._replace(band=cells * s.size) for s in demand.fronts)]
        finer = self._meshes.finer(layout, self._mesh, seeds, self._indicator.damaged())
        if finer and (np.bincount(finer[1].origin)[demand.triangles] > 1).any():
            return finer
        self._indicator.excuse(demand.triangles)
        return None

    def _refine(self, finer: Finer) -> None:
        """Move to this mesh, or else come back to the present one for good."""
        old, mesh, rows = self.system.layout, self._mesh, self.stepper.rows
        state = gathered(self.system.sheets, self.system.state())
        try:
            change = self._move(*finer)
        except (ConvergenceError, OutOfMemory) as error:
            self._mesh = mesh
            self._replace(old)
            self._take_up(state, rows)
            cure = "Give a mesh that is fine where the damage grows, and set mesh.adapt = false"
            self._meshes.stop(old, f"the finer mesh could not be solved ({error})", cure)
        else:
            self._note(change)
        self.geometry.take_up()
        for listener in self.on_refine:
            listener()

    def _move(self, layout: Layout, mesh: RefinedMesh) -> float:
        """Take the committed state to a finer mesh, and give the change of its stored energy."""
        rows, unstable = self.stepper.rows, self.stepper.is_unstable
        carrier = Carrier(self.system.layout, layout, mesh.rounds[len(self._mesh.rounds) :])
        state = gathered(self.system.sheets, self.system.state())
        self._mesh = mesh
        self._replace(layout)
        self._take_up(state and carrier.state(state), rows)
        if not rows:
            return 0.0
        self.stepper.rebalance(unstable)
        return self.stepper.count_work_from_here()

    def _take_up(self, state: State | None, rows: list[Row]) -> None:
        """That of rank 0. With no rows it still has the stress-free shape."""
        mine = scattered(self.system.sheets, state)
        if rows:
            self.stepper.restore(mine, rows)
        else:
            self.system.restore(mine)

    def _note(self, change: float) -> None:
        layout, rows = self.system.layout, self.stepper.rows
        entries = len(rows) - 1, len(layout.area), layout.dofs, change
        self.refinements.append(dict(zip(REFINEMENT, entries, strict=True)))
        most = np.maximum.accumulate([row["strain_energy"] for row in rows])
        share = sum(
            each["energy_change"] / most[int(each["step"])]
            for each in self.refinements
            if each["step"] >= 0 and most[int(each["step"])] > 0
        )
        if abs(share) > _NOTABLE and not self._warned_of_change:
            self._warned_of_change = True
            Finding(
                Code.COARSE_FIRST_MESH,
                f"{KEY}: refining up to step {len(rows) - 1} has changed the stored energy by "
                f"{share:+.1%}, so the first mesh is too coarse for the bending, and the "
                "curve up to there is that much too stiff.",
                place=KEY,
                cure="Give a smaller mesh.size",
            ).warn()


def simulation_for(
    model: Model,
    options: ModelOptions,
    solver: SolverOptions,
    comm: MPI.Comm,
    petsc_options: Mapping[str, Any],
    prefix: str = "structce_",
    grows: bool = True,
) -> Simulation:
    """One that adapts its mesh, if the model says so."""
    kind = AdaptiveSimulation if model.adapt else Simulation
    return kind(model, options, solver, comm, petsc_options, prefix, grows)
