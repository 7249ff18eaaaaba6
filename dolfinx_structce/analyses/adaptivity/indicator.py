"""Which cells are too coarse for the damage that is about to reach them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...discretise.arm_stiffness import bonded
from ...discretise.coarse_mesh import LARGEST_TURN
from ...discretise.fine_size import SLACK, fine_sizes
from ...discretise.refinement import Seeds, seeds_by_size
from ...elements.pairs import INTACT
from ...elements.polynomials import AT_NODES, CUBIC, MEANS, NODES, QUADRATIC
from ...mesh.planform import boundary_edges
from ...system.system import System

_NEAR = 0.8  # of the strength, at which a coarse cell is refined
_RESOLVED = 2.0  # cohesive zones, up to which a cell shows the peak of the traction at its rim
_SHORTER = 3.0  # times shorter in one refinement, so that a false alarm costs little
_CLEARANCE = 1.0  # fine cells that must lie between growing damage and a coarse cell


class Demand(NamedTuple):
    """Where to refine, and the triangles that call for it. It is the same on all ranks.

    Attributes:
        overrun: Whether the state has damaged a coarse cell, or would have if it were fine.
        onsets: The seeds where a coarse cell is near its strength, or is bent too far.
        fronts: Those where damage grows near a coarse cell. Their band is one cell wide.
    """

    overrun: bool
    onsets: list[Seeds]
    fronts: list[Seeds]
    triangles: Array


class Indicator:
    """Judges the states on one mesh. Methods are collective."""

    def __init__(self, system: System) -> None:
        self._system, self._interfaces, self._layout = system, system.interfaces, system.layout
        layout = system.layout
        self._fine = fine_sizes(layout)
        self._excused = np.zeros(len(layout.area), dtype=bool)
        self._clearances: dict[int, Array] = {}

    def excuse(self, triangles: Array) -> None:
        """Take these triangles as they are, since they cannot be split."""
        self._excused[triangles] = True
        self._clearances.clear()

    def damaged(self) -> Array:
        """The mask of the triangles that hold committed damage."""
        interfaces, mask = self._interfaces, np.zeros(len(self._excused), dtype=bool)
        mine = interfaces.triangle[(interfaces.pairs["base"] != INTACT) & ~interfaces.cracked]
        mask[self._everywhere(mine)] = True
        return mask

    def demand(self) -> Demand | None:
        """What u calls for, with the damage that its commit would add."""
        interfaces, layout = self._interfaces, self._layout
        lengths = layout.lengths.to_integrate[interfaces.triangle]
        can_fail = ~interfaces.cracked & (interfaces.pairs["count"] > 0)
        is_coarse = (lengths > SLACK * self._fine[interfaces.bond]) & ~self._excused[
            interfaces.triangle
        ]
        fine, coarse = np.flatnonzero(can_fail & ~is_coarse), np.flatnonzero(can_fail & is_coarse)
        places = np.column_stack([interfaces.bond, interfaces.triangle])

        efforts = self._efforts(coarse)
        pair, node = np.nonzero(efforts > _NEAR)
        hot = self._everywhere(np.column_stack([places[coarse[pair]], node]))
        changed = fine[interfaces.screen(fine)[0]]
        growing = changed[np.logical_and(*interfaces.judge_damage(self._system.committed, changed))]
        fronts, pressed = self._fronts(self._everywhere(places[growing]))
        bends, bent = self._bends()
        if not len(triangles := np.unique(np.concatenate([hot[:, 1], pressed, bent]))):
            return None
        overrun = interfaces.sheets.largest(float(efforts.max(initial=0.0))) >= 1
        return Demand(overrun, [*self._onsets(hot), *bends], fronts, triangles)

    def _everywhere(self, mine: Array) -> Array:
        return np.concatenate(self._system.sheets.comm.allgather(mine))

    def _bends(self) -> tuple[list[Seeds], Array]:
        """Where a shell turns so far within a cell that a cubic no longer follows it."""
        layout, sheets = self._layout, self._system.sheets
        if layout.options.geometry == "linear":
            return [], np.empty(0, dtype=np.int64)
        rotations = self._system.u.x.array[sheets.vertex_dofs[:, :, 3:]]
        turns = np.linalg.norm(rotations - np.roll(rotations, 1, axis=1), axis=2).max(axis=1)
        chosen = (turns > LARGEST_TURN) & ~self._excused[sheets.triangle]
        triangles, turns = map(self._everywhere, (sheets.triangle[chosen], turns[chosen]))
        centres = layout.surface.positions(triangles, 0.0).mean(axis=1)
        sizes = layout.lengths.to_integrate[triangles] * (LARGEST_TURN / 2 / turns).clip(
            1 / _SHORTER
        )
        return seeds_by_size(centres, sizes, 0.0, np.zeros_like(self._excused)), triangles

    def _efforts(self, chosen: Array) -> Array:
        """The traction over the strength, at the corners and the middles of the sides.

        Where a bond ends or a load acts on a line, the traction peaks within a cohesive zone. A
        long cell spreads that peak: a moment's over the square of its length, and a force's over
        its length.
        """
        interfaces, bonds = self._interfaces, self._interfaces.bonds
        bond, triangle = interfaces.bond[chosen], interfaces.triangle[chosen]
        deltas, pairs = interfaces.openings(chosen), interfaces.pairs[chosen]
        onsets = np.array(
            [(j.law.tauI / j.Kn, j.law.tauII / j.Ks) if j.law else (1, 1) for j in bonds]
        )
        zones = np.array([j.zone_lengths for j in bonds]).reshape(-1, 2)[bond]
        onsets = onsets.reshape(-1, 2)[bond]
        if len(interfaces.factors) and len(chosen):
            strengths = interfaces.factors[interfaces.points_of(chosen), 0]
            onsets *= np.minimum.reduceat(strengths, pairs["count"].cumsum() - pairs["count"])[
                :, None
            ]
        spread = (self._layout.lengths.to_integrate[triangle, None] / (_RESOLVED * zones)).clip(1)
        sharp = np.zeros((len(chosen), len(NODES)))
        sharp[:, :3] = self._sharp[bond[:, None], self._layout.planform.triangles[triangle]]

        def peaks(coefficients: Array, gain: Array) -> Array:
            terms = coefficients.shape[1]
            values, mean = coefficients @ AT_NODES[:, :terms].T, coefficients @ MEANS[:terms, None]
            return values + sharp * (gain[:, None] - 1) * (values - mean)

        normal = peaks(deltas[:, :CUBIC], spread[:, 0] ** 2).clip(0)
        slips = (
            peaks(deltas[:, k : k + QUADRATIC], spread[:, 1]) for k in (CUBIC, CUBIC + QUADRATIC)
        )
        efforts = np.hypot(normal / onsets[:, :1], np.hypot(*slips) / onsets[:, 1:])
        failing = np.flatnonzero(interfaces.screen(chosen)[0] & (pairs["base"] == INTACT))
        worst = failing, efforts[failing].argmax(axis=1)
        efforts[worst] = efforts[worst].clip(1)
        return efforts

    @cached_property
    def _sharp(self) -> Array:
        """For each bond, the nodes where it ends or where a force may be concentrated."""
        layout, model = self._layout, self._layout.model
        sharp = np.zeros((len(layout.bonds), len(layout.surface.points)), dtype=bool)
        for name in (i.region for of in (model.supports, model.loads, model.lever) for i in of):
            if name is not None and (region := layout.planform.region(name)).dim < 2:
                sharp[:, region.entities] = True
        for nodes, bond in zip(sharp, layout.bonds, strict=True):
            inside = (layout.stack.zone == bond.zone) & ~layout.cracked(bond)
            nodes[boundary_edges(layout.planform.triangles[inside])] = True
        return sharp

    def _onsets(self, hot: Array) -> list[Seeds]:
        layout, seeds = self._layout, []
        for bond in np.unique(hot[:, 0]):
            triangles, nodes = hot[hot[:, 0] == bond, 1:].T
            corners = layout.surface.positions(triangles, 0.0)
            points = corners[:, 0] + (NODES[nodes, None] @ (corners[:, 1:] - corners[:, :1]))[:, 0]
            sizes = (layout.lengths.to_integrate[triangles] / _SHORTER).clip(self._fine[bond])
            seeds += seeds_by_size(points, sizes, _SHORTER / 2, bonded(layout, layout.bonds[bond]))
        return seeds

    def _fronts(self, growing: Array) -> tuple[list[Seeds], Array]:
        """All growing damage, and the coarse cells that it is near."""
        seeds, pressed = [], [np.empty(0, dtype=np.int64)]
        for bond in np.unique(growing[:, 0]):
            triangles, size = growing[growing[:, 0] == bond, 1], float(self._fine[bond])
            nearest = self._coarse_neighbours(bond)[triangles]
            pressed.append(nearest[nearest >= 0])
            centres = self._layout.surface.positions(triangles, 0.0).mean(axis=1)
            seeds.append(Seeds(centres, size, size, bonded(self._layout, self._layout.bonds[bond])))
        return seeds, np.concatenate(pressed)

    def _coarse_neighbours(self, bond: int) -> Array:
        """For each triangle, one within the clearance that is too coarse for the bond, or −1."""
        from scipy.spatial import KDTree

        if bond not in self._clearances:
            layout, size = self._layout, self._fine[bond]
            coarse = (layout.lengths.to_integrate > size) & ~self._excused
            coarse = np.flatnonzero(coarse & bonded(layout, layout.bonds[bond]))
            corners = layout.surface.points[layout.planform.triangles]
            tree = KDTree(corners[coarse].reshape(-1, 3))
            found = tree.query(corners.mean(axis=1), distance_upper_bound=_CLEARANCE * size)[1]
            self._clearances[bond] = np.append(coarse, -1)[found // 3]
        return self._clearances[bond]
