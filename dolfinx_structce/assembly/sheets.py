"""The layered mesh: one sheet of triangles for each layer, and the function space on it."""

from functools import cached_property
from typing import Any

from mpi4py import MPI

import basix.ufl
import numpy as np
from dolfinx import fem, la, mesh

from ..arrays import Array
from ..discretise.layout import Layout
from ..mesh.planform import areas
from .compat import create_mesh_in_place


class Sheets:
    """The mesh and space. A rank owns whole columns of cells, so no ghost cells are needed.

    Attributes:
        layer, triangle: Of each local cell. Cells keep their triangle's vertex order.
        plane, area: The height of each local cell's plane, and its area there.
        cell: The local cell of each (layer, triangle), or −1.
        dofs: The local dofs of each cell, in the shell element's order.
        owned: The number of dofs that this rank owns. They come first in a local array.
    """

    def __init__(self, layout: Layout, comm: MPI.Comm) -> None:
        stack, planform = layout.stack, layout.planform
        self.layout = layout
        present = stack.thickness > 0
        centres = planform.points[planform.triangles].mean(axis=1)
        self.rank_of_triangle = bisect(centres, present.sum(axis=1)[stack.zone], comm.size)
        mine = np.flatnonzero(self.rank_of_triangle == comm.rank)
        layer, column = np.nonzero(present[stack.zone[mine]].T)
        triangle = mine[column]

        used = np.zeros((stack.layers, len(planform.points)), dtype=bool)
        for k in range(stack.layers):
            used[k, planform.triangles[stack.covers(k)]] = True
        keys = np.flatnonzero(used)
        cells = np.searchsorted(keys, layer[:, None] * used.shape[1] + planform.triangles[triangle])
        x = _node_positions(layout, np.array_split(keys, comm.size)[comm.rank])
        self.mesh, order = create_mesh_in_place(comm, cells, x)
        self.comm = self.mesh.comm

        self.layer, self.triangle = layer[order], triangle[order]
        self.cells = np.arange(len(order), dtype=np.int32)
        self.cell = np.full((stack.layers, len(planform.triangles)), -1, dtype=np.int32)
        self.cell[self.layer, self.triangle] = self.cells
        self.tags = mesh.meshtags(self.mesh, 2, self.cells, self.layer.astype(np.int32) + 1)
        self.tags.name = "layer"

        self.plane = stack.planes[stack.zone[self.triangle], self.layer]
        self.area = np.abs(areas(self.vertices(self.cells)))

        element = _element(layout)
        self.space = fem.functionspace(self.mesh, element)
        self.index_map = self.space.dofmap.index_map
        self.owned = self.index_map.size_local
        self.dofs = np.array(self.space.dofmap.list).reshape(-1, element.dim)
        self.cell_index = fem.Function(fem.functionspace(self.mesh, ("DG", 0)), name="cell")
        self.cell_index.x.array[self.cell_index.function_space.dofmap.list.ravel()] = self.cells
        self._shared = la.vector(self.index_map)

    def vertices(self, cells: Array) -> Array:
        """The corners of these cells in their own axes: (cells, 3, 2)."""
        corners = self.layout.surface.local(self.triangle[cells], self.plane[cells])
        return np.ascontiguousarray(corners[..., :2])

    @property
    def corners(self) -> Array:
        """The numbers of each cell's corners."""
        return np.arange(3 * len(self.cells)).reshape(-1, 3)

    def positions(self, corners: Array, heights: Array | float) -> Array:
        """Of the points at these heights over corners, which are numbered 3 × cell + vertex."""
        surface, (cells, vertices) = self.layout.surface, np.divmod(corners, 3)
        at, z = (self.triangle[cells], vertices), self.plane[cells] + heights
        return surface.points[surface.triangles[at]] + z[..., None] * surface.normals[at]

    def nodes(self, cells: Array) -> tuple[Array, Array]:
        """A corner for each node of these cells, and their triangles. A fold has two nodes."""
        fans = self.layout.surface.fan[self.triangle[cells]]
        keys = fans * self.layout.stack.layers + self.layer[cells, None]
        _, first, triangles = np.unique(keys, return_index=True, return_inverse=True)
        return 3 * cells[first // 3] + first % 3, triangles.reshape(-1, 3)

    @cached_property
    def vertex_dofs(self) -> Array:
        """At each cell's vertices, the local dofs of u, v, w, then of the slopes or rotations."""
        dofs = self.dofs
        if not self.layout.surface.in_plane:
            return dofs[:, :18].reshape(-1, 2, 3, 3).swapaxes(1, 2).reshape(-1, 3, 6)
        parts = dofs[:, :6].reshape(-1, 3, 2), dofs[:, -9:-6, None], dofs[:, -6:].reshape(-1, 3, 2)
        return np.concatenate(parts, axis=2)

    def zeros(self) -> Array:
        """A local array of dof values, ghosts included."""
        return np.zeros(len(self._shared.array))

    def summed(self, local: Array) -> Array:
        """Add up the ranks' contributions to shared dofs in place, and give each rank the sum."""
        if self.comm.size > 1:
            self._shared.array[:] = local
            self._shared.scatter_reverse(la.InsertMode.add)
            self._shared.scatter_forward()
            local[:] = self._shared.array
        return local

    def dot(self, a: Array, b: Array) -> float:
        """The inner product of two arrays of dof values."""
        return self.total(float(a[: self.owned] @ b[: self.owned]))

    def total[T](self, value: T) -> T:
        """The sum over all ranks."""
        return self.comm.allreduce(value) if self.comm.size > 1 else value

    def largest(self, value: float) -> float:
        """The maximum over all ranks."""
        return self.comm.allreduce(value, MPI.MAX) if self.comm.size > 1 else value


def _element(layout: Layout) -> Any:
    def part(family: str, degree: int, *shape: int) -> Any:
        return basix.ufl.element(family, "triangle", degree, shape=shape or None)

    if layout.surface.in_plane:
        parts = [part("Lagrange", layout.degree, 2), part("Lagrange", 1), part("Lagrange", 1, 2)]
    else:
        parts = [part("Lagrange", 1, 3), part("Lagrange", 1, 3), part("CR", 1, 2)]
    return basix.ufl.mixed_element(parts[: 3 if layout.surface.in_plane else 1 + layout.degree])


def _node_positions(layout: Layout, keys: Array) -> Array:
    """Of the nodes layer × nodes + node. On a fold, it is the mean of the places on its sides."""
    stack, surface, count = layout.stack, layout.surface, len(layout.surface.points)
    if surface.in_plane:
        return surface.points[keys % count] + np.outer(stack.planes[0, keys // count], (0, 0, 1))
    triangles, layers = np.nonzero(stack.thickness[stack.zone])
    own = (layers[:, None] * count + surface.triangles[triangles]).ravel()
    x = surface.positions(triangles, stack.planes[stack.zone[triangles], layers]).reshape(-1, 3)
    sums = np.column_stack([np.bincount(own, column)[keys] for column in x.T])
    return sums / np.bincount(own)[keys, None]


def bisect(centres: Array, weights: Array, parts: int) -> Array:
    """Split points into parts of equal weight by recursive cuts across the longer extent."""
    part = np.zeros(len(centres), dtype=np.int32)
    if parts > 1 and len(centres):
        order = np.argsort(centres[:, np.ptp(centres, axis=0).argmax()], kind="stable")
        left = parts // 2
        cut = np.searchsorted(np.cumsum(weights[order]), weights.sum() * left / parts, "right")
        low, high = order[:cut], order[cut:]
        part[low] = bisect(centres[low], weights[low], left)
        part[high] = left + bisect(centres[high], weights[high], parts - left)
    return part
