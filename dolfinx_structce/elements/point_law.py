"""What one point of an interface does: the only place where the kernels and passes meet a law.

From its opening Δ and its committed state, a point gives the traction

    t = (1 − d) (Kn Δ_I, Ks Δ_II, Ks Δ_III) + offset,

except that compression keeps Kn. The solver's constant matrix can hold the first part, the secant.
Within the bound `pair.weakest`, an intact point is elastic and is not visited.

The settings in the constant choose what is given:

    LESS_BASE   the difference from the base stiffness
    FROZEN      no growth of damage
    AS_BASE     the secant alone
    RELEASED    no stiffness of contact at broken points
    SECANT      no stiffness from the growth of damage
    SLOPE       a factor on a falling envelope's slope; 0 clips it
    MIX         the tangent's unsymmetric part, as from the mode mix; ONLY_MIX leaves out all else
    DEFINITE    no points of negative weight in damaged pairs: they can make the secant indefinite

`history` is the point table, the local factors and the tables of the envelopes.
"""

from typing import Any

from ..arrays import Array
from . import stateful
from .compiling import compiled, plain
from .damage import Vector, add_softening, dissipate, effective_opening, spent_energy, trial_damage
from .pairs import (
    AS_BASE,
    DEFINITE,
    FROZEN,
    LESS_BASE,
    MIX,
    MIXED,
    OFFSET,
    ONLY_MIX,
    RELEASED,
    SECANT,
    SLOPE,
    state_of,
    tables,
)
from .stateful import DAMAGE, TRACTION

type History = tuple[Array, Array, Array]

# What a step adds: the energy dissipated in mode I and in shear, the area that has spent its
# toughness, and the area that has lost all stiffness.
GAINS = ("dissipated_mode_I", "dissipated_mode_II", "delaminated_area", "broken_area")
DISSIPATED = [k for k, name in enumerate(GAINS) if name.startswith("dissipated")]
_NOTABLE = 1e-3  # the tangent's unsymmetric part, over the rest


@plain
def history_of(c: Any) -> History:
    """From the kernels' constant."""
    _, _, _, points, factors, _, laws = tables(c)
    return points, factors, laws


@plain
def is_secant(pair: Any) -> bool:
    """Whether damage is all that this pair's points remember, so that they have no offset."""
    return not pair.routine


@plain
def respond(
    opening: Vector, pair: Any, at: int, history: History, c: Any, grow: bool
) -> tuple[float, float, Vector]:
    """The shares of Kn and Ks in the secant, and the offset. Unless `grow`, the damage is held."""
    points, factors, laws = history
    d, offset = points[at].damage, (0.0, 0.0, 0.0)
    if not is_secant(pair):
        d, offset = _respond_with_offset(opening, pair, at, c, grow)
    elif grow:
        d = trial_damage(opening, pair, d, laws, factors, at)[0]
    return 1.0 if opening[0] < 0.0 else 1 - d, 1 - d, offset


@compiled
def _respond_with_offset(
    opening: Vector, pair: Any, at: int, c: Any, grow: bool
) -> tuple[float, Vector]:
    d, state = history_of(c)[0][at].damage, state_of(c, at)
    offset = state[OFFSET], state[OFFSET + 1], state[OFFSET + 2]
    if grow and d < 1.0:
        values = stateful.update(opening, pair, d, at, c)
        d, offset = values[DAMAGE], (values[TRACTION], values[TRACTION + 1], values[TRACTION + 2])
    return d, (0.0, 0.0, 0.0) if c[AS_BASE] else offset


@plain
def fill_tangent(
    C: Array, opening: Vector, pair: Any, at: int, history: History, c: Any, weight: float
) -> bool:
    """C = ∂t/∂Δ, as the settings have it. False if it is zero, and has not been filled."""
    points, factors, laws = history
    damage = (points[at].damage, 0.0, 0.0)
    if pair.routine:
        damage = (_respond_with_offset(opening, pair, at, c, not c[FROZEN])[0], 0.0, 0.0)
    elif not c[FROZEN]:
        damage = trial_damage(opening, pair, damage[0], laws, factors, at)
    normal, shear = 1.0 if opening[0] < 0.0 else 1 - damage[0], 1 - damage[0]
    has_offset = not (is_secant(pair) or c[AS_BASE])
    if c[RELEASED] and damage[0] >= 1.0:
        normal, has_offset = 0.0, False
    if c[DEFINITE] and weight < 0.0:
        normal, shear, damage, has_offset = 0.0, 0.0, (1.0, 0.0, 0.0), False
    if c[LESS_BASE]:
        normal -= 1 - points[at].base_normal
        shear -= 1 - points[at].base_shear
    if c[ONLY_MIX]:
        normal = shear = 0.0
    softens = damage[1] != 0.0 and not c[SECANT]
    if normal == 0.0 and shear == 0.0 and not (softens or has_offset):
        return False
    for i in range(3):
        for j in range(3):
            C[i, j] = 0.0 if i != j else shear * pair.Ks if i else normal * pair.Kn
    if softens:
        add_softening(C, opening, pair, damage, c[SLOPE], c[MIX] != 0.0, not c[ONLY_MIX])
    if has_offset:
        _add_offset_tangent(C, opening, pair, at, c)
    return True


