"""Slopes, mean strains and strains of second order, for each cell in its own plane.

An edge of length l lengthens by ½ l (φ² + (αi + αj)² / 20 + (αi − αj)² / 12) as it deflects, where
φ is the slope of its chord and α are its ends' angles against the chord. A cylinder keeps all these
arc lengths, so it meets no false membrane stiffness.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...elements.allman import PLATE_DOFS
from ...elements.polynomials import EDGES
from ...elements.shell import FIELDS, STRAINS
from ...mesh.planform import coordinate_gradients
from ...system.system import System

_ISOTROPIC = np.array([1.0, 1.0, 0.0])


class Turns(NamedTuple):
    """The three terms of each edge (cells, 3, 3), and each cell's rotation in its plane."""

    edges: Array
    spin: Array


class Cells:
    """This rank's shells. Strains and membrane forces N are means, ordered as xx, yy, xy.

    Attributes:
        area, thickness: Of each cell. The thickness is that of its whole sublaminate.
    """

    def __init__(self, system: System, factor: float) -> None:
        self.sheets = sheets = system.sheets
        stack, self._shells = sheets.layout.stack, system.shells
        self._zone = stack.zone[sheets.triangle]
        self.area = sheets.area
        together = stack.sublaminate[:, None] == stack.sublaminate
        self.thickness = (stack.thickness @ together)[self._zone, sheets.layer]
        self._section = self._shells.sections[:, :3][self._shells.section_of_cell]
        self._to_own_planes, self._outward = None, np.zeros(len(self.area))
        if not system.finite and not sheets.layout.surface.in_plane:
            from .own_planes import to_own_planes  # a flat run does without the modal kernels

            self._to_own_planes = to_own_planes(system)
            levels = system.loads.levels_under(system.levels_at(factor))
            for load, group in system.loads.on_cells:
                share = load.turning * levels[group]
                np.add.at(self._outward, load.cells, share * load.forces[:, 2])
        self._is_pressed = bool(sheets.total(self._outward.any()))

        corners = sheets.vertices(sheets.cells)
        chords = corners[:, EDGES[:, 1]] - corners[:, EDGES[:, 0]]
        lengths = np.linalg.norm(chords, axis=2, keepdims=True)
        tangents, gradients = chords / lengths, coordinate_gradients(corners)
        self._gradients = gradients
        tx, ty = tangents[..., 0], tangents[..., 1]
        self._from_edges = np.linalg.inv(np.stack([tx**2, ty**2, tx * ty], axis=2))

        # All that follows has a last axis for the plate's dofs, or for the membrane's.
        plate, count = np.eye(PLATE_DOFS), 6 * sheets.layout.degree
        slopes, nodes = plate[3:].reshape(3, 2, -1)[EDGES], np.eye(count).reshape(-1, 2, count)
        chord = (plate[EDGES[:, 1]] - plate[EDGES[:, 0]]) / lengths
        start, end = (np.einsum("cei,eid->ced", tangents, slopes[:, k]) - chord for k in range(2))
        terms = [chord, (start + end) / 20**0.5, (start - end) / 12**0.5]
        self._edge_terms = np.stack(terms, axis=2).reshape(-1, 9, PLATE_DOFS)
        sag = tangents[..., None] * (start + end)[:, :, None]
        self._midpoint_slopes = (slopes.mean(axis=1) - 0.75 * sag).reshape(-1, 6, PLATE_DOFS)
        self._bending = -_mean_gradient(gradients, slopes.mean(axis=1) - 0.5 * sag)[:, :3]
        on_edges = nodes[EDGES].mean(axis=1)
        if sheets.layout.degree == 2:
            on_edges = (on_edges + 2 * nodes[3:]) / 3
        membrane = _mean_gradient(gradients, on_edges[None])
        self._stretching, self._spin = membrane[:, :3], membrane[:, 3]

    def dofs_of(self, values: Array) -> Array:
        """Each cell's dofs in its own plane, from a local array. For small rotations."""
        dofs = values[self.sheets.dofs]
        return dofs if self._to_own_planes is None else _times(self._to_own_planes, dofs)

    def _assembled(self, membrane: Array, plate: Array) -> Array:
        """The transpose of `dofs_of`, for forces per area. Gives the owned dofs. Collective."""
        sheets, forces = self.sheets, np.hstack([membrane, plate]) * self.area[:, None]
        if self._to_own_planes is not None:
            forces = _back(self._to_own_planes, forces)
        local = sheets.zeros()
        local += np.bincount(sheets.dofs.ravel(), forces.ravel(), len(local))
        return sheets.summed(local)[: sheets.owned]

    def deflections(self, dofs: Array) -> Array:
        """At the vertices: (cells, 3)."""
        return dofs[:, -PLATE_DOFS:-6]

    def largest_rotation(self, dofs: Array) -> float:
        """Of the vertices' slopes and the rotations in the plane. Collective."""
        slopes = np.linalg.norm(dofs[:, -6:].reshape(-1, 3, 2), axis=2)
        return self.largest(np.column_stack([slopes, self._spin_of(dofs)]))

    def largest_angle(self, dofs: Array) -> float:
        """Of an edge's end against its chord. Collective."""
        terms = np.abs(self.turns(dofs).edges)
        return self.largest((20**0.5 * terms[..., 1] + 12**0.5 * terms[..., 2]) / 2)

    def largest_strain(self, dofs: Array) -> float:
        """The principal one, on the shells' faces. Collective."""
        stack, strains = self.sheets.layout.stack, self._strains(dofs)
        at = self._zone, self.sheets.layer
        heights = (stack.centres - stack.planes)[at] + np.outer([-0.5, 0.5], stack.thickness[at])
        x, y, shear = (strains[:, :3] + heights[..., None] * strains[:, 3:]).T
        return self.largest((np.abs(x + y) + np.hypot(x - y, shear)) / 2)

    def largest(self, values: Array) -> float:
        """The largest magnitude on all ranks."""
        return self.sheets.largest(float(np.abs(values).max(initial=0.0)))

    def work(self, forces: Array, strains: Array) -> float:
        """∫ N·ε dA over all ranks."""
        return self.sheets.total(float(self.area @ (forces * strains).sum(axis=1)))

    def membrane_forces(self, dofs: Array, added: Array | None = None) -> Array:
        """N of these dofs, and of an added membrane strain."""
        strains = self._strains(dofs)
        if added is not None:
            strains[:, :3] += added
        return _times(self._section[:, :, :STRAINS], strains)

    def expansion_forces(self, fields: Array) -> Array:
        """N of held cells, from the temperature and moisture at their corners."""
        return _times(self._section[:, :, STRAINS:], fields.reshape(-1, 3, FIELDS).mean(axis=1))

    def turns(self, dofs: Array) -> Turns:
        """What the strains of second order are made of."""
        edges = _times(self._edge_terms, dofs[:, -PLATE_DOFS:])
        return Turns(edges.reshape(-1, 3, 3), self._spin_of(dofs))

    def second_order(self, a: Turns, b: Turns) -> Array:
        """The bilinear form whose value for a = b is the membrane strain of second order."""
        along_edges = (a.edges * b.edges).sum(axis=2)
        return (_times(self._from_edges, along_edges) + np.outer(a.spin * b.spin, _ISOTROPIC)) / 2

    def forces_of_strain(self, strain: Array) -> Array:
        """The nodal forces that hold the cells against an added membrane strain."""
        resultants = _back(self._section[:, :, :STRAINS], strain)
        return self._assembled(
            _back(self._stretching, resultants[:, :3]), _back(self._bending, resultants[:, 3:])
        )

    def forces_of_turning(self, forces: Array, turns: Turns) -> Array:
        """The derivative of N's work on the strain of second order."""
        on_edges = _back(self._from_edges, forces)[..., None] * turns.edges
        on_spin = forces @ _ISOTROPIC * turns.spin
        return self._assembled(
            self._spin * on_spin[:, None], _back(self._edge_terms, on_edges.reshape(-1, 9))
        )

    def forces_of_pressure(self, dofs: Array) -> Array:
        """The derivative of the work −½ ∫ p (w ∇·u − u·∇w) dA that a pressure adds as it turns.

        On a curved part it is as large as that of the hoop force that the pressure causes.
        """
        if not self._is_pressed:
            return np.zeros(self.sheets.owned)
        w, u = self.deflections(dofs), dofs[:, :6].reshape(-1, 3, 2).mean(axis=1)
        divergence, plate = self._stretching[:, :2].sum(axis=1), np.zeros((len(w), PLATE_DOFS))
        membrane = w.mean(axis=1, keepdims=True) * divergence
        membrane[:, :6] -= np.tile(_back(self._gradients, w), 3) / 3
        stretch = (divergence * dofs[:, :-PLATE_DOFS]).sum(axis=1, keepdims=True)
        plate[:, :3] = stretch / 3 - _times(self._gradients, u)
        half = (self._outward / self.area / 2)[:, None]
        return self._assembled(half * membrane, half * plate)

    def slopes(self, dofs: Array) -> Array:
        """Both slopes at the edges' midpoints, with the rotation in the plane: (cells, 3, 3)."""
        slopes = np.empty((len(dofs), 3, 3))
        slopes[..., :2] = _times(self._midpoint_slopes, dofs[:, -PLATE_DOFS:]).reshape(-1, 3, 2)
        slopes[..., 2] = self._spin_of(dofs)[:, None]
        return slopes

    def forces_on_slopes(self, moments: Array) -> Array:
        """The nodal forces that do the work of these moments per area on `slopes`."""
        plate = _back(self._midpoint_slopes, moments[..., :2].reshape(-1, 6)) / 3
        return self._assembled(self._spin * moments[..., 2].mean(axis=1)[:, None], plate)

    def _spin_of(self, dofs: Array) -> Array:
        return np.einsum("cd,cd->c", self._spin, dofs[:, :-PLATE_DOFS])

    def _strains(self, dofs: Array) -> Array:
        membrane, plate = dofs[:, :-PLATE_DOFS], dofs[:, -PLATE_DOFS:]
        return np.hstack([_times(self._stretching, membrane), _times(self._bending, plate)])


def _mean_gradient(gradients: Array, on_edges: Array) -> Array:
    """A vector field's three strains and its rotation, from its means along the edges."""
    *_, dofs = on_edges.shape
    whole = -2 * gradients.transpose(0, 2, 1) @ on_edges.reshape(-1, 3, 2 * dofs)
    xx, xy, yx, yy = whole.reshape(-1, 4, dofs).transpose(1, 0, 2)
    return np.stack([xx, yy, xy + yx, (xy - yx) / 2], axis=1)


def _times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("cij,cj->ci", matrices, vectors)


def _back(matrices: Array, vectors: Array) -> Array:
    return np.einsum("cij,ci->cj", matrices, vectors)
