"""The planform as a surface in space: its normals, and the axes of its cells."""

from functools import cached_property

import numpy as np

from ..arrays import Array
from ..mesh.planform import areas, edge_keys
from ..mesh.smoothing import SIDES, Smoothing
from ..model.laminate import lies_along_x
from ..model.model import Model
from .directions import cell_frames
from .mirrors import mirror_normals

SLOPE_AXES = np.array([[0.0, -1.0, 0.0], [1.0, 0.0, 0.0]])  # the rotation of each slope
_COPLANAR = 1e-7


class Surface:
    """A height z counts along the normal, from the planform.

    Attributes:
        in_plane: Whether the part lies in the x-y plane with 0° along x, so that all axes are one.
        points: Of the nodes, with three coordinates.
        frames: Each triangle's 0°, 90° and normal directions: (triangles, 3, 3).
        normals, fan: Of each corner, as in `Smoothing`.
        patch: Labels the triangles between folds.
        mirrors: For each support that is a symmetry, the plane's normal at each of its edges.
        corners, area: Of each triangle, in its own axes.
    """

    def __init__(self, model: Model) -> None:
        planform = model.planform
        self.triangles = triangles = planform.triangles
        self.in_plane = planform.in_plane and lies_along_x(model.laminate)
        self.points = np.pad(planform.points, ((0, 0), (0, 3 - planform.points.shape[1])))
        if self.in_plane:
            self.frames = np.broadcast_to(np.eye(3), (len(triangles), 3, 3))
            self.normals = np.broadcast_to([0.0, 0.0, 1.0], self.frames.shape)
            self.fan, self.patch = triangles, np.zeros(len(triangles), dtype=np.int64)
        else:
            self.smoothing = smoothing = Smoothing(self.points, triangles, planform.fold_angle)
            self.fan, self.patch = smoothing.fan, smoothing.patch
            self.frames = cell_frames(model, self.points, smoothing.facet_normals)
            self.mirrors = mirror_normals(model, self.points, smoothing)
            self.normals = self._within_mirrors(model)
        every = np.arange(len(triangles))
        self.corners = self.local(every, 0.0)[..., :2]
        self.area = np.abs(areas(self.corners))

    @property
    def is_flat(self) -> bool:
        """Whether all of it is parallel to one plane."""
        return self.in_plane or bool(np.ptp(self.frames[:, 2], axis=0).max() < _COPLANAR)

    @cached_property
    def edges(self) -> Array:
        """The number of the side opposite each corner of each triangle."""
        sides = self.triangles[:, SIDES].reshape(-1, 2)
        return np.unique(edge_keys(sides), return_inverse=True)[1].reshape(-1, 3)

    def positions(self, triangles: Array, z: Array | float) -> Array:
        """The corners of these triangles, each triangle at its height: (triangles, 3, 3)."""
        heights = np.reshape(z, (-1, 1, 1))
        return self.points[self.triangles[triangles]] + heights * self.normals[triangles]

    def local(self, triangles: Array, z: Array | float) -> Array:
        """The same in each triangle's axes."""
        x = self.positions(triangles, z)
        if self.in_plane:
            return x
        origins = self.points[self.triangles[triangles, :1]]
        return (x - origins) @ self.frames[triangles].transpose(0, 2, 1)

    def centre(self, triangle: int) -> Array:
        """Of a triangle, for messages: with two coordinates in the plane."""
        return self.points[self.triangles[triangle]].mean(axis=0)[: 3 - self.in_plane]

    def _within_mirrors(self, model: Model) -> Array:
        """The normals that the whole part would have, unless it has a fold on the mirror."""
        normals, limit = self.smoothing.normals, np.sin(np.radians(model.planform.fold_angle) / 2)
        across = np.zeros((len(self.points), 3, 3))
        for index, planes in self.mirrors.items():
            edges = model.planform.region(model.supports[index].region).entities
            np.add.at(across, edges, (planes[:, :, None] * planes[:, None])[:, None])
        on = across.any(axis=(1, 2))[self.triangles]
        values, axes = np.linalg.eigh(across[self.triangles[on]])
        leaning = np.einsum("ki,kij->kj", normals[on], axes)
        leaning *= (values > 1e-6) & (np.abs(leaning) < limit)
        upright = normals[on] - np.einsum("kj,kij->ki", leaning, axes)
        normals[on] = upright / np.linalg.norm(upright, axis=1, keepdims=True)
        return normals
