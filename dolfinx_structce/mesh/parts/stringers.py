"""Stringers, and their cross-sections on a flat or curved skin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from ...arrays import Array
from ...validation.description import Description
from ...validation.messages import BadKey
from ...validation.quantities import Angle, Length, PositiveLength, one_or_many
from ..selection import TOLERANCE
from .developed import Span

_SHALLOWEST = 25.0  # degrees: a fold must stand out from the facets of a curved skin
_NEEDS = {"blade": (), "T": ("flange",), "hat": ("flange", "crown", "angle")}


class Stringer(Description):
    """A stringer along the whole length of a skin, on its top, or several alike.

    Attributes:
        type: A "blade" is a web alone. A "T" has a flange on each side of its web, and a "hat" a
            flange outside each of its two webs.
        y: The centre line on the skin's mid-surface, or a list of them.
        height: From the skin's mid-surface at the centre line, to the web's free edge or to the
            crown's mid-plane.
        flange: The width of each flange, from where the web's mid-plane meets the skin's.
        crown: Its width between the webs' mid-planes.
        angle: Of a hat's webs to a flat skin, in degrees. On any skin, their feet are
            crown + 2 height / tan(angle) apart, measured along it.
    """

    type: Literal["T", "blade", "hat"]
    y: Annotated[Length | tuple[Length, ...], one_or_many(Length)]
    height: PositiveLength
    flange: PositiveLength | None = None
    crown: PositiveLength | None = None
    angle: Angle | None = None

    @model_validator(mode="after")
    def _keys_suit_the_type(self) -> Self:
        for key in _NEEDS["hat"]:
            if key in _NEEDS[self.type] and getattr(self, key) is None:
                raise BadKey(key, f"a {self.type} stringer needs this")
            if key not in _NEEDS[self.type] and getattr(self, key) is not None:
                kinds = " or ".join(f'"{kind}"' for kind in _NEEDS if key in _NEEDS[kind])
                raise BadKey(key, f"a {self.type} stringer has none; this is for type = {kinds}")
        if self.angle is not None and not _SHALLOWEST <= self.angle <= 90:
            raise BadKey("angle", f"expected {_SHALLOWEST:g} to 90 degrees, not {self.angle:g}")
        return self


@dataclass(frozen=True)
class Arc:
    """A skin's cross-section over a `span` of its developed y. Its middle is level, at `summit`.

    The `curvature` is positive if the top is convex.
    """

    span: Span
    curvature: float
    summit: tuple[float, float]

    def at(self, y: Array | float, across: float = 0.0, up: float = 0.0) -> Array:
        """(y, z) in space, of the point that lies `across` the tangent at y and `up` its normal."""
        s = np.asarray(y) - sum(self.span) / 2
        turn = s * self.curvature
        chord, cos, sin = s * np.sinc(turn / (2 * np.pi)), np.cos(turn), np.sin(turn)
        sideways = chord * np.cos(turn / 2) + across * cos + up * sin
        upwards = -chord * np.sin(turn / 2) - across * sin + up * cos
        return np.stack([sideways, upwards], axis=-1) + self.summit


@dataclass(frozen=True, eq=False)
class Section:
    """One stringer in its place.

    Attributes:
        feet: The developed y of each web's junction with the skin.
        flanges: The range of y of the "front" and the "back" flange, if it has any.
        corners: (y, z) in space, from the first foot to the free edge or to the second foot.
        reach: The range of y that it stands on or above.
        fold: The least angle between its walls, in degrees.
    """

    key: str
    feet: tuple[float, ...]
    flanges: dict[str, Span]
    corners: Array
    reach: Span
    fold: float


def sections(stringers: Sequence[Stringer], arc: Arc) -> list[Section]:
    """Every stringer, in the order given. Raises `BadKey` for one that does not fit."""
    found = [
        _section(f"stringers.{index}", stringer, y, arc)
        for index, stringer in enumerate(stringers)
        for y in np.atleast_1d(stringer.y).tolist()
    ]
    (low, high), slack = arc.span, TOLERANCE * (arc.span[1] - arc.span[0])
    for section in found:
        if section.reach[0] < low - slack or section.reach[1] > high + slack:
            raise BadKey(
                f"{section.key}.y",
                f"the stringer {_place(section)} is off the skin, which has y = {low:g} to "
                f"{high:g} mm",
            )
    for a, b in pairwise(sorted(found, key=lambda section: section.reach)):
        if a.reach[1] > b.reach[0] + slack or b.feet[0] - a.feet[-1] < slack:
            raise BadKey(
                f"{b.key}.y", f"the stringer {_place(b)} overlaps that of {a.key} {_place(a)}"
            )
    return found


def _place(section: Section) -> str:
    low, high = section.reach
    return f"at y = {low:.6g}" + f" to {high:.6g}" * (high > low) + " mm"


def _section(key: str, stringer: Stringer, y: float, arc: Arc) -> Section:
    height, flange, bow = stringer.height, stringer.flange or 0.0, arc.curvature
    if height * bow <= -1:
        raise BadKey(f"{key}.height", f"this reaches the axis, {-1 / bow:g} mm from the skin")
    feet: tuple[float, ...] = (y,)
    corners, half, fold = np.array([arc.at(y), arc.at(y, 0, height)]), flange, 90.0
    if stringer.crown is not None and stringer.angle is not None:
        crown = stringer.crown / 2
        foot = crown + height / math.tan(math.radians(stringer.angle))
        feet = (y - foot, y + foot)
        tops = [arc.at(y, side * crown, height) for side in (-1, 1)]
        corners = np.array([arc.at(feet[0]), *tops, arc.at(feet[1])])
        web, roof = (complex(*side) for side in np.diff(corners[:3], axis=0))
        fold = float(np.angle(web / roof, deg=True))
        if min(fold, fold - math.degrees(foot * bow)) < _SHALLOWEST - 1e-6:
            raise BadKey(
                f"{key}.height",
                f"on a skin this curved, the webs would be at under {_SHALLOWEST:g} degrees to it "
                "or to the crown; make the hat higher, narrower or steeper",
            )
        shadow = math.atan2(crown * bow, 1 + height * bow) / bow if bow else crown
        half = max(foot + flange, shadow)
    flanges = {"front": (feet[0] - flange, feet[0]), "back": (feet[-1], feet[-1] + flange)}
    return Section(key, feet, flanges if flange else {}, corners, (y - half, y + half), fold)
