"""Did a crack open between arms so unequal that one shell for each misjudges its mode mix?"""

import numpy as np

from ..discretise.bonds import Bond
from ..discretise.layout import Layout
from ..findings import Code, Finding
from ..terms.interfaces import Interfaces

# The thickness of a shell on the crack over that of the other arm, beyond which the load can be
# over 5 % off: from a pre-crack, and from an edge. See benchmarks/sections.
_UNEQUAL, _UNEQUAL_FROM_AN_EDGE = 1.9, 4.5
_MIX_MATTERS = 1.2  # GIIc / GIc
LEAST_MODE_I = 0.05  # share, for a crack to be open; a closed one is in pure shear on any model


def warn_of_unequal_arms(interfaces: Interfaces) -> None:
    """Judge the bonds that have delaminated. Collective."""
    layout = interfaces.layout
    for index, bond in enumerate(interfaces.bonds):
        if not (arms := unequal_arms(layout, bond)):
            continue
        chosen = np.flatnonzero((interfaces.bond == index) & ~interfaces.cracked)
        points = interfaces.points[interfaces.points_of(chosen)]
        broken = points[points["damage"] >= 1]
        opening, shear = interfaces.sheets.total(
            np.array([broken["mode_I"].sum(), broken["mode_II"].sum()])
        )
        if opening > LEAST_MODE_I * (opening + shear):
            warn_of_mix(layout, bond, arms, "grew")
            return


def warn_of_mix(layout: Layout, bond: Bond, arms: tuple[float, float], verb: str) -> None:
    """Say what a crack does between these arms, and the cure."""
    Finding(
        Code.UNEQUAL_ARMS,
        f"model.sublayers: the crack on interface "
        f"{layout.stack.boundaries[bond.boundary].name} {verb} between arms of "
        f"{arms[0]:.3g} and {arms[1]:.3g} mm. Such unequal shells misjudge the mode mix, "
        "and the load can be 10 % off either way.",
        place="model.sublayers",
        cure=f"Set model.sublayers = {max(3, layout.options.sublayers + 2)}",
    ).warn()


def unequal_arms(layout: Layout, bond: Bond) -> tuple[float, float] | None:
    """The thickness below and above the bond, if that puts its mode mix in doubt."""
    stack, law, shells = layout.stack, bond.law, [bond.lower, bond.upper]
    if law is None or law.GIIc < _MIX_MATTERS * law.GIc or stack.core[shells].any():
        return None
    thickness = stack.thickness[bond.zone]
    arms = thickness[: bond.upper].sum(), thickness[bond.upper :].sum()
    limit = _UNEQUAL if layout.cracked(bond, anywhere=True).any() else _UNEQUAL_FROM_AN_EDGE
    return arms if thickness[shells].max() > limit * min(arms) else None
