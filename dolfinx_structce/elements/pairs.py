"""The tables of the cohesive elements, and the opening of one pair of cells.

The opening Δ = (w⁺ − w⁻, u⁺ − u⁻ + h⁺ θ⁺ + h⁻ θ⁻) is a cubic and two quadratics: 22 monomial
coefficients. θ is the slope, and h the distance from each shell's plane to the interface.
The two cells have the same shape functions.

Each point has a *base* stiffness: the secant that the solver's constant matrix holds for it.
Kernels can give their difference from the base, which vanishes away from the crack front.
"""

from typing import Any

import numpy as np

from ..arrays import Array
from .allman import PLATE_DOFS
from .compiling import carray, compiled, plain, pointer
from .polynomials import CUBIC, LAGRANGE, QUADRATIC, SEXTIC, TO_BERNSTEIN
from .shell import HANDLE_SIZE, SHAPE_ROWS

PAIR = np.dtype(
    [
        *((name, np.int64) for name in ("lower", "upper", "column", "law")),
        *((name, np.int64) for name in ("rule", "first", "count", "base")),
        *((name, np.float64) for name in ("area", "h_lower", "h_upper", "Kn", "Ks", "weakest")),
        *((name, np.float64) for name in ("routine", "constants", "friction")),
    ]
)
# column, rule and first: rows of the shape, rule and point tables.
# weakest: the least λ₀ at any point and mix, within which every law is elastic.
# routine, constants: the addresses of a stateful law's, or 0.
INTACT, OPEN, MIXED = 0, 1, 2  # the base, where the history agrees with it in the first two

POINT = np.dtype(
    [
        (name, np.float64)
        for name in ("damage", "spent", "mode_I", "mode_II", "base_normal", "base_shear")
    ]
)  # spent: share of the toughness; mode_*: energy dissipated per area; base_*: share of K lost

# The columns of the state table. It has none unless a law needs them.
# The slip of friction; a stateful law's traction beyond its secant, and its own variables.
SLIP, OFFSET, OWN_STATE = 0, 2, 5

WEIGHT = SEXTIC  # a rule's row holds the monomials at a point, then its weight
RULE_COLUMNS = 32
EXACT_POINTS = 12  # the first rule, which integrates an intact pair exactly

# The kernels' constant: the shell's own, these settings, then the handles of the eight tables.
DEGREE = 0
LAW_COLUMNS, STATE_COLUMNS, SETTINGS = HANDLE_SIZE, HANDLE_SIZE + 1, HANDLE_SIZE + 11
LESS_BASE, FROZEN, RELEASED, SECANT, SLOPE, DEFINITE, MIX, ONLY_MIX, AS_BASE = range(
    STATE_COLUMNS + 1, SETTINGS
)
CONSTANT_SIZE = SETTINGS + 2 * 8
MIX_ROWS = 1025
START = np.array([0, CUBIC, CUBIC + QUADRATIC, SHAPE_ROWS])  # of each component's coefficients


@compiled
def tables(c: Any) -> tuple[Array, Array, Array, Array, Array, Array, Array]:
    """Shapes, pairs, each cell's pair above, points, local factors of the law, rules and laws."""
    at = SETTINGS
    return (
        carray(pointer(c[at]), (int(c[at + 1]), SHAPE_ROWS, PLATE_DOFS), np.float64),
        carray(pointer(c[at + 2]), int(c[at + 3]), PAIR),
        carray(pointer(c[at + 4]), int(c[at + 5]), np.int64),
        carray(pointer(c[at + 6]), int(c[at + 7]), POINT),
        carray(pointer(c[at + 8]), (int(c[at + 9]), 2), np.float64),
        carray(pointer(c[at + 10]), (int(c[at + 11]), RULE_COLUMNS), np.float64),
        carray(pointer(c[at + 12]), (int(c[at + 13]), MIX_ROWS, int(c[LAW_COLUMNS])), np.float64),
    )


@compiled
def state_of(c: Any, at: int) -> Array:
    """A point's row of the state table."""
    shape = int(c[SETTINGS + 15]), int(c[STATE_COLUMNS])
    return carray(pointer(c[SETTINGS + 14]), shape, np.float64)[at]


