"""What one point of an interface does: the only place where the kernels and passes meet a law.

From its opening Δ and its committed state, a point gives the traction

    t = (1 − d) (Kn Δ_I, Ks Δ_II, Ks Δ_III) + offset,

except that compression keeps Kn. The solver's constant matrix can hold the first part, the secant.
The offset is that of friction, and of a stateful law.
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
from .damage import (
    Vector,
    add_softening,
    between,
    dissipate,
    effective_opening,
    local_factors,
    spent_energy,
    trial_damage,
)
from .friction import Slip, add_grip_tangent, grip, slipped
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
    SLIP,
    SLOPE,
    state_of,
    tables,
)
from .stateful import DAMAGE, TRACTION

type History = tuple[Array, Array, Array]

# What a step adds: the energy of fracture in mode I and in shear, the area that has spent its
# toughness, the area that has lost all stiffness, and the energy of friction.
FRICTION = "dissipated_friction"
GAINS = ("dissipated_mode_I", "dissipated_mode_II", "delaminated_area", "broken_area", FRICTION)
DISSIPATED = [k for k, name in enumerate(GAINS) if name.startswith("dissipated")]
_SUBSTEPS = 4  # the pressure and the direction of sliding can change within a step
_NOTABLE = 1e-3  # the tangent's unsymmetric part, over the rest


@plain
def history_of(c: Any) -> History:
    """From the kernels' constant."""
    _, _, _, points, factors, _, laws = tables(c)
    return points, factors, laws


@plain
def is_secant(pair: Any) -> bool:
    """Whether damage is all that this pair's points remember, so that they have no offset."""
    return not (pair.routine or pair.friction)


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
    d, spent, offset = _cohesion(opening, pair, at, c, grow)
    if c[AS_BASE]:
        return d, (0.0, 0.0, 0.0)
    along_x, along_y, _ = grip(opening, pair, _slip(c, at))
    return d, (offset[0], offset[1] + spent * along_x, offset[2] + spent * along_y)


@compiled
def _cohesion(
    opening: Vector, pair: Any, at: int, c: Any, grow: bool
) -> tuple[float, float, Vector]:
    """d, the spent share and the offset, without friction."""
    points, factors, laws = history_of(c)
    d, spent, offset = points[at].damage, points[at].spent, (0.0, 0.0, 0.0)
    if pair.routine and grow and d < 1.0:
        values = stateful.update(opening, pair, d, at, c)
        offset = values[TRACTION], values[TRACTION + 1], values[TRACTION + 2]
        d, spent = values[DAMAGE], _spent_by(values, opening, pair, at, c)
    elif pair.routine:
        state = state_of(c, at)
        offset = state[OFFSET], state[OFFSET + 1], state[OFFSET + 2]
    elif grow:
        reached = trial_damage(opening, pair, d, laws, factors, at)[0]
        if reached > d:
            d, spent = reached, _spent_in_shear(reached, pair, at, c)
    return d, spent, offset


@compiled
def _spent_in_shear(d: float, pair: Any, at: int, c: Any) -> float:
    """The spent share if the damage grew to d with the faces closed, from whatever came before."""
    points, factors, laws = history_of(c)
    point, law, (strength, toughness) = points[at], laws[pair.law], local_factors(factors, at)
    whole = spent_energy(law, 1.0, 1.0, strength, toughness)
    left = whole - spent_energy(law, point.damage, 1.0, strength, toughness)
    still = whole - spent_energy(law, d, 1.0, strength, toughness)
    return 1 - (1 - point.spent) * still / left if left > 0.0 else 1.0


@compiled
def _spent_by(values: Array, opening: Vector, pair: Any, at: int, c: Any) -> float:
    """The spent share after a stateful law's update."""
    points, _, laws = history_of(c)
    mix = effective_opening(opening[0], opening[1], opening[2], pair.Kn, pair.Ks)[1]
    gain = values[stateful.DISSIPATED] / spent_energy(laws[pair.law], 1.0, mix, 1.0, 1.0)
    return 1.0 if values[DAMAGE] >= 1.0 else min(float(points[at].spent + gain), 1.0)


@compiled
def _slip(c: Any, at: int) -> Slip:
    state = state_of(c, at)
    return state[SLIP], state[SLIP + 1]


@plain
def fill_tangent(
    C: Array, opening: Vector, pair: Any, at: int, history: History, c: Any, weight: float
) -> bool:
    """C = ∂t/∂Δ, as the settings have it. False if it is zero, and has not been filled."""
    points, factors, laws = history
    damage = (points[at].damage, 0.0, 0.0)
    if pair.routine:
        damage = (_cohesion(opening, pair, at, c, not c[FROZEN])[0], 0.0, 0.0)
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
        _add_offset_tangent(C, opening, pair, at, c, damage)
    return True


