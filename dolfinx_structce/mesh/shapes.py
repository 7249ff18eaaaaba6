"""Simple shapes that mark regions, cut holes and refine a planform."""

import math
from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, Tag, model_validator

from ..errors import InputError
from ..validation.choice import chosen_by
from ..validation.description import Description
from ..validation.messages import BadKey
from ..validation.quantities import Angle, Length, PositiveLength
from . import outlines
from .outlines import Chord, Cuboid, Outline, Oval, Segment, Spot

Pair = tuple[Length, Length]


def _two_or_three(position: tuple[float, ...]) -> tuple[float, ...]:
    if len(position) not in (2, 3):
        raise ValueError(f"expected [x, y] or [x, y, z], not {len(position)} number(s)")
    return position


Position = Annotated[tuple[Length, ...], AfterValidator(_two_or_three)]


def _cuboid(*spans: tuple[float, float] | None) -> Cuboid:
    low, high = zip(*(span or (-math.inf, math.inf) for span in spans), strict=True)
    return Cuboid(low, high, dim=2)


class BaseShape(Description):
    """What all shapes share.

    Attributes:
        name: For a hole, the name of the curve along its edge.
        size: The element size on the shape. Required of a refinement, optional elsewhere.
        transition: The distance over which that size grows linearly to the mesh's own. By default
            it grows by 0.3 mm for each mm.
    """

    name: Annotated[str, Field(min_length=1)] | None = None
    size: PositiveLength | None = None
    transition: PositiveLength | None = None

    @model_validator(mode="after")
    def _transition_has_size(self) -> Self:
        if self.transition is not None and self.size is None:
            raise BadKey("size", "a transition needs the element size that it starts from")
        return self

    @abstractmethod
    def outline(self, bounds: NDArray[np.float64]) -> Outline:
        """The shape's geometry, on a planform within the corners `bounds` (2, 2)."""

    @property
    def has_z(self) -> bool:
        """Whether the shape is given in space."""
        return False

    def in_space(self) -> Cuboid | Chord | None:
        """The shape's geometry in space, if it has a meaning there."""
        return None


class Strip(BaseShape):
    """The band between two values of x or of y, or with both ranges a box."""

    shape: Literal["strip"] = "strip"
    x: Pair | None = None
    y: Pair | None = None

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        if self.x is None and self.y is None:
            raise ValueError("give a range of x, of y or of both, such as x = [0, 30]")
        for key, span in (("x", self.x), ("y", self.y)):
            if span is not None and span[0] >= span[1]:
                raise BadKey(key, f"expected [low, high] with low < high, not {list(span)}")
        return self

    def outline(self, bounds: NDArray[np.float64]) -> Outline:
        x0, x1 = np.clip(self.x or bounds[:, 0], *bounds[:, 0]).tolist()
        y0, y1 = np.clip(self.y or bounds[:, 1], *bounds[:, 1]).tolist()
        return outlines.Box(x0, x1, y0, y1)

    def in_space(self) -> Cuboid:
        return _cuboid(self.x, self.y, None)


class Box(BaseShape):
    """What lies within ranges of x, y and z: cells, or else edges, or else nodes.

    A range that is left out is unlimited. One such as `x = [0, 0]` is a plane.
    """

    shape: Literal["box"] = "box"
    x: Pair | None = None
    y: Pair | None = None
    z: Pair | None = None

    @model_validator(mode="after")
    def _ranges_do_not_fall(self) -> Self:
        spans = {key: span for key in "xyz" if (span := getattr(self, key))}
        if not spans:
            raise ValueError("give a range of x, y or z, such as z = [0, 30]")
        for key, span in spans.items():
            if span[0] > span[1]:
                raise BadKey(key, f"expected [low, high], not {list(span)}")
        return self

    def outline(self, bounds: NDArray[np.float64]) -> Outline:
        raise InputError("mesh: a box selects from a mesh in space; here, use a strip")

    @property
    def has_z(self) -> bool:
        return True

    def in_space(self) -> Cuboid:
        return _cuboid(self.x, self.y, self.z)


class Circle(BaseShape):
    """A disc."""

    shape: Literal["circle"] = "circle"
    center: Pair
    radius: PositiveLength

    def outline(self, bounds: NDArray[np.float64]) -> Outline:
        return Oval(*self.center, self.radius, self.radius, 0.0)


class Ellipse(BaseShape):
    """An elliptical area with semi-axes `radii`, the first at `angle` degrees from x towards y."""

    shape: Literal["ellipse"] = "ellipse"
    center: Pair
    radii: tuple[PositiveLength, PositiveLength]
    angle: Angle = 0.0

    def outline(self, bounds: NDArray[np.float64]) -> Outline:
        return Oval(*self.center, *self.radii, math.radians(self.angle))


class Line(BaseShape):
    """The straight curve from `start` to `end`, each (x, y) or (x, y, z)."""

    shape: Literal["line"] = "line"
    start: Position
    end: Position

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if len(self.start) != len(self.end):
            raise BadKey("end", "give it as many coordinates as start")
        if self.start == self.end:
            raise BadKey("end", 'it is the same as start; for a point, use shape = "point"')
        return self

    def outline(self, bounds: NDArray[np.float64]) -> Outline:
        return Segment(*self.start, *self.end)

    @property
    def has_z(self) -> bool:
        return len(self.start) == 3

    def in_space(self) -> Chord | None:
        return Chord(self.start, self.end) if self.has_z else None


class Point(BaseShape):
    """The node `at` (x, y), or (x, y, z)."""

    shape: Literal["point"] = "point"
    at: Position

    def outline(self, bounds: NDArray[np.float64]) -> Outline:
        return Spot(*self.at)

    @property
    def has_z(self) -> bool:
        return len(self.at) == 3

    def in_space(self) -> Cuboid | None:
        return Cuboid(self.at, self.at, dim=0) if self.has_z else None


Shape = Annotated[
    Annotated[Strip, Tag("strip")]
    | Annotated[Circle, Tag("circle")]
    | Annotated[Ellipse, Tag("ellipse")]
    | Annotated[Line, Tag("line")]
    | Annotated[Point, Tag("point")]
    | Annotated[Box, Tag("box")],
    chosen_by("shape", "strip", "circle", "ellipse", "line", "point", "box"),
]
