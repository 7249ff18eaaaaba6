"""Sizes of regions, computed apart from the package's own geometry."""

import numpy as np


def areas(planform):
    corners = planform.points[planform.triangles]
    if corners.shape[2] == 3:
        return (
            np.linalg.norm(np.cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)), axis=1) / 2
        )
    return np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2


def normals(planform, name="all"):
    a, b, c = planform.points[planform.triangles[planform.region(name).entities].T]
    vectors = np.cross(b - a, c - a)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def measure(planform, name):
    """A surface's area, a curve's length, or the coordinates of points."""
    region = planform.region(name)
    if region.dim == 2:
        return areas(planform)[region.entities].sum()
    ends = planform.points[region.entities]
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum() if region.dim else ends


def sides(planform):
    """The midpoint and the length of each triangle's sides."""
    start = planform.points[planform.triangles].reshape(-1, 2)
    end = planform.points[np.roll(planform.triangles, 1, axis=1)].reshape(-1, 2)
    return (start + end) / 2, np.linalg.norm(end - start, axis=1)


def noted(planform, text):
    return any(text in note for note in planform.notes)
