"""A committed state, in terms that depend on neither the ranks, the dof numbers nor the supports.

A cell is known by its layer and planform triangle, and a pair of cells by its lower one.
"""

from dataclasses import dataclass, replace
from typing import Self

from mpi4py.util import pkl5

import numpy as np

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..model.schedule import StageEnd

FORCES = ("released_forces",)  # the nodal histories that are no motions


@dataclass(frozen=True)
class State:
    """That of one rank's cells, or of all.

    Attributes:
        cells: (layer, triangle).
        nodal: By name, a row of dof values for each cell. `u` is the motion, `previous` that of the
            commit before, and `shape` the stress-free one from which motions count.
        pairs: (lower layer, triangle, subdivisions, points) of those that are not intact.
        history: By name, a value for each of their points, pair after pair.
        ends: Of the stages before this one.
        released: Whether this stage has released all that it is to.
    """

    cells: Array
    nodal: dict[str, Array]
    pairs: Array
    history: dict[str, Array]
    ends: tuple[StageEnd, ...] = ()
    released: bool = False

    def over(self, triangles: Array) -> Self:
        """Its part over the masked triangles."""
        cells, pairs = triangles[self.cells[:, 1]], triangles[self.pairs[:, 1]]
        points = pairs.repeat(self.pairs[:, 3])
        return replace(
            self,
            cells=self.cells[cells],
            nodal={name: rows[cells] for name, rows in self.nodal.items()},
            pairs=self.pairs[pairs],
            history={name: values[points] for name, values in self.history.items()},
        )

    def values(self, sheets: Sheets, name: str) -> Array:
        """A local array of dof values, from this rank's state. Zeros if it has no such history."""
        values = sheets.zeros()
        values[sheets.dofs[sheets.cell[tuple(self.cells.T)]]] = self.nodal.get(name, 0.0)
        return values


def gathered(sheets: Sheets, state: State) -> State | None:
    """That of all cells, on rank 0."""
    if sheets.comm.size == 1:
        return state
    if not (parts := pkl5.Intracomm(sheets.comm).gather(state)):  # pkl5 has no limit of 2 GB
        return None
    return replace(
        state,
        cells=np.concatenate([part.cells for part in parts]),
        nodal={k: np.concatenate([part.nodal[k] for part in parts]) for k in state.nodal},
        pairs=np.concatenate([part.pairs for part in parts]),
        history={k: np.concatenate([part.history[k] for part in parts]) for k in state.history},
    )


def scattered(sheets: Sheets, state: State | None) -> State:
    """Each rank's part of that which rank 0 holds."""
    comm, owner = sheets.comm, sheets.rank_of_triangle
    if state and comm.size == 1:
        return state
    parts = [state.over(owner == rank) for rank in range(comm.size)] if state else None
    return pkl5.Intracomm(comm).scatter(parts)  # type: ignore[no-any-return]
