"""The linear 8-node cohesive element: a hexahedron of no thickness, with 2 × 2 points.

The opening Δ = (w⁺ − w⁻, u⁺ − u⁻, v⁺ − v⁻) is bilinear. The traction, its tangents, the base
stiffness and the settings are those of `dolfinx_structce.elements.cohesive`.

The kernels' coefficients are the element's index, then u.
"""

from typing import Any

import numpy as np

from dolfinx_structce.arrays import Array
from dolfinx_structce.elements.compiling import carray, compiled, kernel, pointer
from dolfinx_structce.elements.damage import effective_opening, envelope_damage, spent_energy
from dolfinx_structce.elements.pairs import INTACT, MIX_ROWS, MIXED, OPEN

from .hexahedron import DOFS

type Opening = tuple[float, float, float]

PAIR = np.dtype([("base", np.int64), ("area", np.float64)])
POINT = np.dtype([(name, np.float64) for name in ("damage", "spent", "base_normal", "base_shear")])

# The constant: these settings, the law's numbers, then the handles of the four tables.
SETTINGS = ("less_base", "frozen", "secant", "slope", "definite", "mix", "only_mix")
LESS_BASE, FROZEN, SECANT, SLOPE, DEFINITE, MIX, ONLY_MIX = range(len(SETTINGS))
KN, KS, WEAKEST, LAW_COLUMNS, HANDLES = range(len(SETTINGS), len(SETTINGS) + 5)

_FIRST_DOF = (16, 0, 8)  # of the lower face, for each component of Δ
_NEGLIGIBLE = 1e-9  # of the strength: a smaller departure from the base is round-off
_NOTABLE = 1e-3
_SUBSTEPS = 4  # the mix can change much while a point softens within one step


@compiled
def _tables(c: Any) -> tuple[Array, Array, Array, Array]:
    """Pairs, their points, the four shape functions at each point, and the law."""
    at = HANDLES
    return (
        carray(pointer(c[at]), int(c[at + 1]), PAIR),
        carray(pointer(c[at + 2]), (int(c[at + 3]), 4), POINT),
        carray(pointer(c[at + 4]), (4, 4), np.float64),
        carray(pointer(c[at + 6]), (MIX_ROWS, int(c[LAW_COLUMNS])), np.float64),
    )


@compiled
def _opening(shapes: Array, p: int, q: Array) -> Opening:
    normal = slip_x = slip_y = 0.0
    for node in range(4):
        slip_x += shapes[p, node] * (q[4 + node] - q[node])
        slip_y += shapes[p, node] * (q[12 + node] - q[8 + node])
        normal += shapes[p, node] * (q[20 + node] - q[16 + node])
    return normal, slip_x, slip_y


@compiled
def _gather(q: Array, dofs: Array, pair: int, u: Array) -> None:
    for dof in range(DOFS):
        q[dof] = u[dofs[pair, dof]]


@compiled
def _effective(c: Any, delta: Opening) -> tuple[float, float]:
    return effective_opening(delta[0], delta[1], delta[2], c[KN], c[KS])


@compiled
def _trial(c: Any, law: Array, delta: Opening, old: float) -> tuple[float, float, float]:
    """d if this opening were committed, with ∂d/∂λ and ∂d/∂B."""
    lam, mix = _effective(c, delta)
    if old >= 1.0 or not lam > c[WEAKEST]:
        return old, 0.0, 0.0
    d, by_lam, by_mix = envelope_damage(law, lam, mix, 1.0, 1.0)
    return (d, by_lam, by_mix) if d >= old else (old, 0.0, 0.0)


@compiled
def _secants(c: Any, point: Any, delta: Opening, d: float) -> tuple[float, float, float]:
    normal, shear = 1.0 if delta[0] < 0.0 else 1 - d, 1 - d
    if c[LESS_BASE]:
        normal, shear = normal - (1 - point.base_normal), shear - (1 - point.base_shear)
    return c[KN] * normal, c[KS] * shear, c[KS] * shear


