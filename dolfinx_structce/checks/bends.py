"""Warn of a bend that can unfold, if its cells are too long for the peel stress in it."""

import numpy as np

from ..discretise.bonds import Bond
from ..discretise.stack import Stack
from ..discretise.surface import Surface
from ..findings import Code, Finding
from ..mesh.cells import place

_ADVISED, _TOO_LONG = 0.5, 0.6  # times the thickness. The ripple is about 5 % at 0.5, and 25 % at 1
_FIBRES_BREAK = 0.015  # a strain


def warn_of_coarse_bends(surface: Surface, stack: Stack, bonds: list[Bond]) -> None:
    """The peel stress 3 M / (2 t R) reaches a strength τ at the bending stress 4 τ R / t."""
    strengths = np.full(len(stack.thickness), np.inf)
    for bond in bonds:
        if bond.law is not None:
            strengths[bond.zone] = min(strengths[bond.zone], bond.law.tauI)
    moduli = (stack.has_ply * [ply.material.E11 for ply in stack.laminate.plies]).max(axis=1)
    thickness = stack.thickness.sum(axis=1)[stack.zone]
    chords, turns = (
        np.linalg.norm(values - np.roll(values, 1, axis=1), axis=2)
        for values in (surface.points[surface.triangles], surface.normals)
    )
    curvature = (turns / chords).max(axis=1)
    unfolds = 4 * (strengths / moduli)[stack.zone] < _FIBRES_BREAK * thickness * curvature
    tightest = np.zeros(len(surface.points))
    np.maximum.at(tightest, surface.triangles, curvature[:, None])
    unfolds &= curvature > tightest[surface.triangles].max(axis=1) / 2  # not a leg's first cell
    lengths = np.divide(turns.max(axis=1), curvature, np.zeros(len(turns)), where=unfolds)
    worst = (lengths / thickness).argmax()
    if lengths[worst] > _TOO_LONG * thickness[worst]:
        Finding(
            Code.COARSE_BEND,
            f"mesh: the bend at {place(surface.centre(worst))} is tight enough to delaminate as it "
            f"opens, and its cells of {lengths[worst]:.2g} mm can start that as much as 30 % too "
            "early.",
            place="mesh",
            cure=f"If a moment opens it, use cells of {_ADVISED * thickness[worst]:.2g} mm there",
        ).warn()
