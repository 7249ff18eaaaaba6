"""The structural cohesive element, as interior-facet kernels on (lower cell, upper cell).

The traction is t = (1 − d) (Kn Δ_I, Ks Δ_II, Ks Δ_III), except that compression keeps Kn. With
a = (Kn max(Δ_I, 0), Ks Δ_II, Ks Δ_III), a point whose damage grows has the tangent

    ∂t/∂Δ = secant − a ⊗ (∂d/∂λ a/λ + ∂d/∂B ∂B/∂Δ).

The settings in the constant choose what the kernels give:

    LESS_BASE   the difference from the base stiffness
    FROZEN      no growth of damage
    RELEASED    no stiffness of contact at broken points
    SECANT      no last term
    SLOPE       a factor on a falling envelope's slope; 0 clips it
    MIX         the term in ∂d/∂B, which is unsymmetric; ONLY_MIX leaves out all else
    DEFINITE    no points of negative weight in damaged pairs: they can make the secant indefinite

Kernels never write history. Coefficients: the cell's index, then u.
"""

from typing import Any

import numpy as np

from ..arrays import Array
from .allman import PLATE_DOFS
from .compiling import carray, compiled, kernel
from .damage import effective_opening
from .matrices import add_inner, product
from .pairs import (
    DEFINITE,
    DEGREE,
    EXACT_POINTS,
    FROZEN,
    INTACT,
    LESS_BASE,
    MIX,
    ONLY_MIX,
    RELEASED,
    RULE_COLUMNS,
    SECANT,
    SLOPE,
    START,
    WEIGHT,
    fill_opening,
    opening_at,
    opening_matrix,
    provably_at_base,
    tables,
    trial_damage,
)
from .polynomials import CUBIC, PRODUCT_INDEX, QUADRATIC
from .shell import SHAPE_ROWS


@compiled
def _rule(delta: Array, pair: Any, c: Any) -> tuple[int, int, bool]:
    """The rule's first row and length, and whether the points' history applies."""
    if not provably_at_base(delta, pair) and pair.count > 0:
        return pair.rule, pair.count, True
    needed = pair.base == INTACT and not c[LESS_BASE]
    return 0, EXACT_POINTS if needed else 0, False


@compiled
def fill_tractions(moments: Array, delta: Array, pair: Any, c: Any) -> bool:
    """The mean of t times each monomial of Δ, as a column. False if there is no traction."""
    rule, count, has_history = _rule(delta, pair, c)
    if count == 0:
        return False
    _, _, _, points, factors, rules, laws = tables(c)
    for term in range(SHAPE_ROWS):
        moments[term, 0] = 0.0
    for p in range(count):
        opening = opening_at(delta, rules, rule + p)
        normal = shear = 1.0
        if has_history:
            at = pair.first + p
            d = points[at].damage
            if not c[FROZEN]:
                d = trial_damage(opening, pair, d, laws, factors, at)[0]
            normal, shear = 1.0 if opening[0] < 0.0 else 1 - d, 1 - d
            if c[LESS_BASE]:
                normal -= 1 - points[at].base_normal
                shear -= 1 - points[at].base_shear
                if normal == 0.0 and shear == 0.0:
                    continue
        normal *= rules[rule + p, WEIGHT] * pair.Kn
        shear *= rules[rule + p, WEIGHT] * pair.Ks
        for term in range(CUBIC):
            moments[term, 0] += normal * opening[0] * rules[rule + p, term]
        for term in range(QUADRATIC):
            moments[CUBIC + term, 0] += shear * opening[1] * rules[rule + p, term]
            moments[CUBIC + QUADRATIC + term, 0] += shear * opening[2] * rules[rule + p, term]
    return True


