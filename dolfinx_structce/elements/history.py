"""Passes over chosen pairs outside assembly: screening, committing, and sampling for output.

`c` is the cohesive kernels' constant, and `deltas` holds the coefficients of each chosen pair's Δ.
"""

from typing import Any

import numpy as np

from ..arrays import Array
from .compiling import compiled
from .damage import effective_opening, spent_energy
from .pairs import (
    FROZEN,
    INTACT,
    MIXED,
    OPEN,
    WEIGHT,
    bounds,
    local_factors,
    opening_at,
    provably_at_base,
    tables,
    trial_damage,
)

_NEGLIGIBLE = 1e-9  # of the strength: a smaller departure from the base is round-off
_NOTABLE = 1e-3  # the change of damage with the mix, over that with the opening
_SUBSTEPS = 4  # the mix can change much while a point softens within one step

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
    """Which pairs depart from their base, and which are critical.

    If `near` < 1, a pair is critical if a broken point is in contact, or if dividing the opening by
    `near` would damage it further.
    """
    _, pairs, _, points, factors, rules, laws = tables(c)
    changed, critical = np.zeros(len(chosen), np.bool_), np.zeros(len(chosen), np.bool_)
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        least, most = bounds(delta, pair)
        if most < near * pair.weakest if pair.base == INTACT else pair.base == OPEN and least >= 0:
            continue
        for p in range(pair.count):
            at = pair.first + p
            point, opening = points[at], opening_at(delta, rules, pair.rule + p)
            d = point.damage
            if near < 1.0:
                further = (opening[0] / near, opening[1] / near, opening[2] / near)
                critical[k] |= trial_damage(further, pair, d, laws, factors, at)[0] > d
                critical[k] |= d >= 1.0 and opening[0] < 0.0
            if not c[FROZEN]:
                d = trial_damage(opening, pair, d, laws, factors, at)[0]
            normal = ((0.0 if opening[0] < 0.0 else d) - point.base_normal) * opening[0]
            shear = (d - point.base_shear) ** 2 * (opening[1] ** 2 + opening[2] ** 2)
            if pair.Kn * normal**2 + pair.Ks * shear > (_NEGLIGIBLE * pair.weakest) ** 2:
                changed[k] = True
                break
    return changed, critical


@compiled
def count_active(c: Any, deltas: Array, chosen: Array) -> tuple[int, int]:
    """How many points of these pairs soften, and how many broken ones are in contact."""
    _, pairs, _, points, factors, rules, laws = tables(c)
    softening = touching = 0
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        for p in range(0 if provably_at_base(delta, pair) else pair.count):
            at, opening = pair.first + p, opening_at(delta, rules, pair.rule + p)
            d, by_lam, _ = trial_damage(opening, pair, points[at].damage, laws, factors, at)
            softening += by_lam != 0.0
            touching += d >= 1.0 and opening[0] < 0.0
    return softening, touching


@compiled
def mix_matters(c: Any, deltas: Array, chosen: Array) -> Array:
    """Which pairs have a softening point whose damage depends notably on the mode mix."""
    _, pairs, _, points, factors, rules, laws = tables(c)
    matters = np.zeros(len(chosen), np.bool_)
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        for p in range(pair.count):
            at, opening = pair.first + p, opening_at(delta, rules, pair.rule + p)
            _, by_lam, by_mix = trial_damage(opening, pair, points[at].damage, laws, factors, at)
            lam, mix = effective_opening(opening[0], opening[1], opening[2], pair.Kn, pair.Ks)
            if by_mix**2 * mix * (1 - mix) > (_NOTABLE * by_lam * lam) ** 2:
                matters[k] = True
                break
    return matters


@compiled
def may_grow(c: Any, deltas: Array, chosen: Array) -> Array:
    """Which pairs may have more damage at these openings, judged without visiting their points."""
    pairs, may = tables(c)[1], np.empty(len(chosen), np.bool_)
    for k in range(len(chosen)):
        pair = pairs[chosen[k]]
        may[k] = pair.base != OPEN and not provably_at_base(deltas[k], pair)
    return may


