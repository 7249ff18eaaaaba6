"""Spot numbers that were probably typed in another unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..findings import Code, Finding
from .units import plain_number, to_base

# A value with a unit is taken as meant, unless it is as far off as mPa typed for MPa.
_TRUST_IN_UNITS = 1e4


@dataclass(frozen=True)
class Usual:
    """The usual magnitudes of a quantity in `unit`, and the size of other units in that one."""

    low: float
    high: float
    unit: str
    others: Mapping[str, float]
    typical: float | None = None
    """Decides between units that would all make a number usual."""

    def doubt(self, key: str, given: Any) -> Finding | None:
        """A warning that names the likely unit, if `given` is unusual."""
        if isinstance(given, list | tuple):
            numbers = (item for item in given if not isinstance(item, list | tuple))
            return next(filter(None, (self.doubt(key, item) for item in numbers)), None)
        try:
            plain, size = plain_number(given), abs(to_base(given, self.unit))
        except ValueError:
            return None  # The field's own validation reports it.
        if plain is not None:
            if (hint := self.likely_unit(key, plain)) is None:
                return None
            way_out = f'If it is right, write "{plain:g} {self.unit}".'
            return Finding(hint.code, f"{hint} {way_out}", key, f"{hint.cure} {way_out}".lstrip())
        if size == 0 or self.low / _TRUST_IN_UNITS <= size <= self.high * _TRUST_IN_UNITS:
            return None
        text = f'{key} = "{given}" is {size:g} {self.unit}, far from any usual value.'
        return Finding(Code.UNUSUAL_VALUE, text, key)

    def likely_unit(self, key: str, number: float) -> Finding | None:
        """If the plain `number` is unusual, a remark with the unit that would make it usual."""
        size = abs(number)
        if size == 0 or self.low <= size <= self.high:
            return None
        extreme = "small" if size < self.low else "large"
        text = f"{key} = {number:g} is read in {self.unit}, which makes it unusually {extreme}."
        distances = {
            unit: abs(math.log(size * factor / self.typical)) if self.typical else 0.0
            for unit, factor in self.others.items()
            if self.low <= size * factor <= self.high
        }
        likely = [unit for unit, far in distances.items() if far < min(distances.values()) + 1]
        guesses = " or ".join(f'"{number:g} {unit}"' for unit in likely[:2])
        return Finding(Code.UNUSUAL_VALUE, text, key, f"Did you mean {guesses}?" if likely else "")


_STRESSES = {"GPa": 1e3, "Pa": 1e-6, "psi": 6.894757e-3, "kPa": 1e-3}
_MODULI = {"GPa": 1e3, "Msi": 6894.757} | _STRESSES

FIBRE_MODULUS = Usual(1200, 1.2e6, "MPa", _MODULI)
MODULUS = Usual(500, 1.2e6, "MPa", _MODULI)
SHEAR_MODULUS = Usual(100, 5e5, "MPa", _MODULI)
STRENGTH = Usual(0.5, 1000, "MPa", _STRESSES)
TOUGHNESS = Usual(1e-3, 30, "N/mm", {"J/m^2": 1e-3})
PENALTY = Usual(1, 1e9, "N/mm^3", {"N/m^3": 1e-9})
EXPANSION = Usual(1e-12, 1e-3, "1/K", {"ppm/K": 1e-6})
PLY_THICKNESS = Usual(0.015, 50, "mm", {"m": 1e3, "um": 1e-3, "in": 25.4}, typical=0.2)
PART_LENGTH = Usual(2, math.inf, "mm", {"m": 1e3})
FINE_SIZE = Usual(0.02, math.inf, "mm", {"m": 1e3})
MEMORY = Usual(0.1, 2000, "GB", {"MB": 1e-3, "B": 1e-9})
