"""Passes over chosen pairs outside assembly: screening, committing, and sampling for output.

`c` is the cohesive kernels' constant, and `deltas` holds the coefficients of each chosen pair's Δ.
"""

from typing import Any

import numpy as np

from ..arrays import Array
from .compiling import compiled
from .damage import effective_opening
from .pairs import FROZEN, INTACT, MIXED, OPEN, WEIGHT, bounds, opening_at, provably_at_base, tables
from .point_law import (
    GAINS,
    activity,
    advance_point,
    history_of,
    is_critical,
    is_secant,
    respond,
    unstored_energy,
)

_NEGLIGIBLE = 1e-9  # of the strength: a smaller departure from the base is round-off
_GAINS = len(GAINS)

# Where each field lies in a row of `sample`. The point's area follows them.
COLUMNS: dict[str, int | slice] = {
    "damage": 6,
    "spent": 7,
    "mode_mix": 8,
    "opening": slice(0, 3),
    "traction": slice(3, 6),
}
AREA_COLUMN, SAMPLE_COLUMNS = 9, 10


@compiled
def screen(c: Any, deltas: Array, chosen: Array, near: float) -> tuple[Array, Array]:
    """Which pairs depart from their base, and if `near` < 1, which have a critical point."""
    (_, pairs, _, points, _, rules, _), history = tables(c), history_of(c)
    changed, critical = np.zeros(len(chosen), np.bool_), np.zeros(len(chosen), np.bool_)
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        least, most = bounds(delta, pair)
        if most < near * pair.weakest if pair.base == INTACT else pair.base == OPEN and least >= 0:
            continue
        for p in range(pair.count):
            at, opening = pair.first + p, opening_at(delta, rules, pair.rule + p)
            if near < 1.0:
                critical[k] |= is_critical(opening, pair, at, history, near)
            normal, shear, offset = respond(opening, pair, at, history, c, not c[FROZEN])
            normal, shear = (
                normal - (1 - points[at].base_normal),
                shear - (1 - points[at].base_shear),
            )
            peel = normal * pair.Kn * opening[0] + offset[0]
            along_x = shear * pair.Ks * opening[1] + offset[1]
            along_y = shear * pair.Ks * opening[2] + offset[2]
            squared = pair.Ks * peel**2 + pair.Kn * (along_x**2 + along_y**2)
            if squared > pair.Kn * pair.Ks * (_NEGLIGIBLE * pair.weakest) ** 2:
                changed[k] = True
                break
    return changed, critical


@compiled
def count_active(c: Any, deltas: Array, chosen: Array) -> tuple[int, int]:
    """How many points of these pairs soften, and how many broken ones are in contact."""
    (_, pairs, _, _, _, rules, _), history = tables(c), history_of(c)
    softening = touching = 0
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        for p in range(0 if provably_at_base(delta, pair) else pair.count):
            opening = opening_at(delta, rules, pair.rule + p)
            softens, touches, _ = activity(opening, pair, pair.first + p, history, c)
            softening, touching = softening + softens, touching + touches
    return softening, touching


@compiled
def unsymmetric(c: Any, deltas: Array, chosen: Array) -> Array:
    """Which pairs have a point whose tangent is notably so."""
    (_, pairs, _, _, _, rules, _), history = tables(c), history_of(c)
    found = np.zeros(len(chosen), np.bool_)
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        for p in range(pair.count):
            opening = opening_at(delta, rules, pair.rule + p)
            if activity(opening, pair, pair.first + p, history, c)[2]:
                found[k] = True
                break
    return found


@compiled
def may_change(c: Any, deltas: Array, chosen: Array) -> Array:
    """Which pairs may get another state at these openings, judged without visiting their points."""
    pairs, may = tables(c)[1], np.empty(len(chosen), np.bool_)
    for k in range(len(chosen)):
        pair = pairs[chosen[k]]
        may[k] = not (is_secant(pair) if pair.base == OPEN else provably_at_base(deltas[k], pair))
    return may


@compiled
def advance(c: Any, old_deltas: Array, deltas: Array, chosen: Array, commit: bool) -> Array:
    """The GAINS of each pair on the straight way to its opening, which is stored if `commit`."""
    (_, pairs, _, _, _, rules, _), history = tables(c), history_of(c)
    gains = np.zeros((len(chosen), _GAINS))
    for k in range(len(chosen)):
        pair, start, end, own = pairs[chosen[k]], old_deltas[k], deltas[k], gains[k]
        for p in range(pair.count):
            row = pair.rule + p
            way = opening_at(start, rules, row), opening_at(end, rules, row)
            area = pair.area * rules[row, WEIGHT]
            advance_point(own, way, area, pair, pair.first + p, history, c, commit)
    return gains


@compiled
def unstored(c: Any, deltas: Array, chosen: Array) -> float:
    """The part of ½ ∫ t·Δ dA that these pairs, which have offsets, do not store."""
    (_, pairs, _, _, _, rules, _), energy = tables(c), 0.0
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        for p in range(0 if provably_at_base(delta, pair) else pair.count):
            opening, weight = opening_at(delta, rules, pair.rule + p), rules[pair.rule + p, WEIGHT]
            energy += pair.area * weight * unstored_energy(opening, pair, pair.first + p, c)
    return energy


@compiled
def rebase(c: Any, deltas: Array, chosen: Array) -> None:
    """Make the committed damage, with the present contact, the base of these pairs."""
    _, pairs, _, points, _, rules, _ = tables(c)
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        if pair.base == INTACT:
            continue
        pair.base = OPEN
        for p in range(pair.count):
            point = points[pair.first + p]
            closed = opening_at(delta, rules, pair.rule + p)[0] < 0.0
            point.base_normal, point.base_shear = 0.0 if closed else point.damage, point.damage
            if point.base_normal < 1.0:
                pair.base = MIXED


@compiled
def sample(c: Any, deltas: Array, chosen: Array, exact_rule: int) -> Array:
    """A row for each point of these pairs: Δ, t, committed d, spent share, B and area.

    B is the share of shear in what the point has dissipated, or the current mix if it is intact.
    Elastic bonds have no points, and are sampled at the first `exact_rule` rows of the rules.
    """
    (_, pairs, _, points, _, rules, _), history = tables(c), history_of(c)
    total = 0
    for index in chosen:
        total += pairs[index].count or exact_rule
    rows, row = np.empty((total, SAMPLE_COLUMNS)), 0
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        for p in range(pair.count or exact_rule):
            opening, at = opening_at(delta, rules, pair.rule + p), pair.first + p
            d, spent, normal, shear, offset = 0.0, 0.0, 1.0, 1.0, (0.0, 0.0, 0.0)
            mix = effective_opening(opening[0], opening[1], opening[2], pair.Kn, pair.Ks)[1]
            if pair.base != INTACT:
                point = points[at]
                d, spent = point.damage, point.spent
                normal, shear, offset = respond(opening, pair, at, history, c, False)
                if point.mode_I + point.mode_II > 0.0:
                    mix = point.mode_II / (point.mode_I + point.mode_II)
            for axis in range(3):
                secant = shear * pair.Ks if axis else normal * pair.Kn
                rows[row, axis] = opening[axis]
                rows[row, 3 + axis] = secant * opening[axis] + offset[axis]
            rows[row, 6], rows[row, 7], rows[row, 8] = d, spent, mix
            rows[row, AREA_COLUMN] = pair.area * rules[pair.rule + p, WEIGHT]
            row += 1
    return rows
