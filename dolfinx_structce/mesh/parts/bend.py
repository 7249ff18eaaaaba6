"""The curved beam of ASTM D6415."""

import math
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ...errors import InputError
from ...validation.description import Description
from ...validation.messages import BadKey
from ...validation.quantities import Angle, Length, PositiveLength
from ..planform import Planform
from ..shapes import Line, Shape, Strip
from .developed import ARC_STEP, Developed, Meshing


class Bend(Description):
    """Two legs and the arc between them, standing like a Λ about the y axis. The top is outside.

    Shapes take x along the mid-surface from the apex, and y across the width from 0.

    Attributes:
        leg: The straight length of each leg, from the end of the arc.
        inner_radius: Of the inner face. Give this or `mid_radius`, that of the mid-surface.
        thickness: In a case it defaults to that of the plies that cover the whole part.
        angle: Between the legs, in degrees.
        spans: Between the centres of the upper bars, and of the lower bars. The standard has
            (75, 100). Without them there are no bars.
        bar_diameter: Each bar's line is where the normal through its contact meets the mid-surface.
    """

    type: Literal["bend"] = "bend"
    leg: PositiveLength
    width: PositiveLength
    inner_radius: PositiveLength | None = None
    mid_radius: PositiveLength | None = None
    thickness: PositiveLength | None = None
    angle: Angle = 90.0
    spans: tuple[PositiveLength, ...] = ()
    bar_diameter: Length = 0.0

    @model_validator(mode="after")
    def _dimensions_fit(self) -> Self:
        if (self.inner_radius is None) == (self.mid_radius is None):
            raise BadKey("inner_radius", "give either this or mid_radius")
        if not 0 < self.angle < 180:
            raise BadKey("angle", f"the legs meet at between 0 and 180 degrees, not {self.angle:g}")
        if self.spans and (len(self.spans) != 2 or self.spans[0] >= self.spans[1]):
            raise BadKey("spans", "expected [upper, lower] with upper < lower, such as [75, 100]")
        if self.bar_diameter < 0:
            raise BadKey("bar_diameter", "this cannot be negative")
        if self.bar_diameter and not self.spans:
            raise BadKey("spans", "the bars need these, such as [75, 100]")
        return self

    def _build(self, meshing: Meshing) -> Planform:
        if self.thickness is None:
            raise InputError("mesh.part.thickness: a bend needs the thickness of its laminate")
        radius = self.mid_radius or (self.inner_radius or 0) + self.thickness / 2
        if radius <= self.thickness / 2:
            raise InputError(
                f"mesh.part.mid_radius: this must exceed half the thickness of "
                f"{self.thickness:g} mm"
            )
        arc = radius * self._slope
        end = arc + self.leg
        own: dict[str, Shape] = {
            "arc": Strip(x=(-arc, arc), size=radius * ARC_STEP),
            "left_leg": Strip(x=(-end, -arc)),
            "right_leg": Strip(x=(arc, end)),
        }
        for name, x in ({"apex": 0.0} | self._bars(radius, self.thickness)).items():
            own[name] = Line(start=(x, 0), end=(x, self.width))
        sheet = Developed((-end, end), (0, self.width), own, meshing)
        flat = sheet.blocks(0, (-arc, arc), radius) if meshing.structured else sheet.free()
        s, y = flat.points.T
        turn = s.clip(-arc, arc) / radius
        straight, cos, sin = s - turn * radius, np.cos(turn), np.sin(turn)
        points = np.column_stack([radius * sin + straight * cos, y, radius * cos - straight * sin])
        return replace(flat, points=points)

    @property
    def _slope(self) -> float:
        """Of each leg, in radians."""
        return math.radians(90 - self.angle / 2)

    def _bars(self, radius: float, thickness: float) -> dict[str, float]:
        """The distance of each bar's line from the apex."""
        cos, sin = math.cos(self._slope), math.sin(self._slope)
        bars: dict[str, float] = {}
        for name, side, span in zip(("upper", "lower"), (1, -1), self.spans, strict=False):
            centres = radius + side * (thickness + self.bar_diameter) / 2
            along = (span / 2 - centres * sin) / cos
            if not 0 <= along <= self.leg:
                least = 2 * centres * sin
                raise InputError(
                    f"mesh.part.spans: the {name} bars miss the legs, which take a span of "
                    f"{max(least, 0):.4g} to {least + 2 * self.leg * cos:.4g} mm, not {span:g}"
                )
            x = radius * self._slope + along
            bars |= {f"{name}_left_bar": -x, f"{name}_right_bar": x}
        return bars
