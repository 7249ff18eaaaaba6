"""The nodes that a stage's supports hold, and how. The same on every rank.

A direction along an axis prescribes a dof. One that is oblique to the axes makes one dof *slack*:
it has to follow the others.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..mesh.cells import place
from ..model.schedule import Schedule
from .constraints import MOVES, Constraint, constraints
from .layout import Layout

_ALIGNED = 1e-9
_REDUNDANT = 0.02  # the part of a direction that earlier constraints leave free


class Reach(NamedTuple):
    """The entity, the layer and the triangle's node, for each node that a constraint holds."""

    entity: Array
    layer: Array
    node: Array


class HeldNodes:
    """Arrays have a row for each of `nodes`, and go on by kind, then by axis.

    Attributes:
        nodes: Their sorted numbers, as `node_numbers` gives them.
        fixed, constant, rate: Prescribed dofs move from the stage's start by constant + load
            factor × rate.
        directions, owner: Up to three constraints of each kind, and their supports or −1.
        following: Takes the three dofs of a kind to values that keep the oblique constraints.
        pivots: Those of the constraints that prescribe displacements.
    """

    def __init__(self, layout: Layout, schedule: Schedule) -> None:
        self._layout, self._schedule = layout, schedule
        self.constraints = constraints(layout, schedule)
        reached = [(each, reach(layout, each)) for each in self.constraints]
        numbers = [self._numbers(*pair) for pair in reached]
        self.nodes = np.unique(np.concatenate([np.empty(0, np.int64), *numbers]))
        count = len(self.nodes)
        self.fixed, self.owner = np.zeros((count, 2, 3), bool), np.full((count, 2, 3), -1)
        self.constant, self.rate = np.zeros((2, count, 2, 3))
        self.directions, self.pivots = np.zeros((count, 2, 3, 3)), np.zeros((count, 3))
        self.following = np.tile(np.eye(3), (count, 2, 1, 1))
        oblique = [self._prescribe_along_axes(*pair) for pair in reached]
        for constraint, (rows, directions) in zip(self.constraints, oblique, strict=True):
            while len(rows):  # a node can have several directions
                first = np.unique(rows, return_index=True)[1]
                self._make_slack(constraint, rows[first], directions[first])
                rows, directions = np.delete(rows, first), np.delete(directions, first, axis=0)

    @property
    def oblique(self) -> Array:
        """The mask of the slack dofs."""
        return (self.owner >= 0) & ~self.fixed

    def _numbers(self, constraint: Constraint, at: Reach) -> Array:
        numbers = node_numbers(self._layout, at.layer, constraint.where.triangles[at.entity])
        return numbers[np.arange(len(numbers)), at.node]

    def _prescribe_along_axes(self, constraint: Constraint, at: Reach) -> tuple[Array, Array]:
        """Gives the rows and directions that are left."""
        rows = np.searchsorted(self.nodes, self._numbers(constraint, at))
        directions, kind = constraint.directions[at.entity, at.node % 3], constraint.kind
        aligned = (np.abs(directions) < _ALIGNED).sum(axis=1) == 2
        free = [axis for axis in range(3) if 3 * kind + axis not in constraint.overridden]
        for axis in free if constraint.component is None else [constraint.component % 3]:
            along = aligned & (np.abs(directions[:, axis]) > 0.5)
            self._prescribe(constraint, rows[along], at.layer[along], axis)
        left = ~aligned & bool(free)
        if not self._layout.surface.in_plane:
            self._check_values(constraint, rows[left], directions[left])
        return rows[left], directions[left]

    def _prescribe(self, constraint: Constraint, rows: Array, layers: Array, axis: int) -> None:
        schedule, at = self._schedule, (rows, constraint.kind, axis)
        support = schedule.model.supports[constraint.support]
        shares = schedule.starts(support) and support.constant, schedule.scales(support)
        values = np.outer(shares, constraint.values[layers])
        same = np.isclose([self.constant[at], self.rate[at]], values, 1e-9, 1e-14).all(axis=0)
        if (rival := self.owner[at][~same].max(initial=-1)) >= 0:
            self._clash(constraint.support, rival, rows[~same & self.fixed[at]][0])
        new = ~self.fixed[at]
        at = rows[new], constraint.kind, axis
        self.fixed[at], self.owner[at] = True, constraint.support
        self.directions[at], (self.constant[at], self.rate[at]) = np.eye(3)[axis], values[:, new]
        if constraint.kind == MOVES:
            self.pivots[rows[new], axis] = constraint.pivots[layers[new]]

    def _check_values(self, constraint: Constraint, rows: Array, directions: Array) -> None:
        """Refuse values that act partly along the directions which the support's type holds."""
        index, kind = constraint.support, constraint.kind
        given = self._layout.model.supports[index].motions()
        values = np.array([given.get(3 * kind + axis, 0.0) for axis in range(3)])
        along = directions * values
        for k in np.flatnonzero(np.abs(along.sum(axis=1)) > _REDUNDANT * np.abs(values).max())[:1]:
            names = ("u", "v", "w") if kind == MOVES else ("rotation_x", "rotation_y", "rotation_z")
            raise InputError(
                f"supports.{index}.{names[np.abs(along[k]).argmax()]}: this acts partly in an "
                f"oblique direction that the type holds at zero, at {self._place(rows[k])}. "
                f"Give all of {', '.join(names)}, or leave out the type"
            )

    def _make_slack(self, constraint: Constraint, rows: Array, directions: Array) -> None:
        at = rows, constraint.kind
        left = np.einsum("ki,kij->kj", directions, self.following[at])
        self.following[at], slack = follow(self.following[at], self.fixed[at], directions)
        for values in (self.constant[at], self.rate[at]):
            misfit = np.abs((left * values).sum(axis=1)) > 3 * _REDUNDANT * np.abs(values).max(1)
            for k in np.flatnonzero(misfit & (slack < 0))[:1]:
                rival = self.owner[at][k, np.abs(values[k]).argmax()]
                self._clash(constraint.support, rival, rows[k])
        new = rows[slack >= 0], constraint.kind, slack[slack >= 0]
        self.directions[new], self.owner[new] = directions[slack >= 0], constraint.support

    def _clash(self, index: int, rival: int, row: int) -> None:
        raise InputError(
            f"supports.{index} and supports.{rival} prescribe different values at the node "
            f"{self._place(row)}{self._schedule.label}; give them regions or layers that do "
            "not touch"
        )

    def _place(self, row: int) -> str:
        points = self._layout.surface.points[:, : 3 - self._layout.surface.in_plane]
        return place(points[self.nodes[row] % len(points)])


