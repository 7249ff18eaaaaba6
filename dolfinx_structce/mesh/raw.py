"""A mesh as its source gave it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..findings import Finding

type Elements = list[NDArray[np.int64]]


@dataclass(frozen=True)
class RawMesh:
    """Elements are arrays of corner node tags, one row each; a quadrilateral's go around it.

    Attributes:
        node_tags: Any distinct integers (n,).
        coordinates: (n, 3), in the source's unit.
        cells: Triangles and quadrilaterals.
        groups: Dimension, tag, name (or "") and elements of each physical group.
        entities: Dimension, tag and elements of each elementary entity that is in no group.
        high_order: Whether the cells had more nodes than their corners.
        solid: A point of a volume, if the source has any.
        notes, warnings: What reading the source has to tell.
    """

    node_tags: NDArray[np.int64]
    coordinates: NDArray[np.float64]
    cells: Elements
    groups: list[tuple[int, int, str, Elements]] = field(default_factory=list)
    entities: list[tuple[int, int, Elements]] = field(default_factory=list)
    high_order: bool = False
    solid: tuple[float, ...] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    def positions(self, tags: NDArray[np.int64]) -> NDArray[np.float64]:
        """The coordinates of the nodes with these tags, along a further axis."""
        order = np.argsort(self.node_tags)
        return self.coordinates[order[np.searchsorted(self.node_tags, tags, sorter=order)]]
