"""The default point law: secant damage, read from its envelope tabulated over the mode mix.

With n = max(Δ_I, 0) and s² = Δ_II² + Δ_III²:  λ² = Kn n² + Ks s²  and  B = Ks s² / λ².
At a fixed B the envelope τ(λ) is a polyline, and d = 1 − τ/λ. A table's rows are equal steps of
B from 0 to 1, each (Gc, λ₀, τ₀, λ₁, τ₁, ...). `strength` and `toughness` scale the law locally.
"""

from typing import Any

from ..arrays import Array
from .compiling import plain

type Vector = tuple[float, float, float]

_SUBSTEPS = 4  # the mix can change much while a point softens within one step


@plain
def _entry(table: Array, mix: float, column: int) -> tuple[float, float]:
    """A column at this mix, and its derivative by the mix."""
    intervals = len(table) - 1
    row = max(0, min(int(mix * intervals), intervals - 1))
    rise = table[row + 1, column] - table[row, column]
    return table[row, column] + (mix * intervals - row) * rise, rise * intervals


@plain
def _stretch(table: Array, mix: float, strength: float, toughness: float) -> float:
    """The factor on λ beyond the onset that gives the scaled law its scaled area."""
    if strength == 1.0 and toughness == 1.0:
        return 1.0
    area = _entry(table, mix, 0)[0]
    overlap = _entry(table, mix, 1)[0] * _entry(table, mix, 4)[0] / 2
    return (toughness * area + strength**2 * overlap) / (strength * (area + overlap))


@plain
def envelope_damage(
    table: Array, lam: float, mix: float, strength: float, toughness: float
) -> tuple[float, float, float]:
    """d on the envelope, with ∂d/∂λ and ∂d/∂B."""
    lam_a, lam_a_rate = _entry(table, mix, 1)
    lam_a, lam_a_rate = strength * lam_a, strength * lam_a_rate
    if lam <= lam_a:
        return 0.0, 0.0, 0.0
    tau_a, tau_a_rate = lam_a, lam_a_rate
    stretch = _stretch(table, mix, strength, toughness)
    for column in range(3, table.shape[1], 2):
        lam_b, lam_b_rate = _entry(table, mix, column)
        tau_b, tau_b_rate = _entry(table, mix, column + 1)
        lam_b, lam_b_rate = stretch * lam_b, stretch * lam_b_rate
        tau_b, tau_b_rate = strength * tau_b, strength * tau_b_rate
        if lam < lam_b:
            t = (lam - lam_a) / (lam_b - lam_a)
            slope = (tau_b - tau_a) / (lam_b - lam_a)
            secant = (tau_a + t * (tau_b - tau_a)) / lam
            tau_rate = (1 - t) * (tau_a_rate - slope * lam_a_rate)
            tau_rate += t * (tau_b_rate - slope * lam_b_rate)
            return 1 - secant, (secant - slope) / lam, -tau_rate / lam
        lam_a, lam_a_rate, tau_a, tau_a_rate = lam_b, lam_b_rate, tau_b, tau_b_rate
    return 1.0, 0.0, 0.0


@plain
def spent_energy(table: Array, d: float, mix: float, strength: float, toughness: float) -> float:
    """The energy per area that is dissipated on the way to damage d at a fixed mix."""
    lam_a = tau_a = strength * _entry(table, mix, 1)[0]
    stretch = _stretch(table, mix, strength, toughness)
    energy = 0.0
    for column in range(3, table.shape[1], 2):
        lam_b = stretch * _entry(table, mix, column)[0]
        tau_b = strength * _entry(table, mix, column + 1)[0]
        segment = (tau_a * lam_b - tau_b * lam_a) / 2
        above, below = tau_a - (1 - d) * lam_a, (1 - d) * lam_b - tau_b
        if below > 0.0:
            return energy + segment * above / (above + below)
        energy += segment
        lam_a, tau_a = lam_b, tau_b
    return energy


@plain
def effective_opening(
    normal: float, slip_x: float, slip_y: float, Kn: float, Ks: float
) -> tuple[float, float]:
    """λ and B."""
    shear = Ks * (slip_x**2 + slip_y**2)
    total = Kn * max(normal, 0.0) ** 2 + shear
    return total**0.5, shear / total if total > 0.0 else 0.0


