"""The four specimens as beams. L is the half span, b the width and h the thickness of an arm.

DCB, ENF and MMB follow corrected beam theory. It lengthens the crack for the rotation of its
root, to aI = a + χh in mode I and aII = a + 0.42 χh in mode II, with

    χ² = E11 / (11 G13) · (3 − 2 (Γ / (1 + Γ))²),    Γ = 1.18 √(E11 E22) / G13.

Each mode changes to its form for a > L when its own corrected length passes L, which keeps C
and G continuous.
"""

import math

import numpy as np

from ..errors import InputError
from ..materials.bilinear import Bilinear
from ..materials.cohesive_law import CohesiveLaw
from ..materials.plies import Isotropic
from ..model.laminate import Laminate, Ply, lies_along_x
from ..model.lamination import abd
from ..model.specimens import DCB, ENF, MMB, SLB
from .beams import opening, three_point_bending
from .curve import AnalyticalCurve, Array, NotApplicable

type _Specimen = DCB | ENF | MMB | SLB

_MODE_II_SHARE = 0.42
_SLB_MIX = 0.4
_SLB_ARM_TOLERANCE = 0.05
_SAMPLES = 2001


def analytical_curve(
    specimen: _Specimen, laminate: Laminate, displacement_limit: float | None = None
) -> AnalyticalCurve:
    """The beam-theory curve of any of the four specimens.

    The curve's arrays end where the branch last passes `displacement_limit` (mm), and by
    default when the crack has crossed four fifths of the bonded length.

    Raises:
        NotApplicable: if the theory does not cover the specimen, its lay-up or its law.
    """
    match specimen:
        case DCB():
            return dcb(specimen, laminate, displacement_limit)
        case MMB():
            return mmb(specimen, laminate, displacement_limit)
        case SLB():
            return slb(specimen, laminate, displacement_limit)
        case ENF():
            return enf(specimen, laminate, displacement_limit)
    raise NotApplicable("Only the DCB, ENF, MMB and SLB specimens have an analytical curve.")


def dcb(
    specimen: DCB, laminate: Laminate, displacement_limit: float | None = None
) -> AnalyticalCurve:
    """C = 8 aI³ / (b h³ E11) and G = 12 P² aI² / (b² h³ E11) = GIc."""
    rigidity, correction, law = _corrected_arm(specimen, laminate)
    a = _crack_lengths(specimen, correction)
    compliance, release = opening(a + correction, rigidity, 1.0)
    load = np.sqrt(specimen.width * law.GIc / release)
    return _curve(a, compliance, load, math.inf, displacement_limit)


def enf(
    specimen: ENF, laminate: Laminate, displacement_limit: float | None = None
) -> AnalyticalCurve:
    """G = 9 P² min(aII, 2L − aII)² / (16 b² h³ E11) = GIIc.

    8 b h³ E11 C is 2L³ + 3 aII³ up to mid-span, and 8L³ − 3 (2L − aII)³ beyond.
    """
    rigidity, correction, law = _corrected_arm(specimen, laminate)
    a, L = _crack_lengths(specimen, correction), specimen.length / 2
    aII = a + _MODE_II_SHARE * correction
    compliance, release = three_point_bending(aII, L, 2 * rigidity, 8 * rigidity)
    load = np.sqrt(specimen.width * law.GIIc / release)
    return _curve(a, compliance, load, L, displacement_limit)


def mmb(
    specimen: MMB, laminate: Laminate, displacement_limit: float | None = None
) -> AnalyticalCurve:
    """A DCB under PI = P (3c − L) / (4L) plus an ENF under PII = P (c + L) / L, for a lever c.

    The crack grows at GI + GII = Gc(B), with B = GII / (GI + GII). Beyond mid-span, PII acts on
    the upper arm alone and presses the arms together with PII / 2. That ends mode I at
    aI = 2L (c + L) / (3L − c), where the faces touch.
    """
    rigidity, correction, law = _corrected_arm(specimen, laminate)
    a, L, c = _crack_lengths(specimen, correction), specimen.length / 2, specimen.lever
    if 3 * c < L:
        raise NotApplicable(
            f"A lever of {c:g} mm leaves the crack closed. Beam theory needs specimen.lever to be "
            f"at least a sixth of the length, {L / 3:.4g} mm."
        )
    PI, PII = (3 * c - L) / (4 * L), (c + L) / L
    aI, aII = a + correction, a + _MODE_II_SHARE * correction
    CI, GI = opening(aI, rigidity, PI, closing_force=PII / 2, at=L)
    CII, GII = three_point_bending(aII, L, 2 * rigidity, 8 * rigidity, force=PII)
    load = np.sqrt(specimen.width * law.toughness(GII / (GI + GII)) / (GI + GII))
    return _curve(a, CI + CII, load, L, displacement_limit)


