"""What each layer carries across a front, from the nodal forces on its sides.

The axes at a node are the direction of growth n, the front t and the layer's normal, as they have
turned with the part.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, unit
from ...discretise.fronts import Front
from ...elements.shell import SECTION, STRAINS, midpoint_strains
from ...model.lamination import strain_rotation
from ...system.system import System
from .cut import forces_on, freedom, motion

_ACROSS = [0, 2, 3]  # ε_nn, γ_nt and κ_nn: the strains that may jump at a front
_ALONG = [1, 4, 5, *range(STRAINS, SECTION)]
_RANK = 1e-3  # of the largest singular value: a motion below it is held by a support


class Column(NamedTuple):
    """The layers that are bonded ahead of one edge of a front, over one of its triangles."""

    front: Front
    edge: int
    triangle: int
    layers: list[int]


class Section(NamedTuple):
    """At one end of an edge.

    Attributes:
        axes: n, t and the normal of the unloaded part, as rows.
        stiffness, loads: Of each layer, as `tip_opening` takes them. The loads leave out what
            expansion and the strains along the front cause, as a section can carry that unstrained.
        strains: Those across the front, from each layer's element.
    """

    axes: Array
    stiffness: Array
    loads: Array
    strains: Array


class Sections:
    """Reads the sections of this rank's columns. Making it and `at_u` are collective."""

    def __init__(self, system: System, fronts: list[Front], columns: list[Column]) -> None:
        self._system, self._columns, sheets = system, columns, system.sheets
        triangles = sheets.layout.planform.triangles
        self._sides: dict[tuple[int, bool], Array] = {}  # the fronts of a mark share assemblies
        for front in fronts:
            near = np.isin(triangles, front.nodes).any(axis=1)
            for bonded in (True, False) if front.weights.any() else (True,):
                side = np.flatnonzero(near & (front.bonded if bonded else front.cracked))
                key = front.mark, bonded
                self._sides[key] = np.union1d(self._sides.get(key, side), side)
        self._cells = [sheets.cell[column.layers, column.triangle] for column in columns]
        self._vertices = [
            (triangles[c.triangle] == c.front.nodes[c.edge, :, None]).argmax(axis=1)
            for c in columns
        ]
        corners = [3 * c[:, None] + v for c, v in zip(self._cells, self._vertices, strict=True)]
        self._corners = np.concatenate([np.empty((0, 2), np.int64), *corners]).ravel()
        self._starts = np.cumsum([0, *(2 * len(cells) for cells in self._cells)])
        self._free = freedom(system, self._corners)
        self._unloaded = motion(system, self._corners, moved=False)[0]

    def at_u(self, rigid: list[Array]) -> list[list[Section]]:
        """For each column, those of the edge's two ends. `rigid` layers cannot bend."""
        system, sheets = self._system, self._system.sheets
        dofs = sheets.vertex_dofs.reshape(-1, sheets.vertex_dofs.shape[2])[self._corners]
        forces = {key: forces_on(system, side)[dofs] for key, side in self._sides.items()}
        places, rates = motion(system, self._corners, moved=True)
        element_dofs, fields = system.kinematics.element_dofs(), system.expansion.at_corners()
        found = []
        for k, column in enumerate(self._columns):
            rows, cells = slice(*self._starts[k : k + 2]), self._cells[k]
            state = self._state(cells, self._vertices[k], element_dofs, fields)
            nodal = forces[column.front.mark, True], self._free, self._unloaded, places, rates
            ends = [a[rows].reshape(len(cells), 2, *a.shape[1:]) for a in nodal]
            if (weights := column.front.weights[column.edge, :, None]).any():
                behind = forces[column.front.mark, False][rows].reshape(ends[0].shape)
                ends[0] = (1 - weights) * ends[0] - weights * behind
            plain = column.front.plain[column.edge]
            found.append(
                [
                    self._section(column, cells, state, rigid[k], end, *ends)
                    for end in ((0, 1) if plain[0] == plain[1] else [int(plain[1])] * 2)
                ]
            )
        return found

    def _state(self, cells: Array, ends: Array, dofs: Array, fields: Array | None) -> Array:
        """The strains and the environment of each cell at the middle of an edge."""
        sheets, edge = self._system.sheets, 3 - ends.sum()
        state = np.zeros((len(cells), SECTION))
        for k, (cell, vertices) in enumerate(zip(cells, sheets.vertices(cells), strict=True)):
            state[k, :STRAINS] = (
                midpoint_strains(vertices, sheets.layout.degree)[1][edge] @ dofs[cell]
            )
        if fields is not None:
            state[:, STRAINS:] = fields[cells][:, ends].mean(axis=1)
        return state

    def _section(
        self,
        column: Column,
        cells: Array,
        state: Array,
        rigid: Array,
        end: int,
        forces: Array,
        free: Array,
        unloaded: Array,
        places: Array,
        rates: Array,
    ) -> Section:
        system, front, edge = self._system, column.front, column.edge
        shells, sheets = system.shells, system.sheets
        normal, share = unloaded[0, end, 1], front.shares[edge, end]
        share = share - normal * (share @ normal)
        axes = np.array([unit(share), np.cross(normal, unit(share)), normal])

        x, y, _ = sheets.layout.surface.frames[column.triangle] @ axes[0]
        angle, to_front, from_front = np.degrees(np.arctan2(y, x)), np.eye(SECTION), np.eye(SECTION)
        for part in (slice(0, 3), slice(3, 6)):
            to_front[part, part], from_front[part, part] = map(strain_rotation, (angle, -angle))
        section = from_front.T @ shells.sections[shells.section_of_cell[cells]] @ from_front
        state = state @ to_front.T
        resultants = np.einsum("kij,kj->ki", section, state)

        # Forces on u_n, u_t, w and the normal's turns towards n and t, on the face that looks back.
        crossing = np.zeros((len(cells), 5))
        crossing[:, [0, 1, 3]] = -resultants[:, _ACROSS]
        if front.plain[edge, end]:
            turned = axes @ _edge_axes(unloaded, end).swapaxes(1, 2) @ _edge_axes(places, end)
            motions = np.einsum("kdpi,kai->kdpa", rates[:, end], turned).reshape(len(cells), -1, 6)
            motions = free[:, end] @ motions[:, :, :5]
            chords = np.linalg.norm(unloaded[:, 1, 0] - unloaded[:, 0, 0], axis=1)
            lengths = np.linalg.norm(share) * chords / front.lengths[edge]
            # A support's reaction hides the force in its direction, so there the element's stands.
            excess = (
                forces[:, end, :, None] / lengths[:, None, None] - motions @ crossing[..., None]
            )
            crossing += (np.linalg.pinv(motions, _RANK) @ excess)[..., 0]

        # Bonded layers share the curvatures along the front, which the stiffest know best.
        weights = rigid if rigid.any() else section[:, 3, 3] + section[:, 4, 4]
        state[:, 4:6] = np.average(state[:, 4:6], axis=0, weights=weights)
        stiffness = section[:, _ACROSS][:, :, _ACROSS]
        unstrained = np.einsum("kij,kj->ki", section[:, _ACROSS][:, :, _ALONG], state[:, _ALONG])
        twist = sheets.plane[cells] * state[:, 5]  # the shear of a section that stays plane
        crossing[:, [0, 1, 3]] += unstrained + stiffness[:, :, 1] * twist[:, None]
        strains = state[:, _ACROSS] - np.outer(twist, [0, 1, 0])
        return Section(axes, stiffness, crossing[:, :4] * [1, 1, 1, -1], strains)


def _edge_axes(places: Array, end: int) -> Array:
    """For each layer: the edge's direction in the tangent plane at one end, and two more axes."""
    normal = unit(places[:, end, 1])
    across = unit(np.cross(normal, places[:, 1, 0] - places[:, 0, 0]))
    return np.stack([np.cross(across, normal), across, normal], axis=1)
