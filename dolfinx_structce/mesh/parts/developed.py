"""Mesh a part's surface as it lies unrolled, conforming to its own lines and to the shapes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ..blocks import blocks
from ..mesher import once, run_gmsh
from ..planform import Planform, Region
from ..rectangular import Rectangle
from ..selection import select
from ..shapes import Shape
from ..size import check_cell_count

if TYPE_CHECKING:
    from mpi4py import MPI

ARC_STEP = math.radians(7.5)  # the most that a cell spans of an arc
_REACH = 0.02  # of the element size: a shape this near to a line of the part is meant to be on it

type Span = tuple[float, float]


@dataclass(frozen=True)
class Meshing:
    """What a [mesh] table asks of a part."""

    size: float
    structured: bool
    regions: Mapping[str, Shape]
    holes: Sequence[Shape]
    refine: Sequence[Shape]
    comm: MPI.Comm | None

    def run(self, task: str, **job: Any) -> dict[str, Any]:
        return once(self.comm, lambda: run_gmsh(task, "the part", **job))

    def shapes(self) -> dict[str, Shape]:
        """The regions and holes, by their keys."""
        regions = {f"mesh.regions.{name}": shape for name, shape in self.regions.items()}
        return regions | {f"mesh.holes.{i}": shape for i, shape in enumerate(self.holes)}

    def refuse_names(self, taken: Sequence[str]) -> None:
        """Refuse a shape that has the name of one of the part's own regions."""
        names = [*self.regions, *(hole.name for hole in self.holes)]
        for key, name in zip(self.shapes(), names, strict=True):
            if name in taken:
                raise InputError(f"{key}: the part has a region '{name}'; use another name")


class Developed(Rectangle):
    """The ranges `x` and `y`, with the part's `own` regions, which a hole may take away."""

    noun = "part, laid flat"

    def __init__(self, x: Span, y: Span, own: Mapping[str, Shape], meshing: Meshing) -> None:
        super().__init__(x[1] - x[0], y[1] - y[0], {}, (), origin=(x[0], y[0]))
        meshing.refuse_names(list(own))
        self._meshing, self._reach = meshing, 0.0
        self._own_lines = [list(x), list(y)]
        self._moved: dict[str, None] = {}
        self._own = {name: self._placed("part", shape) for name, shape in own.items()}
        self._own_lines = [list(lines) for lines in self.lines]
        shapes = (*meshing.shapes().values(), *meshing.refine)
        self._reach = _REACH * min([meshing.size, *(s.size for s in shapes if s.size)])
        self._given = {n: self._placed(f"regions.{n}", s) for n, s in meshing.regions.items()}
        self.holes = [self._placed(f"holes.{i}", shape) for i, shape in enumerate(meshing.holes)]
        self.regions = self._own | self._given

    def blocks(self, axis: int, arc: Span, radius: float) -> Planform:
        """A structured mesh, for a part that has this `radius` over the range `arc` of an axis."""
        job = self.structured_job(self._meshing.size)
        counts = job[("nx", "ny")[axis]]
        for k, (a, b) in enumerate(pairwise(sorted(self.lines[axis]))):
            if arc[0] < (a + b) / 2 < arc[1]:
                counts[k] = max(counts[k], math.ceil((b - a) / (radius * ARC_STEP) - 1e-9))
        check_cell_count(2.0 * sum(job["nx"]) * sum(job["ny"]))
        return self._named(blocks(**job), structured=True)

    def free(self, radius: float = math.inf, **options: Any) -> Planform:
        """An unstructured mesh, fine enough for this `radius` everywhere."""
        size = min(self._meshing.size, radius * ARC_STEP)
        job = self.unstructured_job(size, self._meshing.refine)
        return self._named(self._meshing.run("plate", **job, **options), structured=False)

    def _named(self, answer: dict[str, Any], structured: bool) -> Planform:
        self.regions = self._given
        flat = self.planform(answer, structured)
        own: dict[str, Region] = {}
        for name, (_, outline) in self._own.items():
            with suppress(InputError):
                own[name] = select(flat, name, outline, conforming=True)
        return replace(flat, regions=own | flat.regions, notes=tuple(self._moved))

    def _snap(self, axis: int, value: float) -> float:
        # The part's lines follow from angles, so nobody types them exactly.
        nearest = min(self._own_lines[axis], key=lambda line: abs(line - value))
        if self.tolerance < abs(nearest - value) <= self._reach:
            where = f"{'xy'[axis]} = {value:.8g} onto the part's own line at {nearest:.8g} mm"
            self._moved[f"Moved a shape from {where}."] = None
            return nearest
        return super()._snap(axis, value)