def slb(
    specimen: SLB, laminate: Laminate, displacement_limit: float | None = None
) -> AnalyticalCurve:
    """Laminated beam theory in plane stress, at the mode mix B = 0.4 (Ai et al., appendix C).

    D0 and D1 are 1/δ11 of the laminate and of its upper arm, and R = D0 / D1. Then
    G = P² min(a, 2L − a)² (R − 1) / (8 b² D0), and 12 b D0 C is 2L³ + (R − 1) a³ up to mid-span
    and 2RL³ − (R − 1)(2L − a)³ beyond.
    """
    lower, upper, law = _arms(specimen, laminate)
    below, above, intact = (
        specimen.width / np.linalg.inv(abd(plies))[3, 3] for plies in (lower, upper, lower + upper)
    )
    ratios = _thickness(upper) / _thickness(lower), above / below
    if any(abs(ratio - 1) > _SLB_ARM_TOLERANCE for ratio in ratios):
        raise NotApplicable(
            f"The SLB's mode mix of {_SLB_MIX} is known for like arms only, but the upper arm has "
            f"{ratios[0]:.3g} times the thickness and {ratios[1]:.3g} times the rigidity of the "
            "lower one."
        )
    a, L = _crack_lengths(specimen, 0.0), specimen.length / 2
    compliance, release = three_point_bending(a, L, above, intact)
    load = np.sqrt(specimen.width * law.toughness(np.full_like(a, _SLB_MIX)) / release)
    return _curve(a, compliance, load, L, displacement_limit)


def _arms(
    specimen: _Specimen, laminate: Laminate
) -> tuple[tuple[Ply, ...], tuple[Ply, ...], CohesiveLaw]:
    """The plies below and above the crack, and the law between them."""
    mark = sorted(laminate.interfaces)[specimen.cracked_interface(laminate) - 1]
    law = laminate.interfaces[mark]
    if not isinstance(law, Bilinear):
        raise NotApplicable(
            "Beam theory needs a short cohesive zone with one toughness, which a "
            f"{type(law).__name__} law, as for fibre bridging, need not have."
        )
    if any(ply.region not in (None, "all") for ply in laminate.plies):
        raise NotApplicable("Beam theory needs plies that cover the whole specimen.")
    has_fibres = not all(isinstance(ply.material, Isotropic) for ply in laminate.plies)
    if has_fibres and not lies_along_x(laminate):
        raise NotApplicable(
            "Beam theory needs 0° along the specimen. Turn the plies' angles, and leave out "
            "laminate.direction and laminate.directions."
        )
    return laminate.plies[:mark], laminate.plies[mark:], law


def _corrected_arm(specimen: _Specimen, laminate: Laminate) -> tuple[float, float, CohesiveLaw]:
    """An arm's rigidity E11 b h³ / 12, the correction χh, and the interface's law."""
    lower, upper, law = _arms(specimen, laminate)
    material, h = lower[0].material, _thickness(lower)
    E11, E22, G13 = material.E11, material.E22, material.G13
    if any(ply.material != material for ply in laminate.plies):
        raise NotApplicable("Corrected beam theory needs plies of one material.")
    if not isinstance(material, Isotropic) and any(ply.angle % 180 for ply in laminate.plies):
        raise NotApplicable("Corrected beam theory needs isotropic plies, or all fibres at 0°.")
    if not math.isclose(h, _thickness(upper), rel_tol=1e-6):
        raise NotApplicable(
            "Corrected beam theory needs arms of equal thickness, "
            f"not {h:g} and {_thickness(upper):g} mm."
        )
    gamma = 1.18 * math.sqrt(E11 * E22) / G13
    chi = math.sqrt(E11 / (11 * G13) * (3 - 2 * (gamma / (1 + gamma)) ** 2))
    return E11 * specimen.width * h**3 / 12, chi * h, law


def _thickness(plies: tuple[Ply, ...]) -> float:
    return sum(ply.thickness for ply in plies)


def _crack_lengths(specimen: _Specimen, correction: float) -> Array:
    """From the pre-crack to just short of the far end, where a bent beam's load has a pole."""
    bonded = specimen.length - correction - specimen.crack_length
    if specimen.crack_length <= 0 or bonded <= 0:
        raise NotApplicable(
            f"Beam theory needs a pre-crack that ends over {correction:.3g} mm before the far end."
        )
    return specimen.crack_length + np.linspace(0, 0.99 * bonded, _SAMPLES)


def _curve(
    a: Array, compliance: Array, load: Array, half_span: float, limit: float | None
) -> AnalyticalCurve:
    branch = np.array([a, compliance * load, load])
    branch.flags.writeable = False
    if limit is None:
        return AnalyticalCurve(branch, 4 * _SAMPLES // 5, half_span)
    if not limit > 0:
        raise InputError(f"displacement_limit must be positive, not {limit}.")
    last_inside = np.flatnonzero(branch[1] < limit).max(initial=-1)
    return AnalyticalCurve(branch, int(last_inside) + 2, half_span)
