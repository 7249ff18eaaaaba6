"""The lowest λ > 0 for which K + constant + λ scaled is singular, with none left out."""

import numpy as np
from petsc4py import PETSc

from ...arrays import Array
from ...errors import ConvergenceError, InputError
from ...findings import Code, Finding
from ...linalg.eigenmodes import Stiffness
from ...system.system import System

_LADDER = 6.0  # between the factors that are tried for a stable shift
_TOLERANCE = 1e-9
_EQUAL = 1e-5  # relative: such factors share a space of modes
_BEYOND = 1e-4  # relative: how far above the last factor the pivots are counted

type Pairs = list[tuple[float, Array]]


def lowest_modes(
    system: System,
    stiffness: Stiffness,
    constant: PETSc.Mat,
    scaled: PETSc.Mat,
    limit: float,
    count: int,
) -> Pairs:
    """Up to `count` factors below `limit`, and their modes, with the pre-cracks open. Collective.

    Lanczos's method can miss the twin of a repeated factor. The negative pivots just above the last
    factor tell how many there must be, and the search goes on among the modes not yet found.
    """

    def below(factor: float) -> int:
        stiffness.factorise((1.0, constant), (factor, scaled), released=True, geometric=0.0)
        return stiffness.unstable_modes()

    if below(0.0):
        raise InputError(
            "the constant loads alone buckle the part, or a piece of it is held only by contact; "
            "scale those loads too (constant = false), lower them, or support the piece"
        )
    if not np.isfinite(limit) or not (count := min(count, below(limit))):
        return []
    shift = limit / _LADDER
    while below(shift):
        shift /= _LADDER
    found: Pairs = []
    missing = count
    while more := stiffness.modes(scaled, missing, _TOLERANCE, [mode for _, mode in found]):
        found = sorted([*found, *((shift + rest, mode) for rest, mode in more)], key=lambda p: p[0])
        top = found[:count][-1][0] * (1 + _BEYOND)
        missing = max(below(top) - sum(factor < top for factor, _ in found), count - len(found))
        if missing <= 0:
            break
        below(shift)
    if not found:
        raise ConvergenceError("no buckling mode converged")
    if missing > 0:
        message = f"{missing} of the lowest buckling modes did not converge, and are left out"
        Finding(Code.MODES_NOT_CONVERGED, message).warn()
    return _canonical(system, stiffness, found)[:count]


def _canonical(system: System, stiffness: Stiffness, found: Pairs) -> Pairs:
    """Give each space of modes a basis, signs included, that does not depend on round-off."""
    factors, owned = np.array([factor for factor, _ in found]), system.sheets.owned
    starts = np.flatnonzero(np.diff(factors) > _EQUAL * factors[1:]) + 1
    modes: list[Array] = []
    for group in np.split(np.arange(len(found)), starts):
        basis = np.array([found[k][1] for k in group])
        forces = np.array([stiffness.scattered(k) for k in range(len(group))])
        Q, R = np.linalg.qr(system.sheets.total(basis[:, :owned] @ forces[:, :owned].T))
        modes += list((Q * np.copysign(1.0, R.diagonal())).T @ basis)
    return list(zip(factors.tolist(), modes, strict=True))
