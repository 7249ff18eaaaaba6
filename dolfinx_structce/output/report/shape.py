"""The deformed part, for a run that has no deformed.png."""

import numpy as np

from ...system.system import System
from ..pictures.pixels import YELLOW_TO_BLUE
from ..pictures.shape_figure import CAMERA, shaded
from ..pictures.shapes import deformed_shape
from .markup import Content, pixels, svg, tag, triad

_BOX, _LEFT = np.array([640, 320]), 80  # pixels


def deformed(system: System, state: str) -> Content:
    """The part at u, on rank 0. Collective."""
    if (found := deformed_shape(system)) is None:
        return ""
    shape, scale, label = found
    distance = np.linalg.norm(shape.moved, axis=2)
    largest = float(distance.max())
    image = shaded(shape, shape.corners + scale * shape.moved, distance / (largest or 1.0), _BOX)
    height = max(len(image), 80)
    stops = ",".join(YELLOW_TO_BLUE.split())
    bar = tag(
        "span", class_="swatch", style=f"width:12em;background:linear-gradient(90deg,{stops})"
    )
    drawn = pixels(image, x=_LEFT), triad(CAMERA, 38, height - 30)
    hatching = " Delaminations lie under the red hatching." * bool(shape.over.any())
    return (
        svg(_LEFT + image.shape[1], height, "The deformed part", drawn),
        tag("p", f"{state}: {label}.{hatching}"),
        tag("p", "Displacement: 0 ", bar, f"{largest:.4g} mm"),
    )
