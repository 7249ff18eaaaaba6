"""Skins that are straight along x: flat and curved panels and cylinders, with any stringers."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ...validation.description import Description
from ...validation.messages import BadKey
from ...validation.quantities import Angle, PositiveLength
from ..planform import Planform
from ..shapes import Line, Shape, Strip
from .developed import Developed, Meshing
from .stringers import Arc, Stringer, sections
from .tube import refuse_shapes_across_seam, welded
from .walls import junctions, with_walls


class Skin(Description):
    """What panels and cylinders share."""

    length: PositiveLength
    top: Literal["outside", "inside"] = "outside"
    stringers: tuple[Stringer, ...] = ()

    @abstractmethod
    def _arc(self) -> Arc:
        """The cross-section. Raises `BadKey` if there can be none."""

    @property
    def _closed(self) -> bool:
        return False

    @property
    def _convex(self) -> int:
        return 1 if self.top == "outside" else -1

    @model_validator(mode="after")
    def _stringers_fit(self) -> Self:
        placed = sections(self.stringers, arc := self._arc())
        feet = [y for section in placed for y in section.feet]
        if self._closed and feet and math.isclose(np.ptp(feet), np.ptp(arc.span), rel_tol=1e-5):
            raise BadKey("stringers", "two of them stand on the seam; remove one")
        return self

    def _build(self, meshing: Meshing) -> Planform:
        arc = self._arc()
        placed = sections(self.stringers, arc)
        own: dict[str, Shape] = {"skin": Strip(x=(0, self.length))}
        for number, section in enumerate(placed, 1):
            for side, span in section.flanges.items():
                own[f"stringer_{number}_{side}_flange"] = Strip(y=span)
            if not section.flanges:
                y = section.feet[0]
                own[f"stringer_{number}_foot"] = Line(start=(0, y), end=(self.length, y))
        if self._closed:
            meshing.refuse_names(["seam"])
            refuse_shapes_across_seam(meshing, arc.span[1])
        sheet = Developed((0, self.length), arc.span, own, meshing)
        radius = 1 / abs(arc.curvature) if arc.curvature else math.inf
        if meshing.structured:
            flat = sheet.blocks(1, arc.span, radius)
        else:
            flat = sheet.free(radius, closed=self._closed)
        if not placed and not arc.curvature:
            return flat
        feet = [junctions(flat, section, self.length) for section in placed]
        if self._closed:
            flat, renumbered = welded(flat, arc.span[1])
            feet = [[renumbered[nodes] for nodes in lines] for lines in feet]
        skin = replace(flat, points=np.column_stack([flat.points[:, 0], arc.at(flat.points[:, 1])]))
        return with_walls(skin, placed, feet, meshing) if placed else skin


class Panel(Skin):
    """A flat or curved skin with any stringers, which run along its `length`, in x.

    Shapes and stringers take y along the skin's mid-surface, from 0 to `width`. The middle of that
    width lies at y = width / 2, z = 0 in space, with its top towards +z.

    Attributes:
        radius: Of the skin's mid-surface. Without it the panel is flat.
        top: The side of a curved panel that is its top, and has the stringers.
    """

    type: Literal["panel"] = "panel"
    width: PositiveLength
    radius: PositiveLength | None = None

    def _arc(self) -> Arc:
        if self.radius is None and self.top == "inside":
            raise BadKey("top", "a flat panel has no inside; give its radius, or remove this key")
        if self.radius is not None and self.width > 2 * math.pi * self.radius * (1 - 1e-4):
            raise BadKey(
                "width",
                f"this goes all the way round a radius of {self.radius:g} mm; for a closed tube, "
                'use type = "cylinder"',
            )
        return Arc((0, self.width), self._convex / (self.radius or math.inf), (self.width / 2, 0))


class Cylinder(Skin):
    """A cylinder about the x axis, from x = 0 to `length`, or `angle` degrees of one.

    Shapes and stringers take y along the mid-surface, both ways from the middle of the arc. That
    lies where the top faces +z: at z = radius, or at z = -radius if the `top` is "inside".

    Attributes:
        radius: Of the skin's mid-surface.
    """

    type: Literal["cylinder"] = "cylinder"
    radius: PositiveLength
    angle: Angle = 360.0

    @property
    def _closed(self) -> bool:
        return math.isclose(self.angle, 360, rel_tol=1e-5)

    def _arc(self) -> Arc:
        if not (0 < self.angle < 360 or self._closed):
            raise BadKey("angle", f"expected over 0 and up to 360 degrees, not {self.angle:g}")
        half = self.radius * (math.pi if self._closed else math.radians(self.angle) / 2)
        return Arc((-half, half), self._convex / self.radius, (0, self._convex * self.radius))
