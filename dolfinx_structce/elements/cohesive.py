"""The structural cohesive element, as interior-facet kernels on (lower cell, upper cell).

`point_law` gives the traction t and its tangent, as the settings in the constant choose.

Kernels never write history. Coefficients: the cell's index, then u.
"""

from typing import Any

import numpy as np

from ..arrays import Array
from .allman import PLATE_DOFS
from .compiling import carray, compiled, kernel
from .matrices import add_inner, product
from .pairs import (
    DEGREE,
    EXACT_POINTS,
    FROZEN,
    INTACT,
    LESS_BASE,
    ONLY_MIX,
    RULE_COLUMNS,
    START,
    WEIGHT,
    fill_opening,
    opening_at,
    opening_matrix,
    provably_at_base,
    tables,
)
from .point_law import fill_tangent, history_of, respond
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
    rules, history = tables(c)[5], history_of(c)
    points, grow = history[0], not c[FROZEN]
    for term in range(SHAPE_ROWS):
        moments[term, 0] = 0.0
    for p in range(count):
        opening, at = opening_at(delta, rules, rule + p), pair.first + p
        normal, shear, offset = 1.0, 1.0, (0.0, 0.0, 0.0)
        if has_history:
            normal, shear, offset = respond(opening, pair, at, history, c, grow)
            if c[LESS_BASE]:
                normal -= 1 - points[at].base_normal
                shear -= 1 - points[at].base_shear
        weight = rules[rule + p, WEIGHT]
        peel = weight * (normal * pair.Kn * opening[0] + offset[0])
        along_x = weight * (shear * pair.Ks * opening[1] + offset[1])
        along_y = weight * (shear * pair.Ks * opening[2] + offset[2])
        if peel == 0.0 and along_x == 0.0 and along_y == 0.0:
            continue
        for term in range(CUBIC):
            moments[term, 0] += peel * rules[rule + p, term]
        for term in range(QUADRATIC):
            moments[CUBIC + term, 0] += along_x * rules[rule + p, term]
            moments[CUBIC + QUADRATIC + term, 0] += along_y * rules[rule + p, term]
    return True


@compiled
def fill_stiffness(M: Array, delta: Array, pair: Any, c: Any) -> bool:
    """∂ tractions / ∂ delta, from the moments of ∂t/∂Δ up to degree six. False if there is none."""
    rule, count, has_history = _rule(delta, pair, c)
    if count == 0:
        return False
    rules, history = tables(c)[5], history_of(c)
    moments, C = np.zeros((3, 3, RULE_COLUMNS)), np.zeros((3, 3))
    if not (has_history or c[ONLY_MIX]):
        C[0, 0], C[1, 1], C[2, 2] = pair.Kn, pair.Ks, pair.Ks
    for p in range(count):
        if has_history:
            opening, weight = opening_at(delta, rules, rule + p), rules[rule + p, WEIGHT]
            if not fill_tangent(C, opening, pair, pair.first + p, history, c, weight):
                continue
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