def reach(layout: Layout, constraint: Constraint) -> Reach:
    """The corners; on a flat part also the middles of edges, whose dofs are u and v."""
    where, surface = constraint.where, layout.surface
    in_plane = constraint.kind == MOVES and not constraint.directions[..., 2].any()
    count = 3 * layout.degree if surface.in_plane and in_plane else 3
    held = constraint.layers[layout.stack.zone[where.triangles]]
    return Reach(*np.nonzero(held[:, :, None] & where.nodes[:, None, :count]))


def node_numbers(layout: Layout, layers: Array, triangles: Array) -> Array:
    """Of these cells: layer × nodes + node for a corner. A flat part's middles follow them all."""
    surface, count = layout.surface, len(layout.surface.points)
    corners = layers[:, None] * count + surface.triangles[triangles]
    if not (surface.in_plane and layout.degree == 2):
        return corners
    middles = layout.stack.layers * (count + surface.edges[triangles]) + layers[:, None]
    return np.hstack([corners, middles])


def follow(following: Array, fixed: Array, directions: Array) -> tuple[Array, Array]:
    """Hold one more direction at each node. Gives `following` and the slack axis, or −1."""
    left = np.einsum("ki,kij->kj", directions, following)
    free = np.abs(left * ~fixed)
    new = np.flatnonzero(free.max(axis=1, initial=0.0) > _REDUNDANT)
    slack, following = np.full(len(left), -1), following.copy()
    slack[new] = free[new].argmax(axis=1)
    scaled = left[new] / left[new, slack[new], None]
    following[new] -= following[new, :, slack[new]][:, :, None] * scaled[:, None]
    return following, slack
