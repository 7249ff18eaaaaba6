"""A user's law with its own state, which is compiled apart and called by its address.

Its traction is kept as the secant of its damage plus an *offset*. With the damage held both stay
as they were committed, so the law need know nothing of the solver's settings.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from ..arrays import Array
from .compiling import compiled, intrinsic
from .damage import Vector
from .pairs import OFFSET, OWN_STATE, state_of

# A routine reads the opening and the old state from one array, and writes the rest into it.
OPENING, TRACTION, DAMAGE, DISSIPATED, STATE = 0, 3, 6, 7, 8
ROUTINE = types.void(types.float64, types.float64)  # the addresses of that array and the constants
_STEP = 1e-7  # of the finite differences, relative


@intrinsic
def _call(_context: Any, routine: Any, values: Any, constants: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.DoubleType()] * 2).as_pointer()
        function = builder.inttoptr(builder.fptoui(arguments[0], ir.IntType(64)), kind)
        builder.call(function, arguments[1:])

    return types.void(*[types.float64] * 3), generate


@compiled
def update(opening: Vector, pair: Any, damage: float, at: int, c: Any) -> Array:
    """The routine's array from the committed state, with the offset in place of the traction."""
    old = state_of(c, at)
    values = np.zeros(STATE + len(old) - OWN_STATE)
    for k in range(3):
        values[OPENING + k] = opening[k]
    for k in range(len(old) - OWN_STATE):
        values[STATE + k] = old[OWN_STATE + k]
    _call(pair.routine, float(values.ctypes.data), pair.constants)
    d = values[DAMAGE] = min(max(values[DAMAGE], damage), 1.0)
    for k in range(3):
        offset = values[TRACTION + k] - _secant(opening, pair, d, k) * opening[k]
        values[TRACTION + k] = 0.0 if d >= 1.0 else offset
    return values


@compiled
def store(values: Array, at: int, c: Any) -> None:
    """Commit the offset and the state of an `update`."""
    state = state_of(c, at)
    for k in range(3):
        state[OFFSET + k] = values[TRACTION + k]
    for k in range(len(state) - OWN_STATE):
        state[OWN_STATE + k] = values[STATE + k]


@compiled
def tangent_beyond_secant(opening: Vector, pair: Any, damage: float, at: int, c: Any) -> Array:
    """By finite differences, on the side that goes on away from zero opening."""
    here, E = update(opening, pair, damage, at, c), np.zeros((3, 3))
    size = abs(opening[0]) + abs(opening[1]) + abs(opening[2]) + pair.weakest / pair.Kn**0.5
    for j in range(3):
        step = _STEP * (size if opening[j] >= 0.0 else -size)
        x, y, z = opening
        moved = x + step * (j == 0), y + step * (j == 1), z + step * (j == 2)
        there = update(moved, pair, damage, at, c)
        for i in range(3):
            lost = _secant(moved, pair, there[DAMAGE], i) - _secant(moved, pair, here[DAMAGE], i)
            E[i, j] = (there[TRACTION + i] - here[TRACTION + i] + lost * moved[i]) / step
    return E


@compiled
def unstored_energy(opening: Vector, pair: Any, d: float, offset: Vector) -> float:
    """½ t·Δ less what unloading along the secant would give back."""
    energy = 0.0
    for k in range(3 if d < 1.0 else 0):
        energy -= offset[k] * (opening[k] + offset[k] / _secant(opening, pair, d, k)) / 2
    return energy


@compiled
def _secant(opening: Vector, pair: Any, d: float, k: int) -> float:
    share = 1.0 if k == 0 and opening[0] < 0.0 else 1 - d
    return share * (pair.Ks if k else pair.Kn)  # type: ignore[no-any-return]