@compiled
def _add_softening(
    C: Array, opening: tuple[float, float, float], pair: Any, damage: Any, c: Any
) -> None:
    d, by_lam, by_mix = damage
    lam, mix = effective_opening(opening[0], opening[1], opening[2], pair.Kn, pair.Ks)
    flat = (1 - d) / lam
    if by_lam > flat:
        by_lam = flat + c[SLOPE] * (by_lam - flat)
    a = (pair.Kn * max(opening[0], 0.0), pair.Ks * opening[1], pair.Ks * opening[2])
    for j in range(3):
        rate = 0.0 if c[ONLY_MIX] else by_lam / lam
        if c[MIX]:
            rate += by_mix * 2 * ((j > 0) - mix) / lam**2
        for i in range(3):
            C[i, j] -= a[i] * a[j] * rate


@compiled
def fill_stiffness(M: Array, delta: Array, pair: Any, c: Any) -> bool:
    """∂ tractions / ∂ delta, from the moments of ∂t/∂Δ up to degree six. False if there is none."""
    rule, count, has_history = _rule(delta, pair, c)
    if count == 0:
        return False
    _, _, _, points, factors, rules, laws = tables(c)
    moments, C = np.zeros((3, 3, RULE_COLUMNS)), np.zeros((3, 3))
    for p in range(count):
        normal = shear = 1.0
        opening, damage = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
        if has_history:
            at = pair.first + p
            opening, damage = opening_at(delta, rules, rule + p), (points[at].damage, 0.0, 0.0)
            if not c[FROZEN]:
                damage = trial_damage(opening, pair, damage[0], laws, factors, at)
            normal, shear = 1.0 if opening[0] < 0.0 else 1 - damage[0], 1 - damage[0]
            if c[RELEASED] and damage[0] >= 1.0:
                normal = 0.0
            if c[DEFINITE] and rules[rule + p, WEIGHT] < 0.0:
                normal, shear, damage = 0.0, 0.0, (1.0, 0.0, 0.0)
            if c[LESS_BASE]:
                normal -= 1 - points[at].base_normal
                shear -= 1 - points[at].base_shear
        if c[ONLY_MIX]:
            normal = shear = 0.0
        softens = damage[1] != 0.0 and not c[SECANT]
        if normal == 0.0 and shear == 0.0 and not softens:
            continue
        for i in range(3):
            for j in range(3):
                C[i, j] = 0.0 if i != j else shear * pair.Ks if i else normal * pair.Kn
        if softens:
            _add_softening(C, opening, pair, damage, c)
        for i in range(3):
            for j in range(3):
                if C[i, j] != 0.0:
                    weight = rules[rule + p, WEIGHT] * C[i, j]
                    for term in range(RULE_COLUMNS):
                        moments[i, j, term] += weight * rules[rule + p, term]

    for i in range(3):
        for j in range(3):
            for k in range(START[i + 1] - START[i]):
                for m in range(START[j + 1] - START[j]):
                    M[START[i] + k, START[j] + m] = moments[i, j, PRODUCT_INDEX[k, m]]
    return True


@compiled
def _opening(pair: Any, shapes: Array, w: Any, c: Any) -> Array:
    degree, delta = int(c[DEGREE]), np.empty(SHAPE_ROWS)
    fill_opening(delta, pair, shapes, degree, carray(w, 2 + 2 * (6 * degree + PLATE_DOFS))[2:])
    return delta


@kernel
def residual(b: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """∫ Bᵀ t dA."""
    shapes, pairs, pair_above, _, _, _, _ = tables(c)
    pair, moments = pairs[pair_above[int(w[0])]], np.empty((SHAPE_ROWS, 1))
    if fill_tractions(moments, _opening(pair, shapes, w, c), pair, c):
        G = opening_matrix(pair, shapes, int(c[DEGREE]))
        add_inner(carray(b, (1, G.shape[1])), pair.area, moments, G)


@kernel
def tangent(A: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """∫ Bᵀ ∂t/∂Δ B dA."""
    shapes, pairs, pair_above, _, _, _, _ = tables(c)
    pair, M = pairs[pair_above[int(w[0])]], np.empty((SHAPE_ROWS, SHAPE_ROWS))
    if fill_stiffness(M, _opening(pair, shapes, w, c), pair, c):
        G = opening_matrix(pair, shapes, int(c[DEGREE]))
        add_inner(carray(A, (G.shape[1], G.shape[1])), pair.area, G, product(M, G))
