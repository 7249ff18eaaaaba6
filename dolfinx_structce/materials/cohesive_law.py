"""What all cohesive laws share: the mixed-mode toughness and the onset of damage."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from ..findings import Code, Finding
from ..limits import MAX_FRICTION
from ..validation.description import Description
from ..validation.messages import BadKey
from ..validation.plausibility import PENALTY, STRENGTH, TOUGHNESS, Usual
from ..validation.quantities import (
    InterfaceStiffness,
    InUnit,
    PositiveNumber,
    PositiveStress,
    Toughness,
)

Array = NDArray[np.float64]


class CohesiveLaw(Description):
    """A mixed-mode damage law (Turon et al. 2006, with the two stiffnesses of Turon et al. 2018).

    With n = max(opening, 0) and the slip s, lam^2 = Kn n^2 + Ks s^2, and the mode mix is
    B = Ks s^2 / lam^2. A law is the polyline that tau = (1 - d) lam follows over lam at a fixed B.

    GIc and GIIc are in N/mm, the strengths tauI and tauII in MPa, and Kn and Ks in N/mm^3 (None
    leaves them to the formulation). The criterion "bk" needs `eta`, and "power" needs `alpha`.
    `friction` is Coulomb's coefficient between closed faces, as far as they have broken.
    """

    GIc: Toughness
    GIIc: Toughness
    tauI: PositiveStress
    tauII: PositiveStress
    criterion: Literal["bk", "power"] = "bk"
    eta: PositiveNumber | None = None
    alpha: PositiveNumber | None = None
    Kn: InterfaceStiffness | None = None
    Ks: InterfaceStiffness | None = None
    friction: Annotated[float, Field(ge=0, le=MAX_FRICTION), InUnit("")] = 0.0

    usual: ClassVar[Mapping[str, Usual]] = {
        **dict.fromkeys(("GIc", "GIIc"), TOUGHNESS),
        **dict.fromkeys(("tauI", "tauII"), STRENGTH),
        **dict.fromkeys(("Kn", "Ks"), PENALTY),
    }

    @abstractmethod
    def envelope(self, mix: Array, Kn: float, Ks: float) -> tuple[Array, Array]:
        """The corners (lam, tau) of the polyline, each of shape (len(mix), corners).

        The first corner is the onset, where tau = lam. The last has tau = 0. The area under the
        polyline from the origin is the toughness.
        """

    def toughness(self, mix: ArrayLike) -> Array:
        """Gc at the mode mix B.

        B-K:        Gc = GIc + (GIIc - GIc) B^eta
        power law:  ((1 - B) Gc / GIc)^alpha + (B Gc / GIIc)^alpha = 1
        """
        B = np.asarray(mix, dtype=np.float64)
        if self.criterion == "bk":
            return self.GIc + (self.GIIc - self.GIc) * B**self._exponent
        normal, shear = (1 - B) / self.GIc, B / self.GIIc
        larger = np.maximum(normal, shear)  # Scaling keeps a large exponent from overflowing.
        total = (normal / larger) ** self._exponent + (shear / larger) ** self._exponent
        return total ** (-1 / self._exponent) / larger

    def onset(self, mix: ArrayLike, Kn: float, Ks: float) -> Array:
        """lam0, where damage starts at the mode mix B.

        B-K:        lam0^2 = tauI^2/Kn + (tauII^2/Ks - tauI^2/Kn) B^eta
        power law:  lam0^2 = Gc ((1 - B) tauI^2 / (Kn GIc) + B tauII^2 / (Ks GIIc))
        """
        B = np.asarray(mix, dtype=np.float64)
        normal, shear = self.tauI**2 / Kn, self.tauII**2 / Ks
        if self.criterion == "bk":
            return np.sqrt(normal + (shear - normal) * B**self._exponent)
        return np.sqrt(self.toughness(B) * ((1 - B) * normal / self.GIc + B * shear / self.GIIc))

    @property
    def _exponent(self) -> float:
        exponent = self.eta if self.criterion == "bk" else self.alpha
        assert exponent is not None
        return exponent

    @classmethod
    def _remarks(cls, table: Mapping[str, Any]) -> Iterator[tuple[str, Finding]]:
        if "criterion" not in table and None not in (table.get("eta"), table.get("alpha")):
            text = 'this has no effect without criterion = "power";'
            yield "alpha", Finding(Code.KEY_WITHOUT_EFFECT, text, cure="set that, or remove it")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        needed, other = ("eta", "alpha") if self.criterion == "bk" else ("alpha", "eta")
        if getattr(self, needed) is None:
            hint = "" if getattr(self, other) is None else f"; {other} is for the other criterion"
            raise BadKey(needed, f'criterion = "{self.criterion}" needs this exponent{hint}')
        for key, K, tau, Gc in (
            ("Kn", self.Kn, self.tauI, self.GIc),
            ("Ks", self.Ks, self.tauII, self.GIIc),
        ):
            if K is not None and (least := tau**2 / (2 * Gc)) >= K:
                raise BadKey(
                    key,
                    f"at {K:g} N/mm^3 the interface stores more than its toughness before it "
                    f"reaches its strength; it must exceed tau^2 / (2 Gc) = {least:g} N/mm^3",
                )
        return self
