"""Close a developed cylinder along its seam."""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..outlines import Oval, Spot
from ..planform import Planform, Region, edge_keys
from ..rectangular import CORNERS
from ..selection import TOLERANCE
from .developed import Meshing


def refuse_shapes_across_seam(meshing: Meshing, half: float) -> None:
    """They would be cut off at y = ±`half`, and not go on round."""
    unbounded = np.array([[-math.inf] * 2, [math.inf] * 2])
    for key, shape in meshing.shapes().items():
        outline = shape.outline(unbounded)
        if isinstance(outline, Spot):
            continue
        if isinstance(outline, Oval):
            a, b = outline.a * math.sin(outline.angle), outline.b * math.cos(outline.angle)
            low, high = outline.y - math.hypot(a, b), outline.y + math.hypot(a, b)
        else:
            low, high = sorted((outline.y0, outline.y1))
        # A region may end on the seam, but a hole there would leave part of its edge unnamed.
        slack = 1e-3 * half * (-1 if key.startswith("mesh.holes") else 1)
        goes_round = low < abs(slack) - half and high > half - abs(slack)
        if max(-low, high) > half + slack and not goes_round:
            raise InputError(
                f"{key}: the shape runs into the cylinder's seam at y = ±{half:.6g} mm; move it "
                "towards y = 0"
            )


def welded(flat: Planform, half: float) -> tuple[Planform, Array]:
    """The developed mesh with its back edge joined to its front, and each node's new number."""
    x, y = flat.points.T
    tolerance = TOLERANCE * np.ptp(flat.points, axis=0).max()
    front, back = (np.flatnonzero(np.abs(y - at) < tolerance) for at in (-half, half))
    twin, node = np.nonzero(np.abs(x[front, None] - x[back]) < tolerance)
    same = np.arange(len(x))
    same[back[node]] = front[twin]
    kept, number = np.unique(same, return_inverse=True)
    regions = {}
    for name, region in flat.regions.items():
        if region.dim < 2:
            entities = number[region.entities]
            keys = edge_keys(entities) if region.dim else entities
            region = Region(region.dim, entities[np.unique(keys, return_index=True)[1]])
        if name != "back" and name not in CORNERS:
            regions["seam" if name == "front" else name] = region
    tube = replace(flat, points=flat.points[kept], triangles=number[flat.triangles])
    return replace(tube, regions=regions), number
