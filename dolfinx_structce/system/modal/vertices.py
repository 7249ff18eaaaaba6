"""The layers' vertices on one rank, for what rotations do to them."""

import numpy as np

from ...arrays import Array
from ...discretise.surface import SLOPE_AXES
from ...elements.nonlinear.passes import turn_vectors
from ...elements.polynomials import EDGES
from ...terms.supports import Supports

_TWIST = 1e-9  # radians: less is round-off


class Vertices:
    """Arrays of dof values are local, and `initial` is the stress-free shape.

    Attributes:
        dofs: Of the displacement, then of the two slopes or the three rotations.
        x: The points to which the displacements belong, in the perfect part.
        normals: There. A vertex on a fold has that of one side.
        node, layer: In the planform, and in the stack.
    """

    def __init__(self, supports: Supports) -> None:
        self._sheets = sheets = supports.sheets
        surface = sheets.layout.surface
        first = np.unique(sheets.vertex_dofs[:, :, 2], return_index=True)[1]
        cell, corner = np.divmod(first, 3)
        self.dofs, self.layer = sheets.vertex_dofs[cell, corner], sheets.layer[cell]
        self.node = surface.triangles[sheets.triangle[cell], corner]
        if (nodes := supports.nodes) is not None:
            number, self._axes = self.layer * len(surface.points) + self.node, np.eye(3)
            self._z, self.normals = nodes.height[number], nodes.normal[number]
            self._gauged, sides = nodes.gauged[number], sheets.dofs[:, :0]
        else:
            self._z, self.normals = sheets.plane[cell], np.tile([0.0, 0.0, 1.0], (len(cell), 1))
            self._axes, self._gauged = SLOPE_AXES, np.ones(len(cell), dtype=bool)
            sides = sheets.dofs[:, 6 : 6 * sheets.layout.degree]
        self.x = surface.points[self.node] + self._z[:, None] * self.normals
        self._pivots, self.initial = supports.pivots[self.dofs[:, :3]], sheets.zeros()
        self._middles, first = np.unique(sides, return_index=True)
        ends = sheets.vertex_dofs[:, EDGES, :2].transpose(0, 1, 3, 2)
        self._ends = ends.reshape(-1, 2)[first]

    def rotations(self, values: Array) -> Array:
        """Each vertex's rotation vector."""
        return values[self.dofs[:, 3:]] @ self._axes

    def largest_angle(self, values: Array) -> float:
        """Over all ranks."""
        squares = (values[self.dofs[:, 3:]] ** 2).sum(axis=1)
        return self._sheets.largest(float(squares.max(initial=0.0))) ** 0.5  # type: ignore[no-any-return]

    def as_dofs(self, displacements: Array, rotations: Array | None = None) -> Array:
        """The dof values of these motions of the vertices, with no bubbles."""
        values = self._sheets.zeros()
        values[self.dofs[:, :3]] = displacements
        values[self._middles] = values[self._ends].mean(axis=1)
        if rotations is not None:
            values[self.dofs[:, 3:]] = rotations @ self._axes.T
        return values

    def pivot_shift(self, values: Array, finite: bool) -> Array:
        """What to add to dof values, so that they move the points that they do with no supports."""
        phi, N = self.rotations(values), self.normals
        linear = np.cross(phi, N)
        turned = turn_vectors(phi, N, phi)[0] if finite else linear
        if self._sheets.layout.surface.in_plane:
            return self.as_dofs(self._pivots * (turned - linear))
        return self.as_dofs(-self._z[:, None] * turned)

    def within_gauge(self, values: Array, finite: bool) -> Array:
        """With the same normals, but no turn about them where the gauge acts."""
        phi, values = self.rotations(values), values.copy()
        at = np.flatnonzero(self._gauged & (np.abs((phi * self.normals).sum(axis=1)) > _TWIST))
        phi, N = phi[at], self.normals[at]
        turned = turn_vectors(phi, N, phi)[0] if finite else np.cross(phi, N)
        swing = np.cross(N, turned)
        if finite:
            angle = np.arctan2(np.linalg.norm(swing, axis=1), 1 + (N * turned).sum(axis=1))
            swing /= np.sinc(angle / np.pi)[:, None]
        values[self.dofs[at, 3:]] = swing @ self._axes.T
        return values

    def arms(self, fixed: Array) -> Array:
        """The height of each free displacement over the point about which its section turns."""
        z, count = self._z, self.node.max(initial=0) + 1
        middle = np.bincount(self.node, z, count) / np.bincount(self.node, minlength=count).clip(1)
        centres = np.tile(middle[:, None], 3)
        held, axis = np.nonzero(fixed[self.dofs[:, :3]])
        centres[self.node[held], axis] = z[held] - self._pivots[held, axis]
        return (z[:, None] - centres[self.node]) * ~fixed[self.dofs[:, :3]]

    def section_curve(self, u: Array, step: Array, arms: Array) -> Array:
        """What keeps the layers of a section together, beyond the straight step from u.

        A straight step of the angle φ would pull layers apart by φ²/2 of their distance, which can
        be many times the opening that breaks them.
        """
        phi, turn = self.rotations(u + self.initial), self.rotations(step)
        before, rate = turn_vectors(phi, self.normals, turn)
        return self.as_dofs(
            arms * (turn_vectors(phi + turn, self.normals, turn)[0] - before - rate)
        )

    def rigid_motions(self, u: Array) -> Array:
        """The rates of the dofs under six rigid motions of the deformed part about the origin."""
        values, N = u + self.initial, self.normals
        phi = self.rotations(values)
        turned = turn_vectors(phi, N, phi)[0]
        x = self.x + values[self.dofs[:, :3]] + self._pivots * (turned - np.cross(phi, N))
        idle = _rotation_rates(phi, N + turned)
        idle *= (self._gauged / np.where(self._gauged, (idle * N).sum(axis=1), 1.0))[:, None]
        motions = [self.as_dofs(np.tile(axis, (len(N), 1))) for axis in np.eye(3)]
        for axis in np.eye(3):
            rates = _rotation_rates(phi, axis)
            rates -= (rates * N).sum(axis=1, keepdims=True) * idle
            beyond = self._pivots * (np.cross(axis, N + turned) - np.cross(rates, N))
            motions.append(self.as_dofs(np.cross(axis, x) - beyond, rates))
        return np.array(motions)


def _rotation_rates(phi: Array, spin: Array) -> Array:
    """Of rotation vectors, under an angular velocity in space."""
    r = np.linalg.norm(phi, axis=1, keepdims=True).clip(1e-3)
    once = np.cross(phi, spin)
    return spin - once / 2 + (1 - r / 2 / np.tan(r / 2)) / r**2 * np.cross(phi, once)
