"""Refuse layers that a surface in space cannot carry."""

import numpy as np

from ..errors import InputError
from ..mesh.cells import place
from ..mesh.planform import areas, directed_edges, edge_keys
from .stack import Stack
from .surface import Surface

_LEAST_AREA = 0.2  # of a layer's cell, as a share of its triangle's


def check_layers_fit(surface: Surface, stack: Stack) -> None:
    """Each layer must find room inside a bend, and cells that meet must share a layer."""
    triangles, layers = np.nonzero(stack.thickness[stack.zone])
    heights = stack.planes[stack.zone[triangles], layers]
    shares = areas(surface.local(triangles, heights)) / surface.area[triangles]
    if shares.min() < _LEAST_AREA:
        worst = shares.argmin()
        raise InputError(
            f"mesh: the surface at {place(surface.centre(triangles[worst]))} bends too tightly for "
            f"a layer {abs(heights[worst]):.3g} mm from it. Mesh the mid-surface, with a larger "
            "radius or a sharp fold; a lower mesh.fold_angle makes more edges folds"
        )
    edges = np.unique(edge_keys(directed_edges(surface.triangles)), return_inverse=True)[1]
    edges, present = edges.reshape(-1, 3), stack.thickness[stack.zone] > 0
    counts = np.zeros((edges.max() + 1, stack.layers), dtype=np.int32)
    np.add.at(counts, edges, present[:, None])
    joined = ((counts[edges] > 1) & present[:, None]).any(axis=2)
    loose = np.flatnonzero((~joined & (np.bincount(edges.ravel())[edges] > 1)).any(axis=1))
    if len(loose):
        raise InputError(
            f"laminate: the cell at {place(surface.centre(loose[0]))} shares no layer with a cell "
            "that it meets, so nothing joins them. Let the plies of a web go on into a flange, or "
            "take away the // mark between them and the skin"
        )