@compiled
def _add_offset_tangent(
    C: Array, opening: Vector, pair: Any, at: int, c: Any, damage: Vector
) -> None:
    if pair.friction and opening[0] < 0.0 and damage[0] > 0.0:
        _add_friction_tangent(C, opening, pair, at, c, damage)
    d = history_of(c)[0][at].damage
    if pair.routine and d < 1.0 and not (c[FROZEN] or c[SECANT]):
        E = stateful.tangent_beyond_secant(opening, pair, d, at, c)
        for i in range(3):
            for j in range(3):
                _add_growth(C, i, j, E[i, j], c)


@compiled
def _add_friction_tangent(
    C: Array, opening: Vector, pair: Any, at: int, c: Any, damage: Vector
) -> None:
    spent, slip = _cohesion(opening, pair, at, c, not c[FROZEN])[1], _slip(c, at)
    add_grip_tangent(C, opening, pair, slip, spent * (not c[ONLY_MIX]), spent * c[MIX])
    d, by_lam, _ = damage
    if by_lam != 0.0 and not c[SECANT]:  # more of the point rubs as it breaks
        small = 1e-6 * (1 - d)
        lam = effective_opening(opening[0], opening[1], opening[2], pair.Kn, pair.Ks)[0]
        rate = (_spent_in_shear(d + small, pair, at, c) - spent) / small * by_lam / lam
        t = grip(opening, pair, slip)
        for i in range(1, 3):
            for j in range(1, 3):
                _add_growth(C, i, j, t[i - 1] * rate * pair.Ks * opening[j], c)


@compiled
def _add_growth(C: Array, i: int, j: int, value: float, c: Any) -> None:
    """Add those parts that the settings choose of an entry that comes from a changing state."""
    symmetric, skew = c[SLOPE] * value / 2 * (not c[ONLY_MIX]), c[MIX] * value / 2
    C[i, j] += symmetric + skew
    C[j, i] += symmetric - skew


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
    closed, unsymmetric = opening[0] < 0.0, unsymmetric and not c[FROZEN]
    if pair.friction and closed and d > 0.0:
        unsymmetric |= grip(opening, pair, _slip(c, at))[2] < 1.0
    return softens, d >= 1.0 and closed, unsymmetric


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
    if pair.friction:
        gains[4] += area * _rub(way, pair, at, c, commit)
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
    values = stateful.update(opening, pair, history_of(c)[0][at].damage, at, c)
    spent, energy = _spent_by(values, opening, pair, at, c), values[stateful.DISSIPATED]
    mix = effective_opening(opening[0], opening[1], opening[2], pair.Kn, pair.Ks)[1]
    if commit:
        stateful.store(values, at, c)
    return values[DAMAGE], spent, (1 - mix) * energy, mix * energy


@compiled
def _rub(way: tuple[Vector, Vector], pair: Any, at: int, c: Any, commit: bool) -> float:
    """The energy per area that friction dissipates on the way, before any damage is stored."""
    (start, end), grow, energy = way, not c[FROZEN], 0.0
    if _cohesion(end, pair, at, c, grow)[1] == 0.0:
        return 0.0
    slip = _slip(c, at)
    for substep in range(_SUBSTEPS if min(start[0], end[0]) < 0.0 else 0):
        middle = between(start, end, (substep + 0.5) / _SUBSTEPS)
        moved = slipped(between(start, end, (substep + 1) / _SUBSTEPS), pair, slip)
        pressure = _cohesion(middle, pair, at, c, grow)[1] * pair.Kn * max(-middle[0], 0.0)
        energy += (
            pair.friction
            * pressure
            * ((moved[0] - slip[0]) ** 2 + (moved[1] - slip[1]) ** 2) ** 0.5
        )
        slip = moved
    if commit:
        state = state_of(c, at)
        state[SLIP], state[SLIP + 1] = slipped(end, pair, _slip(c, at))
    return energy


@compiled
def unstored_energy(opening: Vector, pair: Any, at: int, c: Any) -> float:
    """Per area, the part of ½ t·Δ that the point does not store."""
    d, spent, offset = _cohesion(opening, pair, at, c, not c[FROZEN])
    along_x, along_y, _ = grip(opening, pair, _slip(c, at))
    rubbed = along_x * (opening[1] - along_x / pair.Ks) + along_y * (opening[2] - along_y / pair.Ks)
    return stateful.unstored_energy(opening, pair, d, offset) + spent * rubbed / 2