@compiled
def advance(c: Any, old_deltas: Array, deltas: Array, chosen: Array, commit: bool) -> Array:
    """What each pair adds on the straight way to its opening, and store it if `commit`.

    The columns are the energy dissipated in mode I and in shear, the area that has spent its
    toughness, and the area that has lost all stiffness.
    """
    _, pairs, _, points, factors, rules, laws = tables(c)
    gains = np.zeros((len(chosen), 4))
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        law = laws[pair.law]
        for p in range(pair.count):
            at = pair.first + p
            point, end = points[at], opening_at(delta, rules, pair.rule + p)
            d = point.damage
            final = trial_damage(end, pair, d, laws, factors, at)[0]
            if final <= d:
                continue
            start = opening_at(old_deltas[k], rules, pair.rule + p)
            strength, toughness = local_factors(factors, at)
            mode_I = mode_II = mix = 0.0
            for substep in range(1, _SUBSTEPS + 1):
                t = substep / _SUBSTEPS
                reached = trial_damage(_between(start, end, t), pair, d, laws, factors, at)[0]
                reached = final if substep == _SUBSTEPS else min(reached, final)
                if reached > d:
                    normal, slip_x, slip_y = _between(start, end, t - 0.5 / _SUBSTEPS)
                    mix = effective_opening(normal, slip_x, slip_y, pair.Kn, pair.Ks)[1]
                    energy = spent_energy(law, reached, mix, strength, toughness)
                    energy -= spent_energy(law, d, mix, strength, toughness)
                    mode_I, mode_II, d = (
                        mode_I + (1 - mix) * energy,
                        mode_II + mix * energy,
                        reached,
                    )
            spent = spent_energy(law, d, mix, strength, toughness)
            spent = max(point.spent, spent / spent_energy(law, 1.0, mix, strength, toughness))
            area = pair.area * rules[pair.rule + p, WEIGHT]
            gains[k, 0] += area * mode_I
            gains[k, 1] += area * mode_II
            gains[k, 2] += area * (spent - point.spent)
            gains[k, 3] += area * (d >= 1.0)
            if commit:
                point.damage, point.spent = d, spent
                point.mode_I += mode_I
                point.mode_II += mode_II
                pair.base = MIXED
    return gains


@compiled
def _between(start: Any, end: Any, t: float) -> tuple[float, float, float]:
    return (
        start[0] + t * (end[0] - start[0]),
        start[1] + t * (end[1] - start[1]),
        start[2] + t * (end[2] - start[2]),
    )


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
    _, pairs, _, points, _, rules, _ = tables(c)
    total = 0
    for index in chosen:
        total += pairs[index].count or exact_rule
    rows, row = np.empty((total, SAMPLE_COLUMNS)), 0
    for k in range(len(chosen)):
        pair, delta = pairs[chosen[k]], deltas[k]
        for p in range(pair.count or exact_rule):
            normal, slip_x, slip_y = opening_at(delta, rules, pair.rule + p)
            d = spent = 0.0
            mix = effective_opening(normal, slip_x, slip_y, pair.Kn, pair.Ks)[1]
            if pair.base != INTACT:
                point = points[pair.first + p]
                d, spent = point.damage, point.spent
                if point.mode_I + point.mode_II > 0.0:
                    mix = point.mode_II / (point.mode_I + point.mode_II)
            rows[row, 0], rows[row, 1], rows[row, 2] = normal, slip_x, slip_y
            rows[row, 3] = (1.0 if normal < 0.0 else 1 - d) * pair.Kn * normal
            rows[row, 4], rows[row, 5] = (1 - d) * pair.Ks * slip_x, (1 - d) * pair.Ks * slip_y
            rows[row, 6], rows[row, 7], rows[row, 8] = d, spent, mix
            rows[row, AREA_COLUMN] = pair.area * rules[pair.rule + p, WEIGHT]
            row += 1
    return rows
