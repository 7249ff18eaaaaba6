"""The fronts of the pre-cracks: the mesh edges between a cracked triangle and a bonded one."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, unit
from ..mesh.planform import directed_edges, edge_keys
from .layout import Layout

ARMS_AVERAGED = 4.0  # G is averaged over this many thicknesses of the thinner arm
_FOLDED = 15.0  # degrees between the normals at a node


@dataclass(frozen=True)
class Front:
    """One connected front, with its edges in order.

    Attributes:
        mark, interface: The number of the crack's interface, and the name of the one ahead.
        nodes: (edges, 2), each edge starting where the one before it ends.
        behind, ahead: The cracked and the bonded triangle at each edge.
        bond: The index of the bond ahead.
        cracked, bonded: Whether the interface is so over each triangle of the planform.
        x: The edges' ends on the interface, (edges, 2, 3).
        shares: At those ends, half the length times the direction of growth, summed over the
            node's edges.
        plain: Whether the force at each end's node crosses one kind of section.
        weights: The share with which the cracked side's force counts there, and not the bonded's.
        window: The length over which G is averaged, if the front is that long.
    """

    mark: int
    interface: str
    nodes: Array
    behind: Array
    ahead: Array
    bond: Array
    cracked: Array
    bonded: Array
    x: Array
    shares: Array
    plain: Array
    weights: Array
    window: float

    @property
    def closed(self) -> bool:
        """Whether it is a loop."""
        return bool(self.nodes[0, 0] == self.nodes[-1, 1])

    @property
    def lengths(self) -> Array:
        """Of the edges."""
        return np.asarray(np.linalg.norm(self.x[:, 1] - self.x[:, 0], axis=1))

    @property
    def distances(self) -> Array:
        """Along the front, to the middle of each edge."""
        return np.cumsum(self.lengths) - self.lengths / 2

    def averaged(self, values: Array) -> Array:
        """The means over `window` of values (edges, columns). An end acts as a mirror."""
        return self._means(self.lengths, values, self.distances, self.window)

    def spread(self, values: Array) -> Array:
        """The same over half that length, for values at the edges' ends (edges, 2, columns)."""
        at = (self.distances[:, None] + np.outer(self.lengths, [-0.5, 0.5])).ravel()
        halves = values.reshape(len(at), -1)
        means = self._means(np.repeat(self.lengths / 2, 2), halves, at, self.window / 2)
        return means.reshape(values.shape)

    def _means(self, lengths: Array, values: Array, centres: Array, window: float) -> Array:
        window = min(window, self.lengths.sum() * (1 if self.closed else 2))
        step = 1 if self.closed else -1
        lengths, values = (np.concatenate([a[::step], a, a[::step]]) for a in (lengths, values))
        places = np.append(0.0, np.cumsum(lengths)) - self.lengths.sum()
        sums = np.pad(np.cumsum(lengths[:, None] * values, axis=0), ((1, 0), (0, 0)))
        ends = centres + np.array([[-0.5], [0.5]]) * window
        low, high = np.stack([np.interp(ends, places, column) for column in sums.T], axis=2)
        return np.asarray((high - low) / window)


def find_fronts(layout: Layout) -> list[Front]:
    """Those of all interfaces, from the bottom up."""
    fronts, seen = [], set[tuple[int, int]]()
    for mark in sorted({crack.interface for crack in layout.model.cracks}):
        bond_of, cracked = np.full(len(layout.area), -1), np.zeros(len(layout.area), bool)
        for index, bond in enumerate(layout.bonds):
            if mark in layout.marks(bond):
                bond_of[layout.triangles(bond)] = index
                cracked |= layout.cracked(bond)
        nodes, behind, ahead = _edges(layout, cracked, (bond_of >= 0) & ~cracked)
        # Where a sublaminate is missing, two marks are one bond.
        keys = list(zip(edge_keys(nodes).tolist(), bond_of[ahead].tolist(), strict=True))
        new = np.array([key not in seen for key in keys], bool)
        seen.update(keys)
        nodes, behind, ahead = nodes[new], behind[new], ahead[new]
        branches = np.bincount(nodes.ravel(), minlength=len(layout.surface.points)) > 2
        for edges, path in _chains(nodes, layout.surface.points):
            sides = behind[edges], ahead[edges]
            fronts.append(_front(layout, mark, path, *sides, bond_of, cracked, branches))
    return fronts


def _edges(layout: Layout, cracked: Array, bonded: Array) -> tuple[Array, Array, Array]:
    """The edges that these two sets of triangles share, and the triangle of each set there."""
    edges = directed_edges(layout.planform.triangles)
    keys, triangle = edge_keys(edges), np.arange(len(edges)) // 3
    open_sides = np.flatnonzero(cracked[triangle])
    open_sides = open_sides[np.argsort(keys[open_sides], kind="stable")]
    sides = np.flatnonzero(bonded[triangle] & np.isin(keys, keys[open_sides]))
    opposite = open_sides[np.searchsorted(keys[open_sides], keys[sides])]
    return edges[sides], triangle[opposite], triangle[sides]


