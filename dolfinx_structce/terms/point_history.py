"""The history of the interfaces' points, by name: out of their tables, and back."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..arrays import Array
from ..elements.pairs import INTACT, MIXED
from ..errors import InputError
from ..parallel import collective
from .interfaces import Interfaces

DAMAGE_HISTORY = ("damage", "spent", "mode_I", "mode_II")
_STATES = ("slip_x", "slip_y", "offset_normal", "offset_x", "offset_y")


def named_history(interfaces: Interfaces) -> dict[str, Array]:
    """Views of the columns, with a value for each point."""
    count = interfaces.states.shape[1]
    names = [*_STATES, *(f"state_{k}" for k in range(count))][:count]
    damage = {name: interfaces.points[name] for name in DAMAGE_HISTORY}
    return damage | dict(zip(names, interfaces.states.T, strict=True))


def stored_history(interfaces: Interfaces) -> tuple[Array, dict[str, Array]]:
    """The `pairs` and the `history` of a `State`."""
    sheets, damaged = interfaces.sheets, np.flatnonzero(interfaces.pairs["base"] != INTACT)
    lower, points = interfaces.cells[damaged, 0], interfaces.points_of(damaged)
    rules = interfaces.subdivisions[damaged], interfaces.pairs["count"][damaged]
    pairs = np.column_stack([sheets.layer[lower], sheets.triangle[lower], *rules])
    return pairs, {name: column[points] for name, column in named_history(interfaces).items()}


@contextmanager
def restoring(interfaces: Interfaces, pairs: Array, history: dict[str, Array]) -> Iterator[None]:
    """Put those into the tables. The points keep their base, which the block has to renew.

    A pre-crack that they leave out, as one that was split, sticks where it is at u.
    """
    stored, table = _pairs_named(interfaces, pairs), interfaces.pairs
    damaged = np.flatnonzero(table["base"] != INTACT)
    healed = np.setdiff1d(damaged[~interfaces.cracked[damaged]], stored)
    forgotten, points = interfaces.points_of(healed), interfaces.points_of(stored)
    for name, column in named_history(interfaces).items():
        column[forgotten], column[points] = 0.0, history[name]
    interfaces.stick(np.setdiff1d(np.flatnonzero(interfaces.cracked), stored))
    table["base"][healed] = table["base"][stored] = MIXED
    yield
    interfaces.points[forgotten], table["base"][healed] = 0.0, INTACT


def _pairs_named(interfaces: Interfaces, pairs: Array) -> Array:
    sheets, (layer, triangle, subdivisions, count) = interfaces.sheets, pairs.T
    pair_above = np.full(len(sheets.cells), -1)
    pair_above[interfaces.cells[:, 0]] = interfaces.all
    found = pair_above[sheets.cell[layer, triangle]]
    with collective(sheets.comm):
        if (found < 0).any() or not (
            np.array_equal(subdivisions, interfaces.subdivisions[found])
            and np.array_equal(count, interfaces.pairs["count"][found])
        ):
            raise InputError(
                "cannot resume: the checkpoint has other integration points than this model. "
                "Use the version that wrote it, or start again without --resume"
            )
    return found
