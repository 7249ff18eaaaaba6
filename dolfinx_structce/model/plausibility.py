"""Spot numbers that were probably typed in another unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dolfinx_structce.model.units import plain_number, to_base

# A value with a unit is taken as meant, unless it is as far off as mPa typed for MPa.
_TRUST_IN_UNITS = 1e4


@dataclass(frozen=True)
class Usual:
    """The usual magnitudes of a quantity in `unit`, and the size of other units in that one."""

    low: float
    high: float
    unit: str
    others: Mapping[str, float]

    def doubt(self, key: str, given: Any) -> str | None:
        """A warning that names the likely unit, if `given` is unusual."""
        if isinstance(given, list | tuple):
            numbers = (item for item in given if not isinstance(item, list | tuple))
            return next(filter(None, (self.doubt(key, item) for item in numbers)), None)
        try:
            plain, size = plain_number(given), abs(to_base(given, self.unit))
        except ValueError:
            return None  # The field's own validation reports it.
        slack = _TRUST_IN_UNITS if plain is None else 1.0
        if size == 0 or self.low / slack <= size <= self.high * slack:
            return None
        extreme = "small" if size < self.low else "large"
        if plain is None:
            return f'{key} = "{given}" is {size:g} {self.unit}, which is unusually {extreme}.'
        text = f"{key} = {plain:g} is read as {plain:g} {self.unit}, which is unusually {extreme}."
        for unit, factor in self.others.items():
            if self.low <= size * factor <= self.high:
                text += f' Did you mean "{plain:g} {unit}"?'
                break
        return f'{text} If it is right, write "{plain:g} {self.unit}".'


_STRESSES = {"GPa": 1e3, "Pa": 1e-6, "psi": 6.894757e-3, "kPa": 1e-3}

FIBRE_MODULUS = Usual(1200, 1.2e6, "MPa", _STRESSES)
MODULUS = Usual(500, 1.2e6, "MPa", _STRESSES)
SHEAR_MODULUS = Usual(100, 5e5, "MPa", _STRESSES)
STRENGTH = Usual(0.5, 1000, "MPa", _STRESSES)
TOUGHNESS = Usual(1e-3, 30, "N/mm", {"J/m^2": 1e-3})
PENALTY = Usual(1, 1e9, "N/mm^3", {"N/m^3": 1e-9})
EXPANSION = Usual(1e-12, 1e-3, "1/K", {"ppm/K": 1e-6})
PLY_THICKNESS = Usual(0.015, 50, "mm", {"m": 1e3, "um": 1e-3, "in": 25.4})
PART_LENGTH = Usual(2, math.inf, "mm", {"m": 1e3})
