"""How near the boundaries between plies are to the onset of damage."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...materials import CohesiveLaw
from ...system.system import System
from .disturbed import Disturbed
from .recovery import Recovery

_VALUES_AT_ONCE = 1 << 14  # which then stay in the cache
_ALIKE = 1e-6  # efforts that differ by less tie, so that round-off does not choose the place


class PlyBoundary(NamedTuple):
    """Where two plies touch in one zone.

    Attributes:
        shell, face: Its place in `Recovery.stresses`.
        ply: The one below, from 1.
        interface: The number of its // mark, or 0.
        can_fail: Whether the solver has a cohesive element on it.
        law, Kn, Ks: What gives its onset. Only the ratio of the stiffnesses counts.
    """

    shell: int
    face: int
    z: float
    ply: int
    interface: int
    can_fail: bool
    law: CohesiveLaw
    Kn: float
    Ks: float


@dataclass(frozen=True)
class Hotspot:
    """The place where the stresses come nearest to the strength.

    Attributes:
        effort: The stresses over those that start damage at the same mix.
        stress: (normal, shear along x, shear along y), in the cell's axes.
    """

    effort: float
    point: tuple[float, ...]
    stress: tuple[float, ...]
    boundary: PlyBoundary


def effort(stresses: Array, law: CohesiveLaw, Kn: float, Ks: float) -> Array:
    """Of (..., 3) stresses: 1 where the law starts to soften. Compression counts for nothing."""
    shear = (stresses[..., 1] ** 2 + stresses[..., 2] ** 2) / Ks
    squared = stresses[..., 0].clip(0) ** 2 / Kn + shear
    return np.sqrt(squared) / law.onset(shear / squared.clip(1e-300), Kn, Ks)


def ply_boundaries(recovery: Recovery) -> list[PlyBoundary]:
    """Those that have a strength: their own law's, or else that of `laminate.ply_interface`."""
    system, found = recovery.system, []
    stack, between = system.layout.stack, system.layout.model.laminate.ply_interface
    bonds = {(bond.zone, bond.upper): bond for bond in system.interfaces.bonds}
    for zone in range(len(stack.faces)):
        slices = [
            (index, face, part)
            for index, shell in enumerate(recovery.shells)
            for face, part in enumerate(shell.slices)
            if shell.zone == zone
        ]
        for (_, _, below), (index, face, above) in pairwise(slices):
            z, ply = float(stack.faces[zone, above]), int(stack.slice_ply[below])
            if ply == stack.slice_ply[above] or z != stack.faces[zone, below + 1]:
                continue
            bond = None if face else bonds.get((zone, int(stack.slice_layer[above])))
            if bond and bond.law:
                mark = stack.boundaries[bond.boundary].mark or 0
                found.append(
                    PlyBoundary(index, face, z, ply + 1, mark, True, bond.law, bond.Kn, bond.Ks)
                )
            elif law := between:
                ratio = law.GIc / law.GIIc * (law.tauII / law.tauI) ** 2
                found.append(PlyBoundary(index, face, z, ply + 1, 0, False, law, 1.0, ratio))
    return found


class Strength:
    """Judges the ply boundaries away from what `Disturbed` marks. Methods are collective."""

    def __init__(self, recovery: Recovery) -> None:
        self.recovery, self._disturbed = recovery, Disturbed(recovery.system)

    def hotspot(
        self, stresses: list[Array], boundaries: list[PlyBoundary], everywhere: bool = False
    ) -> Hotspot | None:
        """The largest effort on these boundaries, or None if no cell of theirs counts."""
        sheets, judged = self.recovery.system.sheets, ~self._disturbed.now() | everywhere
        groups: dict[tuple[int, int, float, float, bool], list[PlyBoundary]] = {}
        for b in boundaries:
            groups.setdefault((b.shell, id(b.law), b.Kn, b.Ks, b.can_fail), []).append(b)
        found = []
        for group in groups.values():
            first = group[0]
            cells = self.recovery.shells[first.shell].cells
            counts = judged[sheets.triangle[cells]] & (
                first.can_fail | ~self._disturbed.held[cells]
            )
            values, faces = stresses[first.shell], [b.face for b in group]
            efforts = np.empty((len(faces), len(cells))).T
            for start in range(0, len(cells), size := 1 + _VALUES_AT_ONCE // len(faces)):
                some = values[start : start + size].T[:, faces].T
                efforts[start : start + size] = effort(some, first.law, first.Kn, first.Ks)
            efforts[~counts] = -1.0
            found.append((group, sheets.triangle[cells], values, efforts))
        most = sheets.largest(max((e.max(initial=-1.0) for *_, e in found), default=-1.0))
        if most < 0:
            return None
        ties = []
        for group, triangles, values, efforts in found:
            places, cells = np.divmod(
                np.flatnonzero((1 - _ALIKE) * most <= efforts.T), len(efforts)
            )
            for k in np.lexsort((places, triangles[cells]))[:1]:
                boundary = group[places[k]]
                stress = tuple(values[cells[k], boundary.face].tolist())
                ties.append((int(triangles[cells[k]]), boundaries.index(boundary), stress))
        triangle, index, stress = min(sheets.total(ties))
        corners = sheets.layout.surface.positions(np.array([triangle]), boundaries[index].z)
        return Hotspot(
            float(most), tuple(corners[0].mean(axis=0).tolist()), stress, boundaries[index]
        )


def has_bonded_boundaries(system: System) -> bool:
    """Whether some ply boundary may have a strength and no cohesive element."""
    laminate, plies = system.layout.model.laminate, system.layout.options.layers == "plies"
    unmarked = len(laminate.plies) - 1 > len(laminate.interfaces)
    return unmarked and not plies and laminate.ply_interface is not None
