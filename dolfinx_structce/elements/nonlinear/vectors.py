"""Vectors in space as tuples, and the one function of them from which all modes are built."""

import math
from typing import Any

from ...arrays import Array
from ..compiling import plain

type Vector = tuple[float, float, float]

AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@plain
def vector_at(values: Array, start: int) -> Vector:
    """Three entries of an array."""
    return values[start], values[start + 1], values[start + 2]


@plain
def add_at(values: Array, start: int, weight: float, a: Vector) -> None:
    """Add weight × a to three entries of an array."""
    for axis in range(3):
        values[start + axis] += weight * a[axis]


@plain
def blend(x: float, a: Vector, y: float, b: Vector) -> Vector:
    """x a + y b."""
    return x * a[0] + y * b[0], x * a[1] + y * b[1], x * a[2] + y * b[2]


@plain
def times(x: float, a: Vector) -> Vector:
    """x a."""
    return x * a[0], x * a[1], x * a[2]


@plain
def dot(a: Vector, b: Vector) -> float:
    """a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@plain
def length(a: Vector) -> float:
    """|a|."""
    return math.sqrt(dot(a, a))


@plain
def cross(a: Vector, b: Vector) -> Vector:
    """a × b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@plain
def stretching(cell: Any, y: Array) -> tuple[Vector, Vector]:
    """What a motion adds to the x and the y axis in the flat triangle through a cell's vertices."""
    along = cell.gradients
    first = blend(1.0, vector_at(y, 3), -1.0, vector_at(y, 0))
    second = blend(1.0, vector_at(y, 6), -1.0, vector_at(y, 0))
    return (
        blend(along[1, 0], first, along[2, 0], second),
        blend(along[1, 1], first, along[2, 1], second),
    )


@plain
def tangents(cell: Any) -> tuple[Vector, Vector]:
    """What those two axes have become."""
    along_x, along_y = stretching(cell, cell.y)
    return blend(1.0, AXES[0], 1.0, along_x), blend(1.0, AXES[1], 1.0, along_y)


@plain
def projection(a: Vector, m: Vector) -> tuple[float, Vector, Vector]:
    """p = a · m / |m|, with ∂p/∂a and ∂p/∂m."""
    inverse = 1 / length(m)
    unit = times(inverse, m)
    p = dot(a, unit)
    return p, unit, blend(inverse, a, -inverse * p, unit)


@plain
def add_projection_curvature(
    H: Array, weight: float, a: Vector, m: Vector, at_a: int, at_m: int
) -> None:
    """Add weight × the Hessian of `projection` to H, in which a and m start at these places."""
    p, unit, rate = projection(a, m)
    inverse = 1 / length(m)
    for i in range(3):
        for j in range(3):
            across = inverse * ((i == j) - unit[i] * unit[j])
            H[at_a + i, at_m + j] += weight * across
            H[at_m + j, at_a + i] += weight * across
            turning = rate[i] * unit[j] + unit[i] * rate[j] + p * across
            H[at_m + i, at_m + j] -= weight * inverse * turning