def _chains(nodes: Array, points: Array) -> list[tuple[list[int], Array]]:
    """Each connected run of edges with its nodes, from the end that has the least x, y, z."""
    at: dict[int, list[int]] = defaultdict(list)
    for edge, pair in enumerate(nodes.tolist()):
        for node in pair:
            at[node].append(edge)
    passing = {node for node, edges in at.items() if len(edges) == 2}
    chains, left = [], set(range(len(nodes)))
    for start in sorted(at, key=lambda node: (node in passing, *points[node].round(6))):
        for edge in at[start]:
            edges, path = [], [start]
            while edge in left:
                left.remove(edge)
                edges.append(edge)
                path.append(int(nodes[edge].sum()) - path[-1])
                if path[-1] in passing:
                    edge = sum(at[path[-1]]) - edge
            if edges:
                chains.append((edges, np.column_stack([path[:-1], path[1:]])))
    return chains


def _front(
    layout: Layout,
    mark: int,
    nodes: Array,
    behind: Array,
    ahead: Array,
    bond_of: Array,
    cracked: Array,
    branches: Array,
) -> Front:
    surface, stack, triangles = layout.surface, layout.stack, layout.planform.triangles
    bonds = [layout.bonds[index] for index in bond_of[ahead]]
    corners = surface.positions(ahead, np.array([bond.z for bond in bonds]))
    vertices = (triangles[ahead, None] == nodes[:, :, None]).argmax(axis=2)
    x = np.take_along_axis(corners, vertices[:, :, None], axis=1)
    chord, inwards = x[:, 1] - x[:, 0], corners.mean(axis=1) - x[:, 0]
    inwards -= unit(chord) * (inwards * unit(chord)).sum(axis=1, keepdims=True)
    halves = unit(inwards) * np.linalg.norm(chord, axis=1, keepdims=True) / 2

    count = len(surface.points)
    sums = np.zeros((count, 3))
    np.add.at(sums, nodes, halves[:, None])
    # The force at a node cannot be divided between two lay-ups, or the two legs of a fold.
    plies = np.unique(stack.has_ply, axis=0, return_inverse=True)[1][stack.zone[ahead], None]
    normals = surface.normals[ahead[:, None], vertices]
    any_plies, any_normal, mixed = np.zeros(count, np.int64), np.zeros((count, 3)), branches.copy()
    any_plies[nodes], any_normal[nodes] = plies, normals
    folded = (any_normal[nodes] * normals).sum(axis=2) < np.cos(np.radians(_FOLDED))
    mixed[nodes[folded | (any_plies[nodes] != plies)]] = True
    plain = ~mixed[nodes]
    shares = np.where(plain[..., None], sums[nodes], halves[:, None])

    arms = [
        min(t[: bond.upper].sum(), t[bond.upper :].sum())
        for bond in bonds
        for t in [stack.thickness[bond.zone]]
    ]
    window = ARMS_AVERAGED * float(min(arms))
    name, bonded = stack.boundaries[bonds[0].boundary].name, (bond_of >= 0) & ~cracked
    weights = _weights(layout, nodes, cracked, bonded)
    sides = behind, ahead, bond_of[ahead], cracked, bonded
    return Front(mark, name, nodes, *sides, x, shares, plain, weights, window)


def _weights(layout: Layout, nodes: Array, cracked: Array, bonded: Array) -> Array:
    """A skin beside a flange, or a web on it, pulls on both sides of a front that meets it.

    The force across the front is what remains when their shares, by length, cancel.
    """
    points, edges = layout.surface.points, directed_edges(layout.planform.triangles)
    keys, others = edge_keys(edges), np.repeat(~cracked & ~bonded, 3)
    beside, lengths = np.isin(keys, keys[others]), np.zeros((2, len(points)))
    for length, side in zip(lengths, (cracked, bonded), strict=True):
        own = np.flatnonzero(beside & np.repeat(side, 3))
        own = edges[own[np.unique(keys[own], return_index=True)[1]]]
        np.add.at(length, own, np.linalg.norm(np.diff(points[own], axis=1), axis=2))
    # What runs along the front itself loads the bonded side as the crack's arms do.
    lengths[:, nodes[np.isin(edge_keys(nodes), keys[others])]] = 0.0
    behind, ahead = lengths[:, nodes]
    return np.asarray(np.divide(ahead, behind + ahead, out=0 * ahead, where=ahead > 0))
