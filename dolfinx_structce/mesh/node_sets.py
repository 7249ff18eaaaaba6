"""What a set of nodes stands for: a surface, a curve or points."""

from collections.abc import Sequence

import numpy as np

from .cells import Indices, Points
from .planform import edge_keys
from .raw import Elements, RawMesh


class NodeSets:
    """Reads sets of nodes on cells whose corners are rows of `coordinates`."""

    def __init__(self, coordinates: Points, cells: Elements) -> None:
        self.coordinates, self.cells = coordinates, cells
        sides = np.concatenate([_sides(block).reshape(-1, 2) for block in cells])
        sides = sides[sides[:, 0] != sides[:, 1]]
        self.keys, first, self.uses = np.unique(
            edge_keys(sides), return_index=True, return_counts=True
        )
        self.edges, self.corners = sides[first], np.unique(sides)

    def corners_among(self, nodes: Sequence[int] | Indices) -> Indices:
        return np.intersect1d(np.asarray(nodes, dtype=np.int64), self.corners)

    def has_edges(self, edges: Indices) -> bool:
        return bool(np.isin(edge_keys(edges), self.keys).all())

    def add_group(self, raw: RawMesh, name: str, nodes: Indices) -> None:
        """Add the cells, or else the edges, that have just these corners; or else the nodes."""
        within = np.zeros(len(self.coordinates), dtype=bool)
        within[nodes] = True
        cells = [block[within[block].all(axis=1)] for block in self.cells]
        edges = self.edges[within[self.edges].all(axis=1) & ~np.isin(self.keys, self._cuts(cells))]
        for dim, blocks in ((2, cells), (1, [edges]), (0, [nodes[:, None]])):
            if len(np.unique(np.concatenate(blocks, axis=None))) == len(nodes):
                raw.groups.append((dim, 0, name, blocks))
                break
        if dim == 0 and len(edges):
            raw.notes.append(f"The set '{name}' is points, since no edge joins some of its nodes.")

    def _cuts(self, cells: Elements) -> Indices:
        """Where a curve turns round a triangle, the side that cuts the corner off."""
        sides = np.concatenate(
            [np.empty((0, 3, 2), int), *(_sides(b) for b in cells if b.shape[1] == 3)]
        )
        keys = edge_keys(sides.reshape(-1, 2)).reshape(-1, 3)
        lengths = np.linalg.norm(np.diff(self.coordinates[sides], axis=2)[:, :, 0], axis=2)
        is_inner = self.uses.take(np.searchsorted(self.keys, keys), mode="clip") == 2
        longest = np.arange(len(keys)), (lengths * is_inner).argmax(axis=1)
        return keys[longest][is_inner[longest]]


def _sides(cells: Indices) -> Indices:
    return np.stack([cells, np.roll(cells, -1, axis=1)], axis=2)
