"""Displacements and damage as arrays that do not depend on the ranks or on the dof numbering.

A cell is known by its layer and planform triangle, and a pair of cells by its lower one.
"""

from collections.abc import Callable

from mpi4py.util import pkl5

import numpy as np

from ..arrays import Array, ranges
from ..assembly.sheets import Sheets
from ..elements.pairs import INTACT, MIXED
from ..errors import InputError
from ..parallel import collective
from .energy_balance import Row
from .stepper import Stepper

type State = dict[str, Array]

HISTORY = ("damage", "spent", "mode_I", "mode_II")


def gather_state(stepper: Stepper) -> State:
    """The committed state, on rank 0.

    `cells` holds (layer, triangle), and `u` and `previous` a row of dof values for each. `pairs`
    holds (lower layer, triangle, subdivisions, points) of the damaged pairs, and `points` the
    HISTORY of their points, pair after pair.
    """
    sheets, interfaces = stepper.system.sheets, stepper.system.interfaces
    damaged = np.flatnonzero(interfaces.pairs["base"] != INTACT)
    cells = np.column_stack([sheets.layer, sheets.triangle])
    rules = np.column_stack([interfaces.subdivisions, interfaces.pairs["count"]])
    points = interfaces.points[interfaces.points_of(damaged)]
    history = {
        "pairs": np.hstack([cells[interfaces.cells[damaged, 0]], rules[damaged]]),
        "points": np.column_stack([points[name] for name in HISTORY]),
    }
    values = gather_cells(sheets, u=stepper.system.committed, previous=stepper.previous)
    return values | _gathered(sheets, history)


def gather_cells(sheets: Sheets, **values: Array) -> State:
    """`cells`, and for each a row of these local arrays of dof values, on rank 0."""
    rows = {name: array[sheets.dofs] for name, array in values.items()}
    return _gathered(sheets, {"cells": np.column_stack([sheets.layer, sheets.triangle]), **rows})


def scatter_cells(sheets: Sheets, state: State, *names: str) -> list[Array]:
    """The local arrays of dof values, from the rows that rank 0 holds."""

    def share(owned: Array) -> State:
        return {key: state[key][owned[state["cells"][:, 1]]] for key in ("cells", *names)}

    mine, arrays = _scattered(sheets, share), [sheets.zeros() for _ in names]
    dofs = sheets.dofs[sheets.cell[tuple(mine["cells"].T)]]
    for array, name in zip(arrays, names, strict=True):
        array[dofs] = mine[name]
    return arrays


def fits(state: State, stepper: Stepper) -> bool:
    """Whether the arrays agree with each other, and hold each cell of this model once."""
    sheets = stepper.system.sheets
    stack = sheets.layout.stack
    present = (stack.thickness[stack.zone] > 0).T
    cells, pairs = state["cells"], state["pairs"]
    return bool(
        cells.dtype.kind == pairs.dtype.kind == "i"
        and np.array_equal(cells[np.lexsort(cells.T[::-1])], np.argwhere(present))
        and state["u"].shape == state["previous"].shape == (len(cells), sheets.dofs.shape[1])
        and (pairs >= 0).all()
        and (present[pairs[:, 0], pairs[:, 1]] & (pairs[:, 3] > 0)).all()
        and state["points"].shape == (pairs[:, 3].sum(), len(HISTORY))
        and all(np.isfinite(state[key]).all() for key in ("u", "previous", "points"))
    )


def restore_state(stepper: Stepper, state: State, rows: list[Row]) -> None:
    """Give an unloaded stepper the state that rank 0 holds."""
    sheets, interfaces = stepper.system.sheets, stepper.system.interfaces
    u, previous = scatter_cells(sheets, state, "u", "previous")
    mine = _scattered(sheets, lambda owned: _history(state, owned))

    layer, triangle, subdivisions, count = mine["pairs"].T
    pair_above = np.full(len(sheets.cells), -1)
    pair_above[interfaces.cells[:, 0]] = interfaces.all
    damaged = pair_above[sheets.cell[layer, triangle]]
    with collective(sheets.comm):
        if (damaged < 0).any() or not (
            np.array_equal(subdivisions, interfaces.subdivisions[damaged])
            and np.array_equal(count, interfaces.pairs["count"][damaged])
        ):
            raise InputError(
                "cannot resume: the checkpoint has other integration points than this model. "
                "Use the version that wrote it, or start again without --resume"
            )
    points = interfaces.points_of(damaged)
    for name, values in zip(HISTORY, mine["points"].T, strict=True):
        interfaces.points[name][points] = values
    interfaces.pairs["base"][damaged] = MIXED
    stepper.restore(rows, u, previous)


def _history(state: State, owned: Array) -> State:
    """That over the masked triangles."""
    pairs, count = owned[state["pairs"][:, 1]], state["pairs"][:, 3]
    points = ranges((np.cumsum(count) - count)[pairs], count[pairs])
    return {"pairs": state["pairs"][pairs], "points": state["points"][points]}


def _gathered(sheets: Sheets, mine: State) -> State:
    if sheets.comm.size == 1:
        return mine
    parts = pkl5.Intracomm(sheets.comm).gather(mine)  # pkl5 has no limit of 2 GB
    return {key: np.concatenate([part[key] for part in parts]) for key in mine} if parts else {}


def _scattered(sheets: Sheets, share: Callable[[Array], State]) -> State:
    """Rank 0 calls `share` with the mask of each rank's triangles."""
    comm, owner = sheets.comm, sheets.rank_of_triangle
    parts = [share(owner == rank) for rank in range(comm.size)] if comm.rank == 0 else []
    return pkl5.Intracomm(comm).scatter(parts or None) if comm.size > 1 else parts[0]