@kernel
def residual(b: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """∫ Bᵀ t dA."""
    pairs, points, shapes, law = _tables(c)
    pair, q = int(w[0]), carray(w, 1 + DOFS)[1:]
    for p in range(4):
        point, delta = points[pair, p], _opening(shapes, p, q)
        d = point.damage if c[FROZEN] else _trial(c, law, delta, point.damage)[0]
        secants = _secants(c, point, delta, d)
        for i in range(3):
            for node in range(4):
                force = pairs[pair].area / 4 * shapes[p, node] * secants[i] * delta[i]
                b[_FIRST_DOF[i] + node] -= force
                b[_FIRST_DOF[i] + 4 + node] += force


@kernel
def tangent(A: Any, w: Any, c: Any, _x: Any, _entity: Any, _permutation: Any, _data: Any) -> None:
    """∫ Bᵀ ∂t/∂Δ B dA. All weights are positive, so DEFINITE changes nothing."""
    pairs, points, shapes, law = _tables(c)
    pair, q, K = int(w[0]), carray(w, 1 + DOFS)[1:], carray(A, (DOFS, DOFS))
    for p in range(4):
        point, delta = points[pair, p], _opening(shapes, p, q)
        d, by_lam, by_mix = point.damage, 0.0, 0.0
        if not c[FROZEN]:
            d, by_lam, by_mix = _trial(c, law, delta, d)
        secants, (lam, mix) = _secants(c, point, delta, d), _effective(c, delta)
        a = (c[KN] * max(delta[0], 0.0), c[KS] * delta[1], c[KS] * delta[2])
        for j in range(3):
            rate = 0.0
            if by_lam != 0.0 and not c[SECANT]:
                if not c[ONLY_MIX]:
                    flat = (1 - d) / lam
                    rate = (min(by_lam, flat) + c[SLOPE] * max(by_lam - flat, 0.0)) / lam
                if c[MIX]:
                    rate += by_mix * 2 * ((j > 0) - mix) / lam**2
            for i in range(3):
                modulus = (secants[i] if i == j and not c[ONLY_MIX] else 0.0) - a[i] * a[j] * rate
                for m in range(8):
                    row = pairs[pair].area / 4 * modulus * shapes[p, m % 4]
                    for n in range(8):
                        sign = 1.0 if (m < 4) == (n < 4) else -1.0
                        K[_FIRST_DOF[i] + m, _FIRST_DOF[j] + n] += sign * row * shapes[p, n % 4]


@compiled
def screen(c: Any, dofs: Array, u: Array, chosen: Array, near: float) -> Array:
    """Three masks of these pairs: off their base, critical, and sensitive to the mode mix.

    If `near` < 1, a pair is critical if a broken point is in contact, or if dividing the opening by
    `near` would damage it further.
    """
    _, points, shapes, law = _tables(c)
    found, q = np.zeros((3, len(chosen)), np.bool_), np.empty(DOFS)
    for k in range(len(chosen)):
        _gather(q, dofs, chosen[k], u)
        for p in range(4):
            point, delta = points[chosen[k], p], _opening(shapes, p, q)
            d = point.damage
            if near < 1.0:
                further = (delta[0] / near, delta[1] / near, delta[2] / near)
                found[1, k] |= _trial(c, law, further, d)[0] > d or (d >= 1.0 and delta[0] < 0.0)
            if not c[FROZEN]:
                d, by_lam, by_mix = _trial(c, law, delta, d)
                lam, mix = _effective(c, delta)
                found[2, k] |= by_mix**2 * mix * (1 - mix) > (_NOTABLE * by_lam * lam) ** 2
            normal = ((0.0 if delta[0] < 0.0 else d) - point.base_normal) * delta[0]
            shear = (d - point.base_shear) ** 2 * (delta[1] ** 2 + delta[2] ** 2)
            found[0, k] |= c[KN] * normal**2 + c[KS] * shear > (_NEGLIGIBLE * c[WEAKEST]) ** 2
    return found


@compiled
def _between(a: Opening, b: Opening, t: float) -> Opening:
    return a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1]), a[2] + t * (b[2] - a[2])


@compiled
def advance(c: Any, dofs: Array, old_u: Array, u: Array, chosen: Array, commit: bool) -> Array:
    """What each pair adds on the straight way from old_u to u, and store it if `commit`.

    The columns are the energy dissipated in mode I and in shear, the area that has spent its
    toughness, and the area that has lost all stiffness.
    """
    pairs, points, shapes, law = _tables(c)
    gains, old_q, q = np.zeros((len(chosen), 4)), np.empty(DOFS), np.empty(DOFS)
    for k in range(len(chosen)):
        pair = pairs[chosen[k]]
        _gather(old_q, dofs, chosen[k], old_u)
        _gather(q, dofs, chosen[k], u)
        for p in range(4):
            point, area = points[chosen[k], p], pair.area / 4
            start, end = _opening(shapes, p, old_q), _opening(shapes, p, q)
            d, final, mix = point.damage, _trial(c, law, end, point.damage)[0], 0.0
            if final <= d:
                continue
            for substep in range(1, _SUBSTEPS + 1):
                t = substep / _SUBSTEPS
                reached = _trial(c, law, _between(start, end, t), d)[0]
                reached = final if substep == _SUBSTEPS else min(reached, final)
                if reached > d:
                    mix = _effective(c, _between(start, end, t - 0.5 / _SUBSTEPS))[1]
                    energy = spent_energy(law, reached, mix, 1.0, 1.0)
                    energy -= spent_energy(law, d, mix, 1.0, 1.0)
                    gains[k, 0] += area * (1 - mix) * energy
                    gains[k, 1] += area * mix * energy
                    d = reached
            spent = spent_energy(law, d, mix, 1.0, 1.0) / spent_energy(law, 1.0, mix, 1.0, 1.0)
            spent = max(spent, point.spent)
            gains[k, 2] += area * (spent - point.spent)
            gains[k, 3] += area * (d >= 1.0)
            if commit:
                point.damage, point.spent, pair.base = d, spent, MIXED
    return gains


@compiled
def rebase(c: Any, dofs: Array, u: Array, chosen: Array) -> None:
    """Make the committed damage, with the contact at u, the base of these pairs."""
    pairs, points, shapes, _ = _tables(c)
    q = np.empty(DOFS)
    for index in chosen:
        pair = pairs[index]
        if pair.base == INTACT:
            continue
        _gather(q, dofs, index, u)
        pair.base = OPEN
        for p in range(4):
            point, closed = points[index, p], _opening(shapes, p, q)[0] < 0.0
            point.base_normal, point.base_shear = 0.0 if closed else point.damage, point.damage
            if point.base_normal < 1.0:
                pair.base = MIXED
