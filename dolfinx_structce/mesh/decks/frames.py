"""Coordinate systems in which decks give their nodes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..cells import Points
from .text import Line


@dataclass(frozen=True)
class Frame:
    """An origin and the rows of its axes."""

    origin: Points = field(default_factory=lambda: np.zeros(3))
    axes: Points = field(default_factory=lambda: np.eye(3))

    def __call__(self, local: Sequence[float] | Points) -> Points:
        return self.origin + np.asarray(local) @ self.axes


def spanned(line: Line, origin: Points, first: Points, second: Points) -> Frame:
    """The frame with its first axis along `first`, and its second towards `second`."""
    third = np.cross(first, second)
    if np.linalg.norm(third) <= 1e-9 * np.linalg.norm(first) * np.linalg.norm(second):
        raise line.error("the points of this coordinate system lie on one line")
    axes = np.array([first, np.cross(third, first), third])
    return Frame(origin, axes / np.linalg.norm(axes, axis=1, keepdims=True))


def cartesian(kind: str, position: Sequence[float]) -> Sequence[float]:
    """From Rectangular, Cylindrical (r, θ, z) or Spherical (r, θ from z, φ), in degrees."""
    if kind == "R":
        return position
    r, theta, third = position[0], math.radians(position[1]), position[2]
    if kind == "C":
        return r * math.cos(theta), r * math.sin(theta), third
    return cartesian("C", (r * math.sin(theta), third, r * math.cos(theta)))
