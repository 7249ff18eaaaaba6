"""Views of a surface along the axes, which together show all of its top."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array

_CLEAR, _EDGE_ON = 0.5, 0.02  # cosines. Every normal is within acos 0.57 of some axis


class Elevation(NamedTuple):
    """The view from the positive or negative `side` of an `axis`."""

    axis: int
    side: int

    @property
    def shown(self) -> list[int]:
        """The horizontal and the vertical axis."""
        return [k for k in range(3) if k != self.axis]

    @property
    def runs_left(self) -> bool:
        """Whether the horizontal axis must, so that the view is no mirror image."""
        return (self.side > 0) == (self.axis == 1)

    def __str__(self) -> str:
        return f"seen from {'+' if self.side > 0 else '−'}{'xyz'[self.axis]}"

    def sees(self, normals: Array, cosine: float = _EDGE_ON) -> Array:
        """Which of the cells with these normals turn their top to the eye."""
        return self.side * normals[:, self.axis] > cosine


def elevations(normals: Array) -> list[Elevation]:
    """A few views, so that one of them shows each of these cells clearly."""
    left, chosen = [Elevation(axis, side) for axis in (2, 1, 0) for side in (1, -1)], []
    while len(normals):
        facing = [(v.side * normals[v.sees(normals, _CLEAR), v.axis]).sum() for v in left]
        chosen.append(left.pop(int(np.argmax(np.round(facing, 6)))))
        normals = normals[~chosen[-1].sees(normals, _CLEAR)]
    return sorted(chosen, key=lambda view: (-view.axis, -view.side))
