"""Where points in space lie over the planform. Each rank finds its own, without the others."""

from mpi4py import MPI

import basix.ufl
import numpy as np
import ufl
from dolfinx import geometry, mesh

from ..arrays import Array
from ..discretise.layout import Layout
from ..mesh.smoothing import SIDES

_FAN = 0.2  # half the angle, at most, between the normals of smoothly joined cells


def allowed_gap(layout: Layout, other_size: float) -> float:
    """How far two meshes of a curved surface can lie apart, if the other has cells of that size."""
    return _FAN / 4 * max(float(layout.lengths.long.max()), other_size)


class Locator:
    """Searches the `covered` triangles."""

    def __init__(self, layout: Layout, covered: Array) -> None:
        self._layout = layout
        nodes, cells = np.unique(layout.planform.triangles[covered], return_inverse=True)
        x = layout.planform.points[nodes]
        domain = ufl.Mesh(basix.ufl.element("Lagrange", "triangle", 1, shape=(x.shape[1],)))
        self._mesh = mesh.create_mesh(
            MPI.COMM_SELF, cells.reshape(-1, 3), domain, x, max_facet_to_cell_links=None
        )
        self._triangles = covered[self._mesh.topology.original_cell_index]

    def find(self, points: Array, padding: float) -> tuple[Array, Array, Array, Array]:
        """The points that are over it; their triangles, heights (n, 1) and area coordinates."""
        surface = self._layout.surface
        if not self._layout.planform.in_plane:
            return self._find_in_space(points, padding)
        found = geometry.determine_point_ownership(self._mesh, points * [1, 1, 0], padding)
        inside, triangles = np.flatnonzero(found.src_owner >= 0), self._triangles[found.dest_cells]
        weights = _area_coordinates(surface.positions(triangles, 0.0), points[inside])
        return inside, triangles, points[inside, 2:], weights

    def _find_in_space(self, points: Array, padding: float) -> tuple[Array, Array, Array, Array]:
        surface, stack = self._layout.surface, self._layout.stack
        boxes, every = geometry.bb_tree(self._mesh, 2), np.arange(len(self._triangles), dtype="i4")
        middles = geometry.create_midpoint_tree(self._mesh, 2, every)
        nearest = geometry.compute_closest_entity(boxes, middles, self._mesh, points)
        triangles = self._triangles[nearest]
        corners, faces = surface.positions(triangles, 0.0), stack.layer_faces[stack.zone[triangles]]
        z = ((points - corners[:, 0]) * surface.frames[triangles, 2]).sum(axis=1)
        # The wedge outside a fold is as wide as the laminate is high.
        reach = padding + np.abs(faces).max(axis=1) + _FAN * np.abs(z)
        sides = np.linalg.norm(np.diff(corners[:, SIDES], axis=2)[:, :, 0], axis=2)
        beyond = -_area_coordinates(corners, points) * 2 * surface.area[triangles, None] / sides
        inside = np.flatnonzero(beyond.max(axis=1) <= reach)
        lifted = surface.positions(triangles, z.clip(faces[:, 0], faces[:, -1]))
        weights = _area_coordinates(lifted, points).clip(0.0)
        weights /= weights.sum(axis=1, keepdims=True)
        return inside, triangles[inside], z[inside, None], weights[inside]


def _area_coordinates(corners: Array, points: Array) -> Array:
    """Of the points' projections onto the planes of their triangles."""
    inverse = np.linalg.pinv(corners[:, 1:] - corners[:, :1])
    along = np.einsum("pi,pik->pk", points - corners[:, 0], inverse)
    return np.column_stack([1 - along.sum(axis=1), along])
