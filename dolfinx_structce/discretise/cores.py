"""Soft cores, which get shells of their own so that elastic bonds carry their transverse shear."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ..arrays import Array
from ..findings import Code, Finding
from ..model.laminate import Laminate

# Unidirectional carbon has E11 / G13 of about 30, and stays one shell even beside a metal.
_LEAST_E_OVER_G = 40
_LEAST_G_OVER_G = 3
_NOTABLY_ORTHOTROPIC = 1.1


def core_plies(laminate: Laminate) -> Array:
    """Which plies are far softer in shear than the rest, if they outweigh it in compliance."""
    materials = [ply.material for ply in laminate.plies]
    E = max(max(material.E11, material.E22) for material in materials)
    G = np.array([material.G13 for material in materials])
    soft = min(E / _LEAST_E_OVER_G, G.max() / _LEAST_G_OVER_G) > G
    compliance = np.array([ply.thickness for ply in laminate.plies]) / G
    return soft & (compliance[soft].sum() > compliance[~soft].sum())


def warn_of_cores(laminate: Laminate, resolved: bool) -> None:
    """Warn where the shear of a core is not what its material says."""
    for k in np.flatnonzero(core_plies(laminate)):
        low, high = sorted((laminate.plies[k].material.G13, laminate.plies[k].material.G23))
        if not resolved:
            finding = Finding(
                Code.CORE_SHEAR_UNRESOLVED,
                f"model: ply {k + 1} is a soft core, whose shear these options leave out or tie to "
                "the bond's law.",
                place="model",
                cure="Leave model.formulation, model.stiffness and model.edition unset",
            )
        elif high > _NOTABLY_ORTHOTROPIC * low:
            finding = Finding(
                Code.CORE_SHEAR_ISOTROPIC,
                f"laminate: the soft core of ply {k + 1} shears with G13 in every direction, but "
                "its G23 differs.",
                place="laminate",
                cure="Set both to the modulus along the span, or for a panel that "
                "spans both ways to their mean",
            )
        else:
            continue
        finding.warn()
        return


def cut_at_cores(laminate: Laminate, core: Array, plies: range) -> Iterator[tuple[int, int, int]]:
    """Cut the plies between two interfaces at the faces of cores: (first, stop, fewest shells).

    A core has an elastic bond in its middle, which carries the shear that others do not.
    """
    described = laminate.plies
    for key, alike in groupby(plies, lambda k: (described[k].region or "all") if core[k] else None):
        run = list(alike)
        yield run[0], run[-1] + 1, 2 if key else 1
