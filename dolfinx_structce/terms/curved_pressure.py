"""Put a pressure on a curved cell where its membrane can carry it.

Only a curved edge lets a membrane force resist a deflection. A pressure that is spread evenly also
loads the straight edges, which then bend: without bound as cells grow beyond √(R t).
"""

import numpy as np

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..discretise.entity_sets import EDGE_MEANS
from ..elements.polynomials import EDGES

_SHALLOW = 0.2  # h² / (R t) at which half is moved. What is left errs by about a per cent at most


def moved_to_curved_edges(sheets: Sheets, cells: Array, means: Array) -> Array:
    """The change of these cells' `CellForces.means`. It has no resultant."""
    layout, triangles = sheets.layout, sheets.triangle[cells]
    surface = layout.surface
    normals = surface.normals[triangles] @ surface.frames[triangles, :2].swapaxes(1, 2)
    chords, turns = (
        np.diff(v[:, EDGES], axis=2)[:, :, 0] for v in (sheets.vertices(cells), normals)
    )
    squares = (chords**2).sum(axis=2)
    curvatures = (chords * turns).sum(axis=2) / squares
    # The least membrane force that carries a pressure goes as the curvature. These are its edges'.
    alike = (chords @ chords.swapaxes(1, 2)) ** 2 / (squares[:, :, None] * squares[:, None])
    carried = np.linalg.solve(alike, curvatures[..., None])[..., 0] * curvatures
    whole = carried.sum(axis=1, keepdims=True)
    thickness = layout.stack.thickness.sum(axis=1)[layout.stack.zone[triangles]]
    weight = (squares.max(axis=1) / (_SHALLOW * thickness))[:, None] ** 2
    return weight * (carried @ EDGE_MEANS - whole * means) / (1 + weight * whole)