@compiled
def _add_offset_tangent(C: Array, opening: Vector, pair: Any, at: int, c: Any) -> None:
    d = history_of(c)[0][at].damage
    if d < 1.0 and not (c[FROZEN] or c[SECANT]):
        E = stateful.tangent_beyond_secant(opening, pair, d, at, c)
        for i in range(3):
            for j in range(3):
                if not c[ONLY_MIX]:
                    C[i, j] += c[SLOPE] * (E[i, j] + E[j, i]) / 2
                if c[MIX]:
                    C[i, j] += (E[i, j] - E[j, i]) / 2


@plain
def activity(
    opening: Vector, pair: Any, at: int, history: History, c: Any
) -> tuple[bool, bool, bool]:
    """Whether the point softens, is broken and in contact, and has an unsymmetric tangent."""
    points, factors, laws = history
    d = points[at].damage
    if pair.routine and d < 1.0:
        values = stateful.update(opening, pair, d, at, c)
        d, softens = values[DAMAGE], values[stateful.DISSIPATED] > 0.0
        unsymmetric = softens
    else:
        d, by_lam, by_mix = trial_damage(opening, pair, d, laws, factors, at)
        softens = unsymmetric = by_lam != 0.0
        if softens:
            lam, mix = effective_opening(opening[0], opening[1], opening[2], pair.Kn, pair.Ks)
            unsymmetric = by_mix**2 * mix * (1 - mix) > (_NOTABLE * by_lam * lam) ** 2
    return softens, d >= 1.0 and opening[0] < 0.0, unsymmetric and not c[FROZEN]


@plain
def is_critical(opening: Vector, pair: Any, at: int, history: History, near: float) -> bool:
    """Whether a broken point is in contact, or the opening over `near` would pass the envelope."""
    points, factors, laws = history
    d, further = points[at].damage, (opening[0] / near, opening[1] / near, opening[2] / near)
    return (
        opening[0] < 0.0 if d >= 1.0 else trial_damage(further, pair, d, laws, factors, at)[0] > d
    )


@plain
def advance_point(
    gains: Array,
    way: tuple[Vector, Vector],
    area: float,
    pair: Any,
    at: int,
    history: History,
    c: Any,
    commit: bool,
) -> None:
    """Add the GAINS of the straight way between two openings, and store its end if `commit`."""
    points, factors, laws = history
    point = points[at]
    if c[FROZEN] or point.damage >= 1.0:
        return
    if pair.routine:
        d, spent, mode_I, mode_II = _advance_stateful(way[1], pair, at, c, commit)
    else:
        d, spent, mode_I, mode_II = dissipate(way[0], way[1], pair, point, laws, factors, at)
    if d > point.damage or pair.routine:
        gains[0] += area * mode_I
        gains[1] += area * mode_II
        gains[2] += area * (spent - point.spent)
        gains[3] += area * (d >= 1.0)
        if commit:
            point.damage, point.spent = d, spent
            point.mode_I += mode_I
            point.mode_II += mode_II
            pair.base = MIXED


@compiled
def _advance_stateful(
    opening: Vector, pair: Any, at: int, c: Any, commit: bool
) -> tuple[float, float, float, float]:
    """As `dissipate`."""
    points, _, laws = history_of(c)
    point = points[at]
    values = stateful.update(opening, pair, point.damage, at, c)
    d, energy = values[DAMAGE], values[stateful.DISSIPATED]
    mix = effective_opening(opening[0], opening[1], opening[2], pair.Kn, pair.Ks)[1]
    spent = point.spent + energy / spent_energy(laws[pair.law], 1.0, mix, 1.0, 1.0)
    if commit:
        stateful.store(values, at, c)
    return d, 1.0 if d >= 1.0 else min(spent, 1.0), (1 - mix) * energy, mix * energy


@compiled
def unstored_energy(opening: Vector, pair: Any, at: int, c: Any) -> float:
    """Per area, the part of ½ t·Δ that the point does not store."""
    d, offset = _respond_with_offset(opening, pair, at, c, not c[FROZEN])
    return stateful.unstored_energy(opening, pair, d, offset)
