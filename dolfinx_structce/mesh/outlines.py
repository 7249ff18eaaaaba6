"""The geometry of the shapes, in mm and radians. All are convex.

`distance` is zero on and within an outline. `formula` is the same distance in x and y, as gmsh's
size fields read it; they need brackets around negative numbers.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

type Array = NDArray[np.float64]


@dataclass(frozen=True)
class Box:
    x0: float
    x1: float
    y0: float
    y1: float
    kind: ClassVar[str] = "box"
    dim: ClassVar[int] = 2

    def measures(self) -> tuple[float, float]:
        """Area and perimeter."""
        length, width = self.x1 - self.x0, self.y1 - self.y0
        return length * width, 2 * (length + width)

    def distance(self, points: Array) -> Array:
        nearest = np.clip(points, (self.x0, self.y0), (self.x1, self.y1))
        return np.linalg.norm(points - nearest, axis=-1)

    def formula(self) -> str:
        dx = f"max(0, ({self.x0}) - x, x - ({self.x1}))"
        dy = f"max(0, ({self.y0}) - y, y - ({self.y1}))"
        return f"sqrt({dx}^2 + {dy}^2)"


@dataclass(frozen=True)
class Oval:
    """Its distance is (r - 1) / |grad r|, where r^2 = (p/a)^2 + (q/b)^2 in its own axes p and q.

    That is exact for a circle and along the axes, and to first order near any ellipse.
    """

    x: float
    y: float
    a: float
    b: float
    angle: float
    kind: ClassVar[str] = "oval"
    dim: ClassVar[int] = 2

    def measures(self) -> tuple[float, float]:
        return math.pi * self.a * self.b, math.pi * math.sqrt(2) * math.hypot(self.a, self.b)

    def distance(self, points: Array) -> Array:
        c, s = math.cos(self.angle), math.sin(self.angle)
        scaled = (points - (self.x, self.y)) @ np.array([[c, -s], [s, c]]) / (self.a, self.b)
        r = np.linalg.norm(scaled, axis=-1)
        slope = np.linalg.norm(scaled / (self.a, self.b), axis=-1)
        return r * np.maximum(r - 1, 0) / (slope + 1e-30)

    def formula(self) -> str:
        c, s = math.cos(self.angle), math.sin(self.angle)
        dx, dy = f"(x - ({self.x}))", f"(y - ({self.y}))"
        p = f"((({c}) * {dx} + ({s}) * {dy}) / {self.a})"
        q = f"((({c}) * {dy} - ({s}) * {dx}) / {self.b})"
        r = f"sqrt({p}^2 + {q}^2)"
        return f"({r} * max({r} - 1, 0) / (sqrt(({p} / {self.a})^2 + ({q} / {self.b})^2) + 1e-30))"


@dataclass(frozen=True)
class Segment:
    x0: float
    y0: float
    x1: float
    y1: float
    kind: ClassVar[str] = "line"
    dim: ClassVar[int] = 1

    def measures(self) -> tuple[float, float]:
        return 0.0, 2 * math.hypot(self.x1 - self.x0, self.y1 - self.y0)

    def distance(self, points: Array) -> Array:
        along = np.array([self.x1 - self.x0, self.y1 - self.y0])
        return _from_line(points - (self.x0, self.y0), along)

    def formula(self) -> str:
        ax, ay = self.x1 - self.x0, self.y1 - self.y0
        dx, dy = f"(x - ({self.x0}))", f"(y - ({self.y0}))"
        t = f"min(1, max(0, ({dx} * ({ax}) + {dy} * ({ay})) / {ax**2 + ay**2}))"
        return f"sqrt(({dx} - {t} * ({ax}))^2 + ({dy} - {t} * ({ay}))^2)"


@dataclass(frozen=True)
class Spot:
    x: float
    y: float
    kind: ClassVar[str] = "point"
    dim: ClassVar[int] = 0

    def measures(self) -> tuple[float, float]:
        return 0.0, 0.0

    def distance(self, points: Array) -> Array:
        return np.linalg.norm(points - (self.x, self.y), axis=-1)

    def formula(self) -> str:
        return f"sqrt((x - ({self.x}))^2 + (y - ({self.y}))^2)"


@dataclass(frozen=True)
class Cuboid:
    """A box in space, between two corners. It may be open, flat, or a single point."""

    low: tuple[float, ...]
    high: tuple[float, ...]
    dim: int

    def distance(self, points: Array) -> Array:
        return np.linalg.norm(points - np.clip(points, self.low, self.high), axis=-1)


@dataclass(frozen=True)
class Chord:
    """A straight line in space."""

    start: tuple[float, ...]
    end: tuple[float, ...]
    dim: ClassVar[int] = 1

    def distance(self, points: Array) -> Array:
        return _from_line(points - self.start, np.subtract(self.end, self.start))


def _from_line(offset: Array, along: Array) -> Array:
    t = np.clip(offset @ along / (along @ along), 0, 1)
    return np.linalg.norm(offset - t[..., None] * along, axis=-1)


type Outline = Box | Oval | Segment | Spot
type Locus = Outline | Cuboid | Chord
