"""What the dofs of each layer's nodes and edges mean on a surface in space, under some supports.

A supported vertex moves with its *pivot*, the point that is held. The *gauge* makes a dof slack as
an oblique support does: where a layer is smooth, nothing turns about its normal.
"""

from itertools import groupby

import numpy as np

from ..arrays import Array, unit
from ..errors import InputError
from ..mesh.smoothing import SIDES
from .constraints import MOVES, TURNS, Constraint
from .entity_sets import EntitySet, turns_about
from .held_nodes import HeldNodes, follow, node_numbers, reach
from .layout import Layout

_PARALLEL = 1e-4  # radians between the normals of a smooth vertex
_ALIGNED = 1e-9
_COVERED, _COVERED_BY_MIRROR = 0.9, 0.1  # the share of the normal in the held axes of rotation
_HOLDS_BUBBLE = 0.6  # the least cosine between a held direction and a bubble's


class SurfaceNodes:
    """Arrays have a row for each vertex, by its `node_numbers`. They are the same on every rank.

    Attributes:
        normal, smooth: Of each vertex, and whether all of the layer's cells there share it.
        gauged: Where the gauge acts. Supports that hold the normal as an axis take its place.
        height: Of its pivot, along the normal.
        following: As in `HeldNodes`, with the gauge.
        free_bubbles: The same for each layer and edge: (layers, edges, 2, 2).
        sprung_bubbles: The projectors on what springs have to hold of the bubbles.
    """

    def __init__(self, layout: Layout, held: HeldNodes, exact: bool) -> None:
        """Unless `exact`, what the supports hold is left to springs, and follows nothing."""
        self._layout, count = layout, layout.stack.layers * len(layout.surface.points)
        self._find_normals(count)
        self.height, self._pivot_matters = np.zeros(count), np.zeros(count)
        self._mirrored, self._held_bubbles = np.zeros(count, dtype=bool), self._folds()
        unsupported = self._free_bubbles()
        for index, own in groupby(held.constraints, lambda constraint: constraint.support):
            self._add(index, list(own))
        self.free_bubbles = self._free_bubbles() if exact else unsupported
        self.sprung_bubbles = self.free_bubbles - self._free_bubbles()
        self.following = np.tile(np.eye(3), (count, 2, 1, 1))
        if exact:
            self.following[held.nodes] = held.following
        self._add_gauge(held)

    def _find_normals(self, count: int) -> None:
        stack, surface = self._layout.stack, self._layout.surface
        triangles, layers = np.nonzero(stack.thickness[stack.zone])
        vertices, normals = (
            node_numbers(self._layout, layers, triangles),
            surface.normals[triangles],
        )
        self.normal, self.smooth = np.tile([0.0, 0.0, 1.0], (count, 1)), np.zeros(count, bool)
        self.normal[vertices], self.smooth[vertices] = normals, True
        apart = np.linalg.norm(np.cross(normals, self.normal[vertices]), axis=2)
        self.smooth[vertices[apart > _PARALLEL]] = False

    def _folds(self) -> Array:
        """Σ g ⊗ g of the held directions g of each bubble. None bulges across its layer's fold."""
        stack, surface = self._layout.stack, self._layout.surface
        held, beyond = (
            np.zeros((stack.layers, surface.edges.max() + 1, 2, 2)),
            surface.smoothing.beyond,
        )
        for layer in range(stack.layers):
            covers = stack.covers(layer)
            edges, runs_on = surface.edges[covers], ((beyond >= 0) & covers[beyond // 3])[covers]
            shared = np.bincount(edges.ravel())[edges] > 1
            held[layer, edges[shared & ~runs_on], 1, 1] = 1.0
        return held

    def _free_bubbles(self) -> Array:
        free = np.tile(np.eye(2), (*self._held_bubbles.shape[:2], 1, 1))
        some = self._held_bubbles.any(axis=(2, 3))
        values, axes = np.linalg.eigh(self._held_bubbles[some])
        axes *= (values < _HOLDS_BUBBLE**2)[..., None, :]
        free[some] = axes @ axes.swapaxes(1, 2)
        return free

    def _add(self, index: int, own: list[Constraint]) -> None:
        layout, where = self._layout, own[0].where
        support, (entity, layer, corner) = layout.model.supports[index], reach(layout, own[0])
        triangles, values = where.triangles[entity], support.motions()
        vertices = node_numbers(layout, layer, triangles)[np.arange(len(corner)), corner]
        normals = layout.surface.normals[triangles, corner]
        rotation = np.array([values.get(3 + axis, 0.0) for axis in range(3)])
        if self.smooth[vertices].all() and turns_about(normals, rotation):
            raise InputError(
                f"supports.{index}: this turns {support.region!r} about its own normal, and a "
                "smooth shell has no such rotation; prescribe displacements at two places instead"
            )
        for each in own:
            if each.kind == MOVES and (each.component is not None or support.type == "symmetry"):
                self._hold_bubbles(each)
        self._mirrored[vertices] |= support.type == "symmetry"
        axes = [component for component in values if component < 3]
        matters = np.sqrt((1 - normals[:, axes] ** 2).clip(0).sum(axis=1)) + 1e-3 * bool(axes)
        matters += 1e-3 * (support.type == "simply_supported")
        self._place_pivots(vertices, self._middles(where)[entity, None] * normals, matters)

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

    def _hold_bubbles(self, constraint: Constraint) -> None:
        surface, where, directions = self._layout.surface, constraint.where, constraint.directions
        x, nodes = surface.points, surface.triangles[where.triangles][:, SIDES]
        along = unit(x[nodes.max(axis=2)] - x[nodes.min(axis=2)])
        across = unit(np.cross(surface.normals[where.triangles][:, SIDES].sum(axis=2), along))
        g = np.stack([(along * directions).sum(axis=2), (across * directions).sum(axis=2)], axis=2)
        held = constraint.layers[self._layout.stack.zone[where.triangles]]
        entity, layer, side = np.nonzero(held[:, :, None] & where.nodes[:, None, 3:])
        edges, g = surface.edges[where.triangles[entity], side], g[entity, side]
        self._held_bubbles[layer, edges] += g[:, :, None] * g[:, None]

    def _add_gauge(self, held: HeldNodes) -> None:
        covered, fixed = np.zeros(len(self.normal)), np.zeros(self.normal.shape, dtype=bool)
        axes, fixed[held.nodes] = held.directions[:, TURNS], held.fixed[:, TURNS]
        inside = np.linalg.pinv(axes) @ axes @ self.normal[held.nodes, :, None]
        covered[held.nodes] = np.linalg.norm(inside, axis=(1, 2))
        limit = np.where(self._mirrored, _COVERED_BY_MIRROR, _COVERED)
        self.gauged = at = self.smooth & (covered < limit)
        self.following[at, TURNS] = follow(self.following[at, TURNS], fixed[at], self.normal[at])[0]
