"""How long an element is in each direction, and the quadrature that this calls for."""

import numpy as np

from ..arrays import Array
from .surface import Surface

# Measured by benchmarks/element_size.py; see docs/how-to/choose-a-mesh.md.
SUBTRIANGLES_PER_ZONE = 1.5
MOST_SUBDIVISIONS = 8
_SLENDER = 1.4  # long over short; a rounder element is within 20 % of one length in all directions


class ElementLengths:
    """The lengths of a planform's triangles.

    Attributes:
        long, short: The legs of a right triangle. Any triangle's multiply to twice its area, and
            they are equal unless it is elongated.
        to_integrate: The length that the quadrature must resolve. Its points are placed before it
            is known which way a front will cross, so a slender triangle counts by its long leg.
    """

    def __init__(self, surface: Surface) -> None:
        corners, self._axes = surface.corners, surface.frames[:, :2]
        self._sides = corners - np.roll(corners, 1, axis=1)
        self.long, self.short, self.to_integrate = _legs(self._sides, 2 * surface.area)

    def across(self, triangles: Array, normals: Array) -> Array:
        """Each triangle's length across a front, from a sum of n ⊗ n (triangles, 3, 3).

        With one side along the front, this is the height over that side.
        """
        sides, axes = self._sides[triangles], self._axes[triangles]
        normals = axes @ normals @ axes.transpose(0, 2, 1)
        squared = np.einsum("tsi,tij,tsj->t", sides, normals, sides) / np.einsum(
            "tii->t", 2 * normals
        )
        return np.sqrt(np.clip(squared, self.short[triangles] ** 2, self.long[triangles] ** 2))


def resolved_lengths(corners: Array) -> Array:
    """`ElementLengths.to_integrate` of the triangles with these corners in space."""
    sides = corners - np.roll(corners, 1, axis=1)
    return _legs(sides, np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1))[2]


def _legs(sides: Array, doubled_area: Array) -> tuple[Array, Array, Array]:
    long = np.sqrt(np.maximum(np.ptp((sides**2).sum(axis=2), axis=1), doubled_area))
    short = doubled_area / long
    return long, short, np.where(long > _SLENDER * short, long, np.sqrt(doubled_area))


def dyads(vectors: Array) -> Array:
    """n ⊗ n of the directions of these vectors, which is the same for n and −n."""
    unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return unit[:, :, None] * unit[:, None, :]


def adaptive_subdivisions(lengths: Array, zone_length: float) -> Array:
    """How often to divide the sides of elements of these lengths, to resolve a cohesive zone."""
    wanted = SUBTRIANGLES_PER_ZONE * lengths / zone_length
    return np.clip(np.ceil(wanted.round(6)), 1, MOST_SUBDIVISIONS).astype(np.int64)
