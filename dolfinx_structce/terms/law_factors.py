"""Changes to the interfaces' laws from Python: another law, or factors that vary in space."""

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..materials import CohesiveLaw
from ..parallel import collective
from .expansion import Source, evaluate
from .interfaces import Interfaces

FACTOR_NAMES = ("strength", "toughness")


class LawFactors:
    """A change that is refused leaves the laws and the factors as they were."""

    def __init__(self, interfaces: Interfaces) -> None:
        self._interfaces = interfaces

    def set_sources(self, sources: dict[str, Source]) -> None:
        """Read these factors at the integration points, and keep the other as it is."""
        if not sources:
            return
        interfaces = self._interfaces
        factors = np.ones((len(interfaces.points), len(FACTOR_NAMES)))
        if len(interfaces.factors):
            factors[:] = interfaces.factors
        for name, source in sources.items():
            factors[:, FACTOR_NAMES.index(name)] = self._at_points(name, source)
        interfaces.set_factors(factors)

    def set_law(self, law: CohesiveLaw, mark: int) -> None:
        """Replace the law at a // mark."""
        interfaces = self._interfaces
        marks = [boundary.mark for boundary in interfaces.layout.stack.boundaries]
        if not isinstance(law, CohesiveLaw):
            raise InputError(f"set_law: expected a CohesiveLaw, such as Bilinear, not {law!r}")
        if mark is None or mark not in marks:
            count = sum(found is not None for found in marks)
            raise InputError(f"set_law: there is no interface {mark!r}; the lay-up has {count}")
        before = interfaces.laws
        laws = [law if found == mark else old for found, old in zip(marks, before, strict=True)]
        try:
            interfaces.set_laws(laws)
        except InputError:
            interfaces.set_laws(before)
            raise
        interfaces.kinematics.follow_laws()

    def _at_points(self, name: str, source: Source) -> Array:
        """A function of x gets the interface's own z, and a Function is read on the layer below."""
        interfaces = self._interfaces
        chosen = np.flatnonzero(interfaces.pairs["count"] > 0)
        cells = interfaces.cells[chosen, 0][interfaces.rule_rows(chosen)[0]]
        x = interfaces.positions(chosen)
        with collective(interfaces.sheets.comm):
            values = evaluate(name, source, x, cells)
            if (values <= 0).any():
                raise InputError(f"{name}: the factor must be positive, not {values.min():g}")
        return values