@compiled
def opening_matrix(pair: Any, shapes: Array, degree: int) -> Array:
    """The coefficients of Δ for each dof of the lower, then the upper cell: the paper's B_CE."""
    in_plane = 6 * degree
    G = np.zeros((SHAPE_ROWS, 2 * (in_plane + PLATE_DOFS)))
    for side in range(2):
        sign, h = (1.0, pair.h_upper) if side else (-1.0, pair.h_lower)
        first = side * (in_plane + PLATE_DOFS)
        for row in range(SHAPE_ROWS):
            factor = sign if row < CUBIC else h
            for dof in range(PLATE_DOFS):
                G[row, first + in_plane + dof] = factor * shapes[pair.column, row, dof]
        for dof in range(in_plane):
            for term in range(QUADRATIC):
                shape = LAGRANGE[degree - 1, term, dof // 2]
                G[START[1 + dof % 2] + term, first + dof] = sign * shape
    return G


@plain
def fill_opening(delta: Array, pair: Any, shapes: Array, degree: int, q: Array) -> None:
    """delta = opening_matrix @ q, without forming the matrix."""
    in_plane = 6 * degree
    dofs = in_plane + PLATE_DOFS
    for row in range(SHAPE_ROWS):
        below, above = (-1.0, 1.0) if row < CUBIC else (pair.h_lower, pair.h_upper)
        total = 0.0
        for dof in range(PLATE_DOFS):
            both = below * q[in_plane + dof] + above * q[dofs + in_plane + dof]
            total += shapes[pair.column, row, dof] * both
        delta[row] = total
    for dof in range(in_plane):
        jump = q[dofs + dof] - q[dof]
        for term in range(QUADRATIC):
            delta[START[1 + dof % 2] + term] += LAGRANGE[degree - 1, term, dof // 2] * jump


@compiled
def openings(c: Any, dofs: Array, u: Array, chosen: Array) -> Array:
    """The coefficients of Δ of these pairs, from the cell dof map and the local dof values."""
    shapes, pairs, _, _, _, _, _ = tables(c)
    count = dofs.shape[1]
    deltas, q = np.empty((len(chosen), SHAPE_ROWS)), np.empty(2 * count)
    for k in range(len(chosen)):
        pair = pairs[chosen[k]]
        for dof in range(count):
            q[dof], q[count + dof] = u[dofs[pair.lower, dof]], u[dofs[pair.upper, dof]]
        fill_opening(deltas[k], pair, shapes, int(c[DEGREE]), q)
    return deltas


@plain
def opening_at(delta: Array, rules: Array, row: int) -> tuple[float, float, float]:
    """Δ at one point of a rule."""
    normal = slip_x = slip_y = 0.0
    for term in range(CUBIC):
        normal += rules[row, term] * delta[term]
    for term in range(QUADRATIC):
        slip_x += rules[row, term] * delta[CUBIC + term]
        slip_y += rules[row, term] * delta[CUBIC + QUADRATIC + term]
    return normal, slip_x, slip_y


@plain
def bounds(delta: Array, pair: Any) -> tuple[float, float]:
    """A floor for Δ_I and a ceiling for λ over the whole pair.

    A polynomial lies in the convex hull of its Bernstein coefficients, and λ is convex.
    """
    least, most = np.inf, 0.0
    for control in range(CUBIC):
        normal, slip_x, slip_y = opening_at(delta, TO_BERNSTEIN, control)
        least = min(least, normal)
        most = max(most, pair.Kn * max(normal, 0.0) ** 2 + pair.Ks * (slip_x**2 + slip_y**2))
    return least, most**0.5


@plain
def provably_at_base(delta: Array, pair: Any) -> bool:
    """Whether the pair is still intact, or still open, judged without visiting its points."""
    if pair.base == MIXED:
        return False
    least, most = bounds(delta, pair)
    return most < pair.weakest if pair.base == INTACT else least >= 0.0  # type: ignore[no-any-return]
