"""The curvature b = ∇n of the unloaded shells. It is positive if the top is the outside."""

import numpy as np

from ...arrays import Array
from ...assembly.sheets import Sheets

_FLAT = 1e-6  # radians between the normals at a cell's corners


def curvature(sheets: Sheets, fan: Array) -> Array:
    """(bxx, byy, 2 bxy) of each cell, in its own axes and at the plane of its dofs.

    The normals of an irregular mesh are slightly off, so it is averaged over the corners' fans.
    Flat cells take no part, which keeps the ends of an arc sharp.
    """
    surface = sheets.layout.surface
    if surface.in_plane:
        return np.zeros((len(sheets.cells), 3))
    leaning = np.diff(surface.normals @ surface.frames[:, :2].swapaxes(1, 2), axis=1)
    own = np.linalg.solve(np.diff(surface.corners, axis=1), leaning).reshape(-1, 4)
    curved = np.abs(leaning).max(axis=(1, 2)) > _FLAT
    weighted = np.column_stack([own, np.ones(len(own))]) * (curved * surface.area)[:, None]
    sums = np.column_stack([np.bincount(fan.ravel(), column.repeat(3)) for column in weighted.T])
    around = sums[fan[sheets.triangle]].sum(axis=1) * curved[sheets.triangle, None]
    b = (around[:, :4] / around[:, 4:].clip(1e-300)).reshape(-1, 2, 2)
    b = np.linalg.solve(np.eye(2) + sheets.plane[:, None, None] * b, b)
    return np.column_stack([b[:, 0, 0], b[:, 1, 1], b[:, 0, 1] + b[:, 1, 0]])
