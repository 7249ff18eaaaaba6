"""How near a linear state is to buckling: the largest μ in −K_G x = μ K x, by Lanczos's method.

The part buckles under 1/μ times its membrane forces. K_G is ∫ ∇w·N ∇w dA, so tension never buckles.
On a surface it also has the stiffness of a pressure that turns.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...arrays import Array
from .cells import Cells
from .compliance import Compliance

NEAR = 0.75  # of the buckling load
_FEW, _MOST = 6, 80  # steps
_AMPLIFIED = 1e3  # how much a mode at NEAR would have gained on the others, if there were one
_SETTLED = 1e-4  # a looser one can stop at the second mode, if the start has little of the first
_NOISE = 1e-9  # of the largest membrane force


def share_of_buckling_load(cells: Cells, compliance: Compliance, forces: Array) -> float:
    """μ if it reaches `NEAR`, and otherwise 0. Collective."""
    x, y, shear = -forces.T
    pushing = np.zeros((len(forces), 3, 3))
    pushing[:, 0, 0], pushing[:, 1, 1], pushing[:, 2, 2] = x, y, x + y
    pushing[:, 0, 1] = pushing[:, 1, 0] = shear
    most = np.maximum((x + y) / 2 + np.hypot((x - y) / 2, shear), 0.0)
    if cells.largest(most) <= _NOISE * cells.largest(forces):
        return 0.0

    # Random moments of this size excite each mode by about √μ, and are the same on any ranks.
    sheets = cells.sheets
    noise = np.random.default_rng(0).standard_normal((*sheets.cell.shape, 1, 3))
    moments = noise[sheets.layer, sheets.triangle] * np.sqrt(most / cells.area)[:, None, None]
    start = cells.forces_on_slopes(moments.repeat(3, axis=1))

    share, steps = 0.0, _lanczos(cells, compliance, pushing, start)
    for count, (share, settled) in enumerate(islice(steps, _MOST), 1):
        if settled:
            break
        # Strong tension slows the iteration down, and leaving it out can only raise μ.
        if count == _FEW and share < NEAR:
            bounds = _lanczos(cells, compliance, most[:, None, None] * np.diag([1, 1, 2]), start)
            for bound, sure in islice(bounds, 2 * _FEW):
                if bound >= NEAR:
                    break
                if sure:
                    return 0.0
    return share if share >= NEAR else 0.0


def _lanczos(
    cells: Cells, compliance: Compliance, pushing: Array, forces: Array
) -> Iterator[tuple[float, bool]]:
    """Yield rising estimates of μ, each with whether more steps would change the verdict."""
    dot, diagonal, beside = cells.sheets.dot, [], []
    before, tops = np.zeros_like(forces), []
    while True:
        mode = compliance.solve(forces)
        if not (squared := dot(mode, forces)) > 0:
            return
        beside.append(size := squared**0.5)
        mode, forces = mode / size, forces / size
        dofs = cells.dofs_of(mode)
        pushed = cells.forces_on_slopes(cells.slopes(dofs) @ pushing)
        pushed += cells.forces_of_pressure(dofs)
        diagonal.append(dot(mode, pushed))
        forces, before = pushed - diagonal[-1] * forces - size * before, forces
        values = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside[1:], -1))
        top, spread = float(values[-1]), max(values[-1], 0.0) - min(values[0], 0.0)
        tops.append(top)
        if top >= NEAR:  # in shear the spectrum is symmetric, and only every other step gains
            settled = len(tops) >= _FEW and top - tops[-3] < _SETTLED * top
        else:  # Chebyshev's polynomial grows like this beyond the spectrum that was seen
            rate = np.arccosh(1 + 2 * (NEAR - top) / max(spread, _NOISE))
            settled = (len(values) - 1) * rate > np.log(2 * _AMPLIFIED)
        yield top, settled
