"""Mesh a rectangle so that it conforms to shapes."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from .cells import place
from .outlines import Box, Outline, Segment, Spot
from .planform import Planform, divisions
from .raw import RawMesh
from .selection import TOLERANCE, edges_on, select
from .shapes import Shape
from .size import EQUILATERAL, check_cell_count, zones
from .tidy import tidy

# The ends of each side and the corners, as shares of the length and the width.
SIDES = {"left": (0, 0, 0, 1), "right": (1, 0, 1, 1), "front": (0, 0, 1, 0), "back": (0, 1, 1, 1)}
CORNERS = {"left_front": (0, 0), "left_back": (0, 1), "right_front": (1, 0), "right_back": (1, 1)}


class Rectangle:
    """The mesher's job for a rectangle from `origin`, and the reading of its answer."""

    noun = "rectangle"

    def __init__(
        self,
        length: float,
        width: float,
        regions: Mapping[str, Shape],
        holes: Sequence[Shape],
        origin: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        self.length, self.width = length, width
        self.tolerance = TOLERANCE * max(length, width)
        self.bounds = np.array([[0, 0], [length, width]], dtype=np.float64) + origin
        self.lines: list[list[float]] = self.bounds.T.tolist()
        self.regions = {n: self._placed(f"regions.{n}", shape) for n, shape in regions.items()}
        self.holes = [self._placed(f"holes.{i}", shape) for i, shape in enumerate(holes)]

    def structured_job(self, size: float) -> dict[str, Any]:
        """The arguments of `blocks`."""
        xs, ys = map(sorted, self.lines)
        nx, ny = ([divisions(b - a, size) for a, b in pairwise(v)] for v in (xs, ys))
        check_cell_count(2.0 * sum(nx) * sum(ny))
        return {"xs": xs, "ys": ys, "nx": nx, "ny": ny}

    def unstructured_job(self, size: float, refine: Sequence[Shape]) -> dict[str, Any]:
        """The arguments of the task "plate"."""
        placed = [*self.regions.values(), *self.holes]
        placed += [self._placed(f"refine.{i}", shape) for i, shape in enumerate(refine)]
        fine = zones(((outline, s.size, s.transition) for s, outline in placed), size)
        area = self.length * self.width
        plain = area / (EQUILATERAL * size**2) + 2 * (self.length + self.width) / size
        check_cell_count(plain + sum(zone.cells(area) for zone in fine))
        if any(zone.fine < 10 * self.tolerance for zone in fine):
            raise InputError(
                f"mesh: a shape needs elements under {10 * self.tolerance:.3g} mm, too small for "
                "a rectangle this large. Raise its size or radius; plain numbers are in mm."
            )
        return {
            "length": self.length,
            "width": self.width,
            "origin": self.bounds[0].tolist(),
            "size": size,
            "holes": [(outline.kind, astuple(outline)) for _, outline in self.holes],
            "regions": [(outline.kind, astuple(outline)) for _, outline in self.regions.values()],
            "sizes": [zone.formula() for zone in fine],
        }

    def planform(self, answer: dict[str, Any], structured: bool) -> Planform:
        """The mesh with the regions, sides, corners and hole edges named."""
        cells = np.concatenate(answer["cells"])
        raw = RawMesh(answer["node_tags"], answer["coordinates"], [cells])
        if structured and self.holes:
            centres = raw.positions(cells)[..., :2].mean(axis=1)
            cells = cells[np.all([hole.distance(centres) > 0 for _, hole in self.holes], axis=0)]
            if not len(cells):
                raise InputError(f"mesh.holes: they leave nothing of the {self.noun}")
        bare = tidy(replace(raw, cells=[cells]))
        points, rim = bare.points, bare.region("boundary").entities
        origin, extent = self.bounds[0], np.array([self.length, self.width])

        regions = {}
        for name, ends in SIDES.items():
            side = edges_on(Segment(*(ends * np.tile(extent, 2) + np.tile(origin, 2))), points, rim)
            if len(side.entities):  # a hole may have taken it
                regions[name] = side
        for name, corner in CORNERS.items():
            spot = Spot(*(corner * extent + origin))
            if spot.distance(points).min() <= self.tolerance:
                regions[name] = select(bare, name, spot, conforming=True)
        for index, (shape, outline) in enumerate(self.holes):
            edge = edges_on(outline, points, rim)
            if not len(edge.entities):
                raise InputError(f"mesh.holes.{index}: it cuts nothing out of the {self.noun}")
            if shape.name:
                regions[shape.name] = edge
        for name, (_, outline) in self.regions.items():
            regions[name] = select(bare, name, outline, conforming=True)
        sides = [b - a for lines in self.lines for a, b in pairwise(sorted(lines)) if structured]
        return replace(bare, regions=regions, notes=(), _block_sides=tuple(sides))

    def _placed(self, key: str, shape: Shape) -> tuple[Shape, Outline]:
        """The shape with its outline, moved onto any grid line that it all but lies on."""
        outline = shape.outline(self.bounds)
        if isinstance(outline, Box | Segment | Spot):
            snapped = {k: self._snap("xy".index(k[0]), v) for k, v in vars(outline).items()}
            outline = type(outline)(**snapped)
            if outline.dim and not outline.measures()[2 - outline.dim]:
                raise InputError(
                    f"mesh.{key}: the shape covers nothing of the {self.noun}, which reaches from "
                    f"{place(self.bounds[0])} to {place(self.bounds[1])} mm."
                )
        return shape, outline

    def _snap(self, axis: int, value: float) -> float:
        lines = self.lines[axis]
        nearest = min(lines, key=lambda line: abs(line - value))
        if abs(nearest - value) <= self.tolerance:
            return nearest
        if self.bounds[0, axis] < value < self.bounds[1, axis]:
            lines.append(value)
        return value
