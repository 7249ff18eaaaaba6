"""Linear elastic ply materials. Axis 1 is along the fibres, and axis 3 through the thickness."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from ..findings import Code, Finding
from ..validation.description import Description
from ..validation.plausibility import EXPANSION, FIBRE_MODULUS, MODULUS, SHEAR_MODULUS, Usual
from ..validation.quantities import Expansion, InUnit, Number, PositiveStress
from ..validation.spelling import meant
from ..validation.units import to_base

EXPANSION_KEYS = {"temperature": ("alpha11", "alpha22"), "moisture": ("beta11", "beta22")}
_USUAL_NU23 = 0.45  # of unidirectional plies with a polymer matrix


def _same_as(key: str) -> Any:
    return Field(default_factory=lambda earlier: earlier.get(key))


def _assumed(rule: Callable[[dict[str, Any]], float]) -> Any:
    def value(earlier: dict[str, Any]) -> float | None:
        with suppress(KeyError, TypeError):  # an earlier key is missing, and is reported
            return rule(earlier)
        return None

    return Field(default_factory=value)


def _is_fabric(E11: float, E22: float) -> bool:
    """Whether fibres run along axis 2 as well, so that the 2-3 plane is not isotropic."""
    return E22 > E11 / 2


def _assumed_nu23(earlier: dict[str, Any]) -> float:
    if _is_fabric(earlier["E11"], earlier["E22"]):
        return float(earlier["nu13"])
    return _USUAL_NU23


def _assumed_G23(earlier: dict[str, Any]) -> float:
    if _is_fabric(earlier["E11"], earlier["E22"]):
        return float(earlier["G13"])
    # A ratio this low is refused afterwards, as not positive definite.
    return float(earlier["E22"] / (2 * max(1 + earlier["nu23"], 1e-9)))


class Orthotropic(Description):
    """An orthotropic material: moduli in MPa, and nu_ij = -strain_j / strain_i under stress_i.

    alpha is the strain for each K, and beta for each unit of moisture content. nu23 and G23,
    which data sheets seldom give, are estimated with a warning if they are left out.
    """

    E11: PositiveStress
    E22: PositiveStress
    E33: PositiveStress = _same_as("E22")
    nu12: Number
    nu13: Number = _same_as("nu12")
    nu23: Number = _assumed(_assumed_nu23)
    G12: PositiveStress
    G13: PositiveStress = _same_as("G12")
    G23: PositiveStress = _assumed(_assumed_G23)
    alpha11: Expansion = 0.0
    alpha22: Expansion = 0.0
    beta11: Number = 0.0
    beta22: Number = 0.0

    usual: ClassVar[Mapping[str, Usual]] = {
        "E11": FIBRE_MODULUS,
        **dict.fromkeys(("E22", "E33"), MODULUS),
        **dict.fromkeys(("G12", "G13", "G23"), SHEAR_MODULUS),
        **dict.fromkeys(("alpha11", "alpha22"), EXPANSION),
    }

    @classmethod
    def _remarks(cls, table: Mapping[str, Any]) -> Iterator[tuple[str, Finding]]:
        missing = [key for key in ("nu23", "G23") if key not in table]
        try:
            E11, E22 = (to_base(table[key], "MPa") for key in ("E11", "E22"))
        except (KeyError, ValueError):
            return  # The fields' own validation reports it.
        if not missing:
            return
        if _is_fabric(E11, E22):
            kind, rules = "a fabric", {"nu23": "nu13", "G23": "G13"}
        else:
            kind, rules = (
                "a unidirectional ply",
                {"nu23": f"{_USUAL_NU23}", "G23": "E22 / (2 (1 + nu23))"},
            )
        assumed = " and ".join(f"{key} = {rules[key]}" for key in missing)
        cure = f"give {' and '.join(missing)} if known"
        if _is_fabric(E11, E22) and "E33" not in table:
            cure += ". Give E33 too: its default, E22, is far too stiff for a fabric"
        yield "", Finding(Code.ASSUMED_CONSTANTS, f"assumed {assumed}, as for {kind};", cure=cure)

    @model_validator(mode="after")
    def _positive_definite(self) -> Self:
        scale = np.sqrt([self.E11, self.E22, self.E33])
        if np.linalg.eigvalsh(_compliance(self)[:3, :3] * np.outer(scale, scale))[0] > 1e-12:
            return self
        moduli = {"E11": self.E11, "E22": self.E22, "E33": self.E33}
        doubts = (self.usual[key].likely_unit(key, E) for key, E in moduli.items())
        hints = (doubt.message for doubt in doubts if doubt)
        raise ValueError(
            "the material is not positive definite. It needs nu_ij^2 < E_ii/E_jj, and "
            "nu12 nu21 + nu13 nu31 + nu23 nu32 + 2 nu21 nu32 nu13 < 1. "
            + (" ".join(hints) or "Check the Poisson's ratios: nu12 is the major one.")
        )

    def plane_stiffness(self) -> NDArray[np.float64]:
        """Q in plane stress, for the strains (11, 22, engineering 12)."""
        return _plane_stiffness(self)

    def solid_stiffness(self) -> NDArray[np.float64]:
        """C for the strains (11, 22, 33, 23, 13, 12), with engineering shears."""
        return np.linalg.inv(_compliance(self)).astype(np.float64)


class Isotropic(Description):
    """An isotropic material, which also has all the attributes of an `Orthotropic` one."""

    E: PositiveStress
    nu: Annotated[float, Field(gt=-1, lt=0.5), InUnit("")]
    alpha: Expansion = 0.0
    beta: Number = 0.0

    usual: ClassVar[Mapping[str, Usual]] = {"E": MODULUS, "alpha": EXPANSION}

    E11 = E22 = E33 = property(lambda self: self.E)
    nu12 = nu13 = nu23 = property(lambda self: self.nu)
    G12 = G13 = G23 = property(lambda self: self.E / (2 * (1 + self.nu)))
    alpha11 = alpha22 = property(lambda self: self.alpha)
    beta11 = beta22 = property(lambda self: self.beta)

    def plane_stiffness(self) -> NDArray[np.float64]:
        """Q in plane stress, for the strains (11, 22, engineering 12)."""
        return _plane_stiffness(self)

    def solid_stiffness(self) -> NDArray[np.float64]:
        """C for the strains (11, 22, 33, 23, 13, 12), with engineering shears."""
        return np.linalg.inv(_compliance(self)).astype(np.float64)


def _compliance(m: Orthotropic | Isotropic) -> NDArray[np.float64]:
    compliance = np.diag(1 / np.array([m.E11, m.E22, m.E33, m.G23, m.G13, m.G12]))
    compliance[0, 1] = compliance[1, 0] = -m.nu12 / m.E11
    compliance[0, 2] = compliance[2, 0] = -m.nu13 / m.E11
    compliance[1, 2] = compliance[2, 1] = -m.nu23 / m.E22
    return compliance


def _plane_stiffness(m: Orthotropic | Isotropic) -> NDArray[np.float64]:
    scale = 1 / (1 - m.nu12**2 * m.E22 / m.E11)
    coupling = scale * m.nu12 * m.E22
    return np.array([[scale * m.E11, coupling, 0], [coupling, scale * m.E22, 0], [0, 0, m.G12]])


def _select(given: Any, info: ValidationInfo) -> Orthotropic | Isotropic:
    if isinstance(given, Orthotropic | Isotropic):
        return given
    if not isinstance(given, Mapping):
        raise ValueError("expected a material: Orthotropic, Isotropic or a table of constants")
    modulus = any(meant(str(key), ("E",)) for key in given)
    kind = Isotropic if modulus or set(given) == {"nu"} else Orthotropic
    return kind.model_validate(given, context=info.context)


Material = Annotated[Orthotropic | Isotropic, BeforeValidator(_select)]
"""Either material. A table is isotropic if it has E."""
