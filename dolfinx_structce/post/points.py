"""The state of the interfaces at their integration points, and its means over pairs of cells."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..elements.history import AREA_COLUMN, COLUMNS, SAMPLE_COLUMNS
from ..elements.pairs import INTACT, OFFSET, OWN_STATE, SLIP, START
from ..elements.polynomials import CUBIC, monomials
from ..elements.quadrature import rule
from ..errors import InputError
from ..materials import StatefulLaw
from ..system.system import System

_IDLE = 1e-3  # of the onset of damage; below it the mode mix can be a ratio of round-off errors
_EXACT_RULE = rule(1)
_EXACT_MONOMIALS = monomials(_EXACT_RULE[:, :2], CUBIC).T
_PAIRS_AT_ONCE = 2048  # bounds the memory that their points take


class Survey(NamedTuple):
    """Of each pair: the mean of its `sample` rows, and what a mean would hide.

    `effort` is the largest (t_I²/Kn + (t_II² + t_III²)/Ks)^½ as a share of the onset of damage.
    """

    means: Array
    partly_damaged: Array
    effort: Array


def interface_points(system: System, interface: int | str = 1) -> dict[str, Array]:
    """The fields at this rank's integration points of an interface, a row for each point.

    Beside those of `COLUMNS` there are `x` (n, 3), and the `area` that each point stands for.
    Vectors are (normal, along x, along y), and the damage is the committed one. With friction
    there is its `slip` (n, 2), and a stateful law adds its variables under their own names.
    """
    interfaces, chosen = system.interfaces, pairs_of(system, interface)
    rows = sample(system, chosen)
    fields = {name: rows[:, column].copy() for name, column in COLUMNS.items()}
    fields = {"x": interfaces.positions(chosen), "area": rows[:, AREA_COLUMN].copy(), **fields}
    for name, values in _law_variables(system, interface, chosen):
        fields[f"state_{name}" if name in fields else name] = values
    return fields


def _law_variables(
    system: System, interface: int | str, chosen: Array
) -> Iterator[tuple[str, Array]]:
    """They follow from the law, so a rank that has none of the points has the same names."""
    interfaces, names = system.interfaces, [b.name for b in system.layout.stack.boundaries]
    law = interfaces.laws[names.index(str(interface))]
    own = law.state if isinstance(law, StatefulLaw) else ()
    if law is None or not (law.friction or own):
        return
    # An elastic bond is sampled too, but has no points.
    has_points = (interfaces.pairs["count"][chosen] > 0)[interfaces.rule_rows(chosen)[0]]
    states = np.zeros((len(has_points), interfaces.states.shape[1]))
    states[has_points] = interfaces.states[interfaces.points_of(chosen)]
    if law.friction:
        yield "slip", states[:, SLIP:OFFSET].copy()
    for column, name in enumerate(own, OWN_STATE):
        yield name, states[:, column].copy()


def pairs_of(system: System, interface: int | str) -> Array:
    """This rank's pairs on the interface of that number, or of a name such as "ply7"."""
    names = [boundary.name for boundary in system.layout.stack.boundaries]
    if str(interface) not in names:
        known = f"the model has {', '.join(names)}" if names else "the lay-up has no // mark"
        raise InputError(f"interface: there is no interface {interface!r}; {known}")
    return np.flatnonzero(system.interfaces.boundary == names.index(str(interface)))


def sample(system: System, chosen: Array) -> Array:
    """The rows of `Interfaces.sample`, with a mode mix of 0 at intact points that bear no load."""
    return _all_rows(system, chosen)[0]


def survey(system: System, chosen: Array) -> Survey:
    """Sum up these pairs. Only those with damage have all their points visited."""
    interfaces, count = system.interfaces, len(chosen)
    found = Survey(np.empty((count, SAMPLE_COLUMNS)), np.empty(count, bool), np.empty(count))
    intact = interfaces.pairs["base"][chosen] == INTACT
    for mask, read in ((intact, _intact_rows), (~intact, _all_rows)):
        places = np.flatnonzero(mask)
        for start in range(0, len(places), _PAIRS_AT_ONCE):
            at = places[start : start + _PAIRS_AT_ONCE]
            summary = _summary(interfaces.pairs[chosen[at]], *read(system, chosen[at]))
            found.means[at], found.partly_damaged[at], found.effort[at] = summary
    return found


def _summary(pairs: Array, rows: Array, counts: Array) -> Survey:
    first = np.cumsum(counts) - counts
    weighted = rows * rows[:, AREA_COLUMN, None]
    weighted[:, AREA_COLUMN] = rows[:, AREA_COLUMN]
    sums = np.add.reduceat(weighted, first)
    # The area is summed alike, so that a broken pair has exactly d = 1.
    means = sums / sums[:, AREA_COLUMN, None]
    damage, traction = rows[:, COLUMNS["damage"]], rows[:, COLUMNS["traction"]] ** 2
    partly = (np.maximum.reduceat(damage, first) > 0) & (np.minimum.reduceat(damage, first) < 1)
    squared = traction[:, 0] / np.repeat(pairs["Kn"], counts)
    squared += (traction[:, 1] + traction[:, 2]) / np.repeat(pairs["Ks"], counts)
    return Survey(means, partly, np.sqrt(np.maximum.reduceat(squared, first)) / pairs["weakest"])


def _all_rows(system: System, chosen: Array) -> tuple[Array, Array]:
    pairs = system.interfaces.pairs[chosen]
    counts = np.where(pairs["count"] > 0, pairs["count"], len(_EXACT_RULE))
    return _clear_idle_mix(system.interfaces.sample(chosen), pairs, counts), counts


def _clear_idle_mix(rows: Array, pairs: Array, counts: Array) -> Array:
    work = rows[:, COLUMNS["opening"]] * rows[:, COLUMNS["traction"]]
    squared = work[:, 0] * (rows[:, 0] > 0) + work[:, 1] + work[:, 2]
    loaded = squared > np.repeat((_IDLE * pairs["weakest"]) ** 2, counts)
    rows[:, COLUMNS["mode_mix"]] *= loaded | (rows[:, COLUMNS["damage"]] > 0)
    return rows


def _intact_rows(system: System, chosen: Array) -> tuple[Array, Array]:
    """The rows of `sample` at the twelve points that integrate an intact pair exactly."""
    pairs = system.interfaces.pairs[chosen]
    rows = np.zeros((len(chosen), SAMPLE_COLUMNS, len(_EXACT_RULE)))
    opening = rows[:, COLUMNS["opening"]]
    deltas = system.interfaces.openings(chosen)
    for component, (start, end) in enumerate(pairwise(START)):
        opening[:, component] = deltas[:, start:end] @ _EXACT_MONOMIALS[: end - start]
    traction = np.column_stack([pairs["Kn"], pairs["Ks"], pairs["Ks"]])[:, :, None] * opening
    work = traction * opening
    shear = work[:, 1] + work[:, 2]
    total = shear + work[:, 0] * (opening[:, 0] > 0)
    rows[:, COLUMNS["traction"]] = traction
    rows[:, COLUMNS["mode_mix"]] = shear / np.where(total > 0, total, 1.0)
    rows[:, AREA_COLUMN] = pairs["area"][:, None] * _EXACT_RULE[:, 2]
    counts = np.full(len(chosen), len(_EXACT_RULE))
    flat = rows.transpose(0, 2, 1).reshape(-1, SAMPLE_COLUMNS)
    return _clear_idle_mix(flat, pairs, counts), counts
