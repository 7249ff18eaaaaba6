"""How two neighbouring layers are joined in one zone: stiffnesses, law and cohesive zone."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..materials import CohesiveLaw
from .stack import Stack

PENALTY_FACTOR = 50  # the paper's α in K = α E3 / t
_LEAST_SHEAR_STIFFNESS = 3.2  # Ks of a bond that can fail, over that of the plies that it spans
_ISOTROPIC = 4.0  # E11 / G13, up to which plies keep the ratio, and need no Ks above their Kn
_RATIO_SLACK = 2.0  # on Ks / Kn; at its worst it lowers a mixed-mode load by about 4 %
_LEAST_DUCTILITY = 1.5  # λ at the end of the first softening branch over λ₀, where K is ours to set


@dataclass(frozen=True)
class Bond:
    """The interface between two layers in one zone. Any layers between them are missing there."""

    zone: int
    lower: int
    upper: int
    boundary: int
    z: float
    law: CohesiveLaw | None
    Kn: float
    Ks: float
    zone_lengths: tuple[float, float]
    """Estimates of the cohesive zone's length in modes I and II."""


def bonds(
    stack: Stack, stiffness: str, laws: list[CohesiveLaw | None], least_shear: bool = True
) -> list[Bond]:
    """All bonds, given each boundary's law and the rules for stiffnesses."""
    found = []
    groups = [(zone, group) for zone in range(len(stack.faces)) for group in stack.touching(zone)]
    for zone, group in groups:
        for lower, upper in pairwise(group):
            # Where layers are missing, several boundaries meet: a mark wins, then a law.
            boundary = max(
                range(lower, upper),
                key=lambda k: (stack.boundaries[k].mark is not None, laws[k] is not None, k),
            )
            law, z = laws[boundary], float(stack.layer_faces[zone, upper])
            Kn, Ks = _stiffnesses(stack, zone, lower, upper, law, stiffness, least_shear)
            arms = range(group[0], upper), range(upper, group[-1] + 1)
            lengths = (np.inf, np.inf) if law is None else _zone_lengths(stack, zone, arms, law)
            found.append(Bond(zone, lower, upper, boundary, z, law, Kn, Ks, lengths))
    return _with_shear_of_cores(stack, found) if stack.core.any() else found


def _with_shear_of_cores(stack: Stack, found: list[Bond]) -> list[Bond]:
    """Give each core's elastic bonds the shear compliance that its bonds that can fail lack.

    The shear flow crosses them all in series, so the sum is the core's own, whatever the laws.
    """
    chains: list[list[Bond]] = []
    for bond in found:
        last = chains[-1][-1] if chains else bond
        if not (stack.core[bond.lower] and (last.zone, last.upper) == (bond.zone, bond.lower)):
            chains.append([])
        chains[-1].append(bond)
    shared = []
    for chain in chains:
        whole = sum(stack.compliance(j.zone, "G13", [j.lower, j.upper]) for j in chain)
        elastic = sum(1 / j.Ks for j in chain if j.law is None)
        left = max(elastic, whole - sum(1 / j.Ks for j in chain if j.law is not None))
        shared += [j if j.law else replace(j, Ks=j.Ks * elastic / left) for j in chain]
    return shared


def _stiffnesses(
    stack: Stack,
    zone: int,
    lower: int,
    upper: int,
    law: CohesiveLaw | None,
    rule: str,
    least_shear: bool,
) -> tuple[float, float]:
    if rule == "penalty":
        Kn = Ks = PENALTY_FACTOR / stack.compliance(zone, "E33")
        return (Kn, Ks) if law is None else (law.Kn or Kn, law.Ks or law.Kn or Ks)
    Kn, Ks = (1 / stack.compliance(zone, modulus, [lower, upper]) for modulus in ("E33", "G13"))
    if law is None:
        return Kn, Ks
    # Only this ratio dissipates the right energy when the mode mix changes (Turon et al. 2018).
    ratio = law.GIc / law.GIIc * (law.tauII / law.tauI) ** 2
    if law.Kn or law.Ks:
        Kn = law.Kn or (law.Ks or 0.0) / ratio
        return Kn, law.Ks or ratio * Kn
    isotropic = _ISOTROPIC * Ks * stack.compliance(zone, "E11", [lower, upper]) > 1
    least = min(_LEAST_SHEAR_STIFFNESS * Ks, Kn if isotropic else np.inf)
    if least_shear and (rise := least / (ratio * Kn)) > 1:
        # A bond that is weak or tough in shear must not let the intact layers slide. A stiffer Kn
        # needs smaller elements, so it follows only a large rise of Ks.
        followed = rise if isotropic else min(rise, max(1.0, (rise / _RATIO_SLACK) ** 2))
        Kn, ratio = Kn * followed, ratio * rise / followed
    for _ in range(50):
        lam = law.envelope(np.linspace(0, 1, 11), Kn, ratio * Kn)[0]
        ductility = float((lam[:, 1] / lam[:, 0]).min())
        if not 0 < ductility < 0.999 * _LEAST_DUCTILITY:
            break
        Kn *= _LEAST_DUCTILITY / ductility
    return Kn, ratio * Kn


def _zone_lengths(
    stack: Stack, zone: int, arms: tuple[range, range], law: CohesiveLaw
) -> tuple[float, float]:
    """The slender-body lengths (E h³ GIc / τI²)^¼ and (E h GIIc / τII²)^½.

    E h³ and E h are those of the two arms in series, averaged over the directions in the plane, so
    that the lengths do not depend on how the part is turned.
    """
    bending = stretching = 0.0
    for arm in arms:
        middle = np.average(stack.centres[zone, arm], weights=stack.thickness[zone, arm])
        section = stack.section(zone, arm, middle)
        stretching += 0.5 / mean_over_directions(section[:3, :3])
        bending += 0.5 / (12 * mean_over_directions(section[3:6, 3:6]))
    mode_I = (law.GIc / (bending * law.tauI**2)) ** 0.25
    return mode_I, (law.GIIc / (stretching * law.tauII**2)) ** 0.5


def mean_over_directions(Q: Array) -> float:
    """The mean of Q₁₁ as the axes turn in the plane."""
    return float(3 * Q[0, 0] + 3 * Q[1, 1] + 2 * Q[0, 1] + 4 * Q[2, 2]) / 8
