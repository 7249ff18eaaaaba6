"""What holds the nodes and edges of each layer on a surface in space. The same on every rank.

A support along an axis prescribes a dof. One in another direction makes a *slack* dof follow the
others, and so does the gauge: where a layer is smooth, nothing turns about its normal.
"""

import numpy as np

from ..arrays import Array, unit
from ..errors import InputError
from ..mesh.cells import place
from ..mesh.planform import edge_keys
from ..mesh.smoothing import SIDES
from ..model.conditions import Support
from .entity_sets import EntitySet, check_slopes, entity_set, turns_about
from .layout import Layout

MOVES, TURNS = 0, 1  # the kinds of a vertex's dofs
_PARALLEL = 1e-4  # radians between the normals of a smooth vertex
_ALIGNED = 1e-9
_REDUNDANT = 0.02  # the part of a direction that earlier constraints leave free
_COVERED, _COVERED_BY_MIRROR = 0.9, 0.1  # the share of the normal in the held axes of rotation
_HOLDS_BUBBLE = 0.6  # the least cosine between a held direction and a bubble's


class SurfaceNodes:
    """A vertex is numbered layer × nodes + node. Its arrays go on by kind, then by axis.

    Attributes:
        normal, smooth: Of each vertex, and whether all of the layer's cells there share it.
        gauged: Where the gauge acts. Supports that hold the normal as an axis take its place.
        height: Of the point to which the vertex's displacement belongs, along the normal.
        fixed, constant, rate: The prescribed dofs are constant + load factor × rate.
        directions, owner: Up to three constraints of each kind, and their supports or −1.
        following: Takes the three dofs of a kind to the values that count.
        edge: The number of the side opposite each corner of each triangle.
        free_bubbles: The same as `following`, for each layer and edge: (layers, edges, 2, 2).
        has_oblique: Whether a support has made a dof slack.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        surface = layout.surface
        self._nodes, self._triangles = len(surface.points), surface.triangles
        count = layout.stack.layers * self._nodes
        self._find_normals(count)
        self.height, self._pivot_matters = np.zeros(count), np.zeros(count)
        self.fixed, self.owner = np.zeros((count, 2, 3), bool), np.full((count, 2, 3), -1)
        self.constant, self.rate = np.zeros((2, count, 2, 3))
        self.directions = np.zeros((count, 2, 3, 3))
        self.following = np.tile(np.eye(3), (count, 2, 1, 1))
        self._mirrored = np.zeros(count, dtype=bool)
        sides = surface.triangles[:, SIDES].reshape(-1, 2)
        self.edge = np.unique(edge_keys(sides), return_inverse=True)[1].reshape(-1, 3)
        self._held_bubbles = self._folds()
        self._oblique: list[tuple[int, int, Array, Array]] = []
        for index, support in enumerate(layout.model.supports):
            self._add(index, support)
        self.has_oblique = bool(self._oblique)
        for constraint in self._oblique:
            self._make_slack(*constraint)
        self._add_gauge()
        values, axes = np.linalg.eigh(self._held_bubbles)
        free = axes * (values < _HOLDS_BUBBLE**2)[..., None, :]
        self.free_bubbles = free @ free.swapaxes(2, 3)

    def vertices(self, layers: Array, triangles: Array) -> Array:
        """The numbers of these cells' vertices: (cells, 3)."""
        return layers[:, None] * self._nodes + self._triangles[triangles]

    def _find_normals(self, count: int) -> None:
        stack, surface = self._layout.stack, self._layout.surface
        triangles, layers = np.nonzero(stack.thickness[stack.zone])
        vertices, normals = self.vertices(layers, triangles), surface.normals[triangles]
        self.normal, self.smooth = np.tile([0.0, 0.0, 1.0], (count, 1)), np.zeros(count, bool)
        self.normal[vertices], self.smooth[vertices] = normals, True
        apart = np.linalg.norm(np.cross(normals, self.normal[vertices]), axis=2)
        self.smooth[vertices[apart > _PARALLEL]] = False

    def _folds(self) -> Array:
        """Σ g ⊗ g of the held directions g of each bubble. None bulges across its layer's fold."""
        stack, beyond = self._layout.stack, self._layout.surface.smoothing.beyond
        held = np.zeros((stack.layers, self.edge.max() + 1, 2, 2))
        for layer in range(stack.layers):
            covers = stack.covers(layer)
            edges, runs_on = self.edge[covers], ((beyond >= 0) & covers[beyond // 3])[covers]
            shared = np.bincount(edges.ravel())[edges] > 1
            held[layer, edges[shared & ~runs_on], 1, 1] = 1.0
        return held

    def _add(self, index: int, support: Support) -> None:
        layout, key = self._layout, f"supports.{index}"
        where = entity_set(layout, key, support.region, support.layer)
        if (support.slope_x, support.slope_y) != (None, None):
            check_slopes(layout, key, where)
        held = where.shares[layout.stack.zone[where.triangles]] > 0
        entity, layer, corner = np.nonzero(held[:, :, None] & where.nodes[:, None, :3])
        triangles = where.triangles[entity]
        vertices = layer * self._nodes + layout.surface.triangles[triangles, corner]
        normals, values = layout.surface.normals[triangles, corner], support.motions()
        rotation = np.array([values.get(3 + axis, 0.0) for axis in range(3)])
        if self.smooth[vertices].all() and turns_about(normals, rotation):
            raise InputError(
                f"{key}: this turns {support.region!r} about its own normal, and a smooth shell "
                "has no such rotation; prescribe displacements at two places instead"
            )
        for component, value in values.items():
            self._prescribe(index, vertices, *divmod(component, 3), value)
        axes = [component for component in values if component < 3]
        for axis in axes:
            self._hold_bubbles(where, held, np.eye(3)[axis])
        matters = np.sqrt((1 - normals[:, axes] ** 2).clip(0).sum(axis=1)) + 1e-3 * bool(axes)
        if support.type == "simply_supported":
            self._constrain(index, MOVES, vertices, normals)
            matters += 1e-3
        elif support.type == "symmetry":
            planes = self._planes(index, where)
            self._mirrored[vertices] = True
            self._constrain(index, MOVES, vertices, planes[entity])
            self._hold_bubbles(where, held, planes[:, None])
            within = unit(np.cross(planes, np.eye(3)[np.abs(planes).argmin(axis=1)]))
            for axis_in_plane in (within, np.cross(planes, within)):
                self._constrain(index, TURNS, vertices, axis_in_plane[entity])
        self._place_pivots(vertices, self._middles(where)[entity, None] * normals, matters)

    def _planes(self, index: int, where: EntitySet) -> Array:
        """The mirror's normal at each entity of a set."""
        layout = self._layout
        edges = layout.planform.region(layout.model.supports[index].region).entities
        ends = layout.surface.triangles[where.triangles][where.nodes[:, :3]].reshape(-1, 2)
        order = np.argsort(edge_keys(edges))
        found = order[np.searchsorted(edge_keys(edges)[order], edge_keys(ends))]
        return layout.surface.mirrors[index][found]

    def _middles(self, where: EntitySet) -> Array:
        """For each entity, the mean height of the set's layers on its kind of patch."""
        stack = self._layout.stack
        zones = stack.zone[where.triangles]
        kinds, middles = stack.kind[zones], (where.shares * stack.centres).sum(axis=1)[zones]
        sums = np.bincount(kinds, where.measure * middles)[kinds]
        return sums / np.bincount(kinds, where.measure)[kinds]

    def _place_pivots(self, vertices: Array, pivots: Array, matters: Array) -> None:
        """A vertex has one pivot: that of the support which holds it most along the surface."""
        wins = matters > self._pivot_matters[vertices] + _ALIGNED
        vertices, first = np.unique(vertices[wins], return_index=True)
        pivots, self._pivot_matters[vertices] = pivots[wins][first], matters[wins][first]
        turned = ~self.smooth[vertices] & pivots.any(axis=1)
        self.normal[vertices[turned]] = unit(pivots[turned])
        self.height[vertices] = (pivots * self.normal[vertices]).sum(axis=1)

    def _hold_bubbles(self, where: EntitySet, held: Array, directions: Array) -> None:
        surface = self._layout.surface
        x, nodes = surface.points, surface.triangles[where.triangles][:, SIDES]
        along = unit(x[nodes.max(axis=2)] - x[nodes.min(axis=2)])
        across = unit(np.cross(surface.normals[where.triangles][:, SIDES].sum(axis=2), along))
        g = np.stack([(along * directions).sum(axis=2), (across * directions).sum(axis=2)], axis=2)
        entity, layer, side = np.nonzero(held[:, :, None] & where.nodes[:, None, 3:])
        edges, g = self.edge[where.triangles[entity], side], g[entity, side]
        self._held_bubbles[layer, edges] += g[:, :, None] * g[:, None]

    def _constrain(self, index: int, kind: int, vertices: Array, directions: Array) -> None:
        """Hold directions at zero, but for axes along which the support gives a value."""
        given = self._layout.model.supports[index].motions()
        aligned = (np.abs(directions) < _ALIGNED).sum(axis=1) == 2
        for axis in range(3):
            if 3 * kind + axis not in given:
                along = aligned & (np.abs(directions[:, axis]) > 0.5)
                self._prescribe(index, vertices[along], kind, axis, 0.0)
        values = np.array([given.get(3 * kind + axis, np.nan) for axis in range(3)])
        if not np.isnan(values).any():
            return
        vertices, directions = vertices[~aligned], directions[~aligned]
        self._check_values(index, kind, vertices, directions * np.nan_to_num(values))
        while len(vertices):  # a vertex can have several directions
            first = np.unique(vertices, return_index=True)[1]
            self._oblique.append((index, kind, vertices[first], directions[first]))
            vertices, directions = np.delete(vertices, first), np.delete(directions, first, axis=0)

    def _check_values(self, index: int, kind: int, vertices: Array, along: Array) -> None:
        """Refuse values that act partly `along` the directions which the support's type holds."""
        support = self._layout.model.supports[index]
        size = max((abs(v) for k, v in support.motions().items() if k // 3 == kind), default=0)
        for k in np.flatnonzero(np.abs(along.sum(axis=1)) > _REDUNDANT * size)[:1]:
            names = ("u", "v", "w") if kind == MOVES else ("rotation_x", "rotation_y", "rotation_z")
            raise InputError(
                f"supports.{index}.{names[np.abs(along[k]).argmax()]}: this acts partly in an "
                f"oblique direction that the type holds at zero, at {self._place(vertices[k])}. "
                f"Give all of {', '.join(names)}, or leave out the type"
            )

    def _prescribe(self, index: int, vertices: Array, kind: int, axis: int, value: float) -> None:
        at, is_constant = (vertices, kind, axis), self._layout.model.supports[index].constant
        values = np.array([[value * is_constant], [value * (not is_constant)]])
        same = np.isclose([self.constant[at], self.rate[at]], values, 1e-9, 1e-14).all(axis=0)
        if (rival := self.owner[at][~same].max(initial=-1)) >= 0:
            self._clash(index, rival, vertices[~same & self.fixed[at]][0])
        at = vertices[~self.fixed[at]], kind, axis
        self.fixed[at], self.owner[at], self.directions[at] = True, index, np.eye(3)[axis]
        self.constant[at], self.rate[at] = values

    def _make_slack(self, index: int, kind: int, vertices: Array, directions: Array) -> None:
        rows = np.einsum("ki,kij->kj", directions, self.following[vertices, kind])
        free = np.abs(rows * ~self.fixed[vertices, kind])
        new = free.max(axis=1, initial=0.0) > _REDUNDANT
        for values in (self.constant[vertices, kind], self.rate[vertices, kind]):
            misfit = np.abs((rows * values).sum(axis=1)) > 3 * _REDUNDANT * np.abs(values).max(1)
            for k in np.flatnonzero(misfit & ~new)[:1]:
                self._clash(
                    index, self.owner[vertices[k], kind, np.abs(values[k]).argmax()], vertices[k]
                )
        vertices, rows, slack = vertices[new], rows[new], free[new].argmax(axis=1)
        rows /= np.take_along_axis(rows, slack[:, None], axis=1)
        column = self.following[vertices, kind, :, slack]
        self.following[vertices, kind] -= column[:, :, None] * rows[:, None]
        self.directions[vertices, kind, slack] = directions[new]
        self.owner[vertices, kind, slack] = index

    def _add_gauge(self) -> None:
        covered, held = np.zeros(len(self.normal)), (self.owner[:, TURNS] >= 0).any(axis=1)
        axes = self.directions[held, TURNS]
        inside = np.linalg.pinv(axes) @ axes @ self.normal[held, :, None]
        covered[held] = np.linalg.norm(inside, axis=(1, 2))
        limit = np.where(self._mirrored, _COVERED_BY_MIRROR, _COVERED)
        self.gauged = self.smooth & (covered < limit)
        self._make_slack(-1, TURNS, np.flatnonzero(self.gauged), self.normal[self.gauged])

    def _clash(self, index: int, rival: int, vertex: int) -> None:
        raise InputError(
            f"supports.{index} and supports.{rival} prescribe different values at the node "
            f"{self._place(vertex)}; give them regions or layers that do not touch"
        )

    def _place(self, vertex: int) -> str:
        return place(self._layout.surface.points[vertex % self._nodes])
