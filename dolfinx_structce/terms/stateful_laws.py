"""Compile a user's `StatefulLaw` into the routine that the kernels call."""

from collections.abc import Callable
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

import numba
import numpy as np

from ..arrays import Array
from ..elements.compiling import pointer
from ..elements.stateful import DAMAGE, DISSIPATED, OPENING, ROUTINE, STATE, TRACTION
from ..errors import InputError
from ..materials import StatefulLaw

_WITHIN_ONSET = 0.99


class Routine(NamedTuple):
    """A compiled law and its constants, which must outlive their `addresses`."""

    code: Any
    constants: Array

    @property
    def addresses(self) -> tuple[float, float]:
        return float(self.code.address), float(self.constants.ctypes.data)


def routine_of(law: StatefulLaw, Kn: float, Ks: float) -> Routine:
    """Of a law with these stiffnesses. It is refused unless it starts as the solver assumes."""
    numbers = {name: value for name, value in law if isinstance(value, Real)} | {"Kn": Kn, "Ks": Ks}
    constants = np.array([tuple(numbers.values())], [(name, np.float64) for name in numbers])
    name = type(law).__name__
    try:
        routine = Routine(_compiled(type(law).update, len(law.state), constants.dtype), constants)
    except Exception as error:  # Numba has many, such as a KeyError for an unknown attribute
        raise InputError(
            f"{name}.update must be a staticmethod that Numba can compile, and return "
            f"(traction, state, damage, dissipated). {type(error).__name__}: {error}"
        ) from None
    stiffness = np.array([Kn, Ks, Ks])
    for share in ((1.0, 0.0, 0.0), (-1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.8, 0.0, -0.6)):
        onset = law.envelope(np.array([1 - share[0] ** 2]), Kn, Ks)[0][0, 0]
        values = np.full(STATE + len(law.state), np.nan)
        values[OPENING:TRACTION] = _WITHIN_ONSET * onset * np.array(share) / stiffness**0.5
        values[STATE:], elastic = 0.0, stiffness * values[OPENING:TRACTION]
        routine.code.ctypes(float(values.ctypes.data), routine.addresses[1])
        if not np.allclose(values[TRACTION:STATE], [*elastic, 0, 0], 1e-6, 1e-9):
            raise InputError(
                f"{name}.update must be elastic with law.Kn and law.Ks up to the law's onset. At "
                f"the opening {values[OPENING:TRACTION].round(9).tolist()} it gives the traction "
                f"{values[TRACTION:DAMAGE].round(6).tolist()} and the damage {values[DAMAGE]:g}, "
                f"and not {elastic.round(6).tolist()} and 0. Lower tauI or tauII, or mend the law"
            )
    return routine


@cache
def _compiled(update: Callable[..., Any], count: int, record: np.dtype[Any]) -> Any:
    inner = numba.njit(getattr(update, "py_func", update), error_model="numpy", boundscheck=True)

    def routine(address: float, constants: float) -> None:
        values = numba.carray(pointer(address), STATE + count, np.float64)
        law = numba.carray(pointer(constants), 1, record)[0]
        values[TRACTION:STATE] = np.nan  # stays so if the law raises
        opening, old = values[OPENING:TRACTION].copy(), values[STATE:].copy()
        traction, state, values[DAMAGE], values[DISSIPATED] = inner(opening, old, law)
        for k in range(3):
            values[TRACTION + k] = traction[k]
        for k in range(count):
            values[STATE + k] = state[k]

    return numba.cfunc(ROUTINE, boundscheck=True)(routine)
