"""The sequence of a run's meshes, within the memory that there is."""

from collections.abc import Sequence

from mpi4py import MPI

import numpy as np

from ...arrays import Array
from ...checks.layout import check_layout
from ...discretise.lay_out import lay_out
from ...discretise.layout import Layout
from ...discretise.memory import LIBRARIES, estimated_bytes
from ...discretise.refinement import (
    AS_COSTLY,
    Seeds,
    cheapest_start,
    laid_out,
    refined,
    seeds_at_fronts,
    seeds_in_films,
    unrefined,
)
from ...findings import Code, Finding, said_before
from ...limits import MAX_CELLS, MAX_DOFS
from ...mesh.refined import RefinedMesh
from ...model.model import Model
from ...model.options import ModelOptions, SolverOptions
from .memory import spare_bytes

KEY = "mesh.adapt"


class Meshes:
    """Methods are collective, and give all ranks the same.

    Attributes:
        given_mesh: The model's own.
        first, first_mesh: The layout that a run starts from, which is fine at the pre-cracks.
        full: Whether memory has put an end to refining.
    """

    def __init__(
        self, model: Model, options: ModelOptions, solver: SolverOptions, comm: MPI.Comm
    ) -> None:
        self.full, self._libraries = False, (comm.size - 1) * LIBRARIES
        self._given = solver.max_memory is not None
        self._limit = 1e9 * (solver.max_memory or 0.0) or comm.size * LIBRARIES + spare_bytes(comm)
        with said_before():
            layout = lay_out(model, options)
        self.given_mesh = unrefined(layout)
        fine = self._fine_at_fronts(layout)
        self.first, self.first_mesh = fine or cheapest_start(layout, self.given_mesh)
        if fine is None:
            self._stop_for_memory(self.first)

    def finer(
        self, layout: Layout, mesh: RefinedMesh, seeds: Sequence[Seeds], kept: Array
    ) -> tuple[Layout, RefinedMesh] | None:
        """What suits the seeds, unless that is this mesh, or takes too much memory."""
        if not seeds:
            return None
        most = self._most_triangles(layout)
        finer = refined(mesh, seeds, kept, most)
        if len(finer.origin) == len(layout.area):
            return None
        if len(finer.origin) <= most:
            with said_before():
                new = laid_out(layout, finer)
            if self._fits(new):
                return new, finer
        self._stop_for_memory(layout)
        return None

    def _fine_at_fronts(self, layout: Layout) -> tuple[Layout, RefinedMesh] | None:
        """The first mesh, if it fits. It may need only a linear membrane, and so less memory."""
        seeds, count = seeds_at_fronts(layout) + seeds_in_films(layout), len(layout.area)
        most = self._most_triangles(layout, AS_COSTLY)
        fine = refined(self.given_mesh, seeds, np.zeros(count, dtype=bool), most)
        if len(fine.origin) > most:
            return None
        start = cheapest_start(layout, fine)
        return start if len(fine.origin) == count or self._fits(start[0]) else None

    def _most_triangles(self, layout: Layout, saving: float = 1.0) -> float:
        """Keeps a hopeless mesh from being made. Its cells may be `saving` times cheaper."""
        room = (self._limit - self._libraries - LIBRARIES) / (estimated_bytes(layout) - LIBRARIES)
        count, times = len(layout.area), min(saving * room, MAX_DOFS / (2 * layout.dofs))
        return max(count, min(count * times, MAX_CELLS))

    def _fits(self, layout: Layout) -> bool:
        return estimated_bytes(layout) + self._libraries <= self._limit

    def _stop_for_memory(self, layout: Layout) -> None:
        limit = "solver.max_memory" if self._given else "the memory that is free"
        cure = "Raise that" if self._given else "Use more memory, or set solver.max_memory"
        self.stop(layout, f"a finer mesh would exceed {limit}, {self._limit / 1e9:.3g} GB", cure)

    def stop(self, layout: Layout, reason: str, cure: str) -> None:
        """Refine no more, and say so."""
        self.full = True
        Finding(
            Code.REFINEMENT_STOPPED,
            f"{KEY}: refinement stopped at {layout.dofs:,} dofs, since {reason}. Damage that grows "
            "into the coarse cells gives loads that are too high.",
            place=KEY,
            cure=cure,
        ).warn()


def first_layout(
    model: Model, options: ModelOptions, solver: SolverOptions, comm: MPI.Comm
) -> Layout:
    """The one that a run starts from, whether it adapts or not. Collective."""
    layout = Meshes(model, options, solver, comm).first if model.adapt else lay_out(model, options)
    check_layout(layout)
    return layout
