"""Coulomb's friction between closed faces, in the form of Alfano and Sacco's law.

A point adds D t* to its shear traction. D is the share of its toughness that is spent, and
t* = Ks (Δs − slip), up to μ times the pressure. The excess moves the slip, so an open point has
slip = Δs.
"""

from typing import Any

from ..arrays import Array
from .compiling import compiled
from .damage import Vector

type Slip = tuple[float, float]


@compiled
def grip(opening: Vector, pair: Any, slip: Slip) -> tuple[float, float, float]:
    """t* along x and y, and its share of what it would be if the point stuck."""
    limit = pair.friction * pair.Kn * -opening[0]
    if not limit > 0.0:
        return 0.0, 0.0, 0.0
    along_x, along_y = pair.Ks * (opening[1] - slip[0]), pair.Ks * (opening[2] - slip[1])
    size = (along_x**2 + along_y**2) ** 0.5
    share = 1.0 if size <= limit else limit / size
    return share * along_x, share * along_y, share


@compiled
def slipped(opening: Vector, pair: Any, slip: Slip) -> Slip:
    """The slip once this opening is committed."""
    along_x, along_y, share = grip(opening, pair, slip)
    if share == 1.0:
        return slip
    return opening[1] - along_x / pair.Ks, opening[2] - along_y / pair.Ks


@compiled
def add_grip_tangent(
    C: Array, opening: Vector, pair: Any, slip: Slip, symmetric: float, unsymmetric: float
) -> None:
    """C += multiples of the two parts of ∂t*/∂Δ: by the sliding, and by the pressure."""
    along_x, along_y, share = grip(opening, pair, slip)
    t, slides = (along_x, along_y), 0.0 < share < 1.0
    for i in range(2):
        C[1 + i, 1 + i] += symmetric * share * pair.Ks
        if slides:
            C[1 + i, 0] += unsymmetric * t[i] / opening[0]
            for j in range(2):
                C[1 + i, 1 + j] -= (
                    symmetric * share * pair.Ks * t[i] * t[j] / (t[0] ** 2 + t[1] ** 2)
                )