@plain
def local_factors(factors: Array, point: int) -> tuple[float, float]:
    """The factors on strength and toughness at a point."""
    return (factors[point, 0], factors[point, 1]) if len(factors) else (1.0, 1.0)


@plain
def trial_damage(
    opening: Vector, pair: Any, old: float, laws: Array, factors: Array, at: int
) -> tuple[float, float, float]:
    """d at point `at` if this opening were committed, with ∂d/∂λ and ∂d/∂B."""
    normal, slip_x, slip_y = opening
    squared = pair.Kn * max(normal, 0.0) ** 2 + pair.Ks * (slip_x**2 + slip_y**2)
    # Most points stop here, before the root and the division of `effective_opening`.
    if old >= 1.0 or not squared > pair.weakest**2:
        return old, 0.0, 0.0
    lam, mix = effective_opening(normal, slip_x, slip_y, pair.Kn, pair.Ks)
    strength, toughness = local_factors(factors, at)
    d, by_lam, by_mix = envelope_damage(laws[pair.law], lam, mix, strength, toughness)
    return (d, by_lam, by_mix) if d >= old else (old, 0.0, 0.0)


@plain
def add_softening(
    C: Array, opening: Vector, pair: Any, damage: Vector, slope: float, by_mix: bool, by_lam: bool
) -> None:
    """C −= a ⊗ (∂d/∂λ a/λ + ∂d/∂B ∂B/∂Δ), with a = (Kn max(Δ_I, 0), Ks Δ_II, Ks Δ_III).

    `damage` is from `trial_damage`, `slope` is a factor on a falling envelope's, and the flags
    choose the terms.
    """
    d, lam_rate, mix_rate = damage
    lam, mix = effective_opening(opening[0], opening[1], opening[2], pair.Kn, pair.Ks)
    flat = (1 - d) / lam
    if lam_rate > flat:
        lam_rate = flat + slope * (lam_rate - flat)
    a = (pair.Kn * max(opening[0], 0.0), pair.Ks * opening[1], pair.Ks * opening[2])
    for j in range(3):
        rate = lam_rate / lam if by_lam else 0.0
        if by_mix:
            rate += mix_rate * 2 * ((j > 0) - mix) / lam**2
        for i in range(3):
            C[i, j] -= a[i] * a[j] * rate


@plain
def dissipate(
    start: Vector, end: Vector, pair: Any, point: Any, laws: Array, factors: Array, at: int
) -> tuple[float, float, float, float]:
    """d and the spent share after a straight step, and what it dissipates in mode I and shear."""
    d, law = point.damage, laws[pair.law]
    final = trial_damage(end, pair, d, laws, factors, at)[0]
    if final <= d:
        return d, point.spent, 0.0, 0.0
    strength, toughness = local_factors(factors, at)
    mode_I = mode_II = mix = 0.0
    for substep in range(1, _SUBSTEPS + 1):
        t = substep / _SUBSTEPS
        reached = trial_damage(between(start, end, t), pair, d, laws, factors, at)[0]
        reached = final if substep == _SUBSTEPS else min(reached, final)
        if reached > d:
            normal, slip_x, slip_y = between(start, end, t - 0.5 / _SUBSTEPS)
            mix = effective_opening(normal, slip_x, slip_y, pair.Kn, pair.Ks)[1]
            energy = spent_energy(law, reached, mix, strength, toughness)
            energy -= spent_energy(law, d, mix, strength, toughness)
            mode_I, mode_II, d = mode_I + (1 - mix) * energy, mode_II + mix * energy, reached
    spent = spent_energy(law, d, mix, strength, toughness)
    spent = max(point.spent, spent / spent_energy(law, 1.0, mix, strength, toughness))
    return d, spent, mode_I, mode_II


@plain
def between(start: Vector, end: Vector, t: float) -> Vector:
    """The opening at a share of the straight way."""
    return (
        start[0] + t * (end[0] - start[0]),
        start[1] + t * (end[1] - start[1]),
        start[2] + t * (end[2] - start[2]),
    )
