"""A planform that is refined in rounds, and remembers them."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Array
from .bisection import bisect, places
from .midpoints import sags
from .planform import Planform, directed_edges


class Round(NamedTuple):
    """The edges that got a node, in the order of those nodes, with the normals at their ends."""

    edges: Array
    normals: Array


@dataclass(frozen=True, eq=False)
class RefinedMesh:
    """The rounds' edges alone give the same mesh again, on any machine.

    Attributes:
        normals: At each triangle's corners. They come from those of the first mesh, so that the
            surface does not drift.
        origin: For each triangle, the one that it came from at the last `marked`.
    """

    planform: Planform
    normals: Array
    origin: Array
    rounds: tuple[Round, ...] = ()

    def marked(self) -> Self:
        """The same mesh, as the origin of further rounds."""
        return replace(self, origin=np.arange(len(self.origin)))

    def split(self, edges: Array) -> Self:
        """After one more round."""
        points = self.planform.points
        sag, ends = sags(self.planform, self.normals, edges)
        midpoints = points[edges].mean(axis=1) + sag[:, : points.shape[1]]
        planform, parents, normals = bisect(self.planform, edges, midpoints, self.normals)
        rounds = (*self.rounds, Round(edges, ends))
        return type(self)(planform, normals, self.origin[parents], rounds)

    def has_edges(self, edges: Array) -> bool:
        """Whether these are distinct edges of the mesh."""
        found = places(edges, directed_edges(self.planform.triangles))
        return len(np.unique(found[found < len(edges)])) == len(edges)
