"""A flat disc, or a half or a quarter of one."""

from dataclasses import replace
from typing import Literal

import numpy as np

from ...validation.description import Description
from ...validation.quantities import PositiveLength
from ..planform import Planform, Region
from ..rectangular import CORNERS
from ..selection import TOLERANCE
from ..shapes import Point
from .developed import Developed, Meshing


class RoundPlate(Description):
    """A disc about the origin of the x-y plane.

    It has the curve "rim", and the points "center", "rim_x" and "rim_y" on the positive axes.

    Attributes:
        portion: A "half" has y > 0, and the curve "front" along y = 0. A "quarter" also has
            x > 0, and the curve "left" along x = 0.
    """

    type: Literal["round_plate"] = "round_plate"
    radius: PositiveLength
    portion: Literal["whole", "half", "quarter"] = "whole"

    def _build(self, meshing: Meshing) -> Planform:
        meshing.refuse_names(["rim"])
        r = self.radius
        x = (0.0 if self.portion == "quarter" else -r, r)
        y = (-r if self.portion == "whole" else 0.0, r)
        own = {"center": Point(at=(0, 0)), "rim_x": Point(at=(r, 0)), "rim_y": Point(at=(0, r))}
        flat = Developed(x, y, own, meshing).free(r, disc=r)
        edges = flat.region("boundary").entities
        on_rim = np.linalg.norm(flat.points, axis=1) > r * (1 - TOLERANCE)
        regions = {name: region for name, region in flat.regions.items() if name not in CORNERS}
        if len(rim := edges[on_rim[edges].all(axis=1)]):
            regions = {"rim": Region(1, rim)} | regions
        return replace(flat, regions=regions)
