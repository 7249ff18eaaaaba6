"""The edges at which a surface is not smooth."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .planform import Planform, edge_keys
from .smoothing import SIDES, Smoothing


class Folds(NamedTuple):
    """Node pairs: of `folds` between two cells, and of `junctions` of more."""

    folds: Array
    junctions: Array
    patches: int


def find_folds(planform: Planform) -> Folds:
    """The folds and junctions, and the number of smooth patches."""
    points = np.pad(planform.points, ((0, 0), (0, int(planform.in_plane))))
    smoothing = Smoothing(points, planform.triangles, planform.fold_angle)
    sides = planform.triangles[:, SIDES].reshape(-1, 2)
    _, first, count = np.unique(edge_keys(sides), return_index=True, return_counts=True)
    folded = (count == 2) & (smoothing.beyond.ravel()[first] < 0)
    return Folds(sides[first[folded]], sides[first[count > 2]], int(smoothing.patch.max()) + 1)
