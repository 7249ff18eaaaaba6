"""A case's [mesh] table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, Field, field_validator, model_validator

from ..arrays import Array
from ..errors import InputError
from ..validation.description import Description
from ..validation.messages import BadKey
from ..validation.plausibility import FINE_SIZE, Usual
from ..validation.quantities import Angle, PositiveLength
from .blocks import blocks
from .files import read_file
from .foreign import adopt, unit_length
from .mesher import once, run_gmsh
from .orientation import flipped
from .outlines import Box, Oval, Segment
from .parts import Meshing, Part, RoundPlate
from .planform import FOLD_ANGLE, Planform
from .rectangular import CORNERS, SIDES, Rectangle
from .shapes import Circle, Ellipse, Line, Point, Shape
from .size import plate_size, strip_size

if TYPE_CHECKING:
    from mpi4py import MPI


def _known_unit(unit: str) -> str:
    unit_length(unit)
    return unit


class MeshDescription(Description):
    """A planform: a `file`, a `part`, or a rectangle of `length` along x and `width` along y.

    Attributes:
        file: A gmsh, Abaqus, Nastran, XDMF or STEP file, relative to the case.
        unit: The file's unit of length. Every other key is in mm, whatever this is.
        size: The element size. It caps a .geo's sizes, and is that script's number `size`,
            unless that number is a dimension of the part.
        adapt: Whether a run refines the mesh where interfaces are about to fail. By default it does
            for a specimen or a rectangle with no `size`.
        fine_size: The size to which it refines. By default that follows the cohesive zone.
        structured: Whether a rectangle is meshed in regular blocks. By default only specimens are.
        regions: Named shapes. A rectangle conforms to them; of a file's mesh they select cells,
            edges or a node.
        holes: Shapes cut out of a rectangle.
        refine: Shapes with a finer `size`, in a rectangle.
        part: A round plate, cylinder, bend or panel. It takes shapes as a rectangle does, and is
            structured by default if they allow it.
        rotation: Degrees counter-clockwise about the origin, applied after all the above.
        flip: Whether the other side is the top, or the regions whose surfaces are turned over.
        fold_angle: Neighbouring cells that meet at more degrees than this lie on a fold.
    """

    file: Path | None = None
    unit: Annotated[str, AfterValidator(_known_unit)] = "mm"
    length: PositiveLength | None = None
    width: PositiveLength | None = None
    size: PositiveLength | None = None
    adapt: bool | None = None
    fine_size: PositiveLength | None = None
    structured: bool | None = None
    regions: dict[Annotated[str, Field(min_length=1)], Shape] = Field(default_factory=dict)
    holes: tuple[Shape, ...] = ()
    refine: tuple[Shape, ...] = ()
    part: Part | None = None
    rotation: Angle = 0.0
    flip: bool | tuple[str, ...] = False
    fold_angle: Annotated[Angle, Field(gt=0, lt=90)] = FOLD_ANGLE

    usual: ClassVar[Mapping[str, Usual]] = {"fine_size": FINE_SIZE}

    @property
    def adapts(self) -> bool:
        """`adapt`, or its default."""
        if self.adapt is not None:
            return self.adapt
        return self.size is None and self.file is None

    def _sized_for(self, held: Iterable[str | tuple[str, ...]]) -> Self:
        """A rectangle with no `size` gets a beam's, unless it is `held` along its length."""
        if self.size or self.length is None or self.width is None:
            return self
        extent = np.array([self.length, self.width])
        names = {name for each in held for name in ((each,) if isinstance(each, str) else each)}
        if any(self._runs_along(name, extent) for name in names):
            return self
        return self.model_copy(update={"size": strip_size(self.length, self.width)})

    def _runs_along(self, name: str, extent: Array) -> bool:
        """Whether a region is longer than the rectangle is wide, and leaves some of that free."""
        if name in SIDES:
            span = np.ptp(np.reshape(SIDES[name], (2, 2)), axis=0) * extent
        elif name in self.regions and not self.regions[name].has_z:
            outline = self.regions[name].outline(np.array([(0, 0), extent]))
            if not isinstance(outline, Box | Segment):
                return isinstance(outline, Oval) and 2 * max(outline.a, outline.b) > extent.min()
            span = np.abs([outline.x1 - outline.x0, outline.y1 - outline.y0])
        else:
            return name not in ("all", *CORNERS)
        across, along = span[np.argsort(extent)]
        return bool(along > extent.min() > across)

    def build(self, directory: Path = Path(), comm: MPI.Comm | None = None) -> Planform:
        """The planform, on every rank of `comm`. `file` is relative to `directory`."""
        for key, shape in self._shapes().items():
            if shape.has_z and self.file is None:
                raise InputError(
                    f"mesh.{key}: a rectangle or a part is meshed in a plane, so its shapes have "
                    "two coordinates, and a strip stands for a box"
                )
        if self.part is not None:
            planform = self._part(self.part, comm)
            if self.fold_angle != FOLD_ANGLE:  # a part lowers the default to suit its webs
                planform = replace(planform, fold_angle=self.fold_angle)
        elif self.file is None:
            planform = self._rectangle(comm)
        else:
            planform = self._read(directory / self.file, comm)
        planform = flipped(planform, self.flip)
        return planform.rotated(self.rotation) if self.rotation else planform

    def _part(self, part: Part, comm: MPI.Comm | None) -> Planform:
        assert self.size is not None
        fits = self.structured is not False and all(map(_fits_blocks, self._shapes().values()))
        return part._build(Meshing(self.size, fits, self.regions, self.holes, self.refine, comm))

    def _rectangle(self, comm: MPI.Comm | None) -> Planform:
        if self.length is None or self.width is None:
            raise InputError("mesh: give a file, a part, or the length and width of a rectangle")
        size = self.size or plate_size(self.length, self.width)
        if self.unit != "mm":
            raise InputError('mesh.unit: this is for a file; write a length like "0.15 m" instead')
        plate = Rectangle(self.length, self.width, self.regions, self.holes)
        if self.structured:
            return plate.planform(blocks(**plate.structured_job(size)), structured=True)
        job = plate.unstructured_job(size, self.refine)
        answer = once(comm, lambda: run_gmsh("plate", "the rectangle", **job))
        return plate.planform(answer, structured=False)

    def _read(self, path: Path, comm: MPI.Comm | None) -> Planform:
        raw = once(comm, lambda: read_file(path, self.size, unit_length(self.unit)))
        return adopt(raw, self.unit, self.regions, self.fold_angle)

    def _shapes(self) -> dict[str, Shape]:
        """Every shape, by its key."""
        return {
            **{f"regions.{name}": shape for name, shape in self.regions.items()},
            **{f"holes.{i}": shape for i, shape in enumerate(self.holes)},
            **{f"refine.{i}": shape for i, shape in enumerate(self.refine)},
        }

    @field_validator("flip", mode="before")
    @classmethod
    def _flip_is_a_switch_or_names(cls, flip: object) -> object:
        names = (flip,) if isinstance(flip, str) else flip
        are_names = isinstance(names, list | tuple) and all(isinstance(n, str) for n in names)
        if not are_names and not isinstance(flip, bool):
            raise ValueError('expected true, false or a list of regions, such as ["web"]')
        return names

    @field_validator("refine", mode="before")
    @classmethod
    def _refine_is_no_switch(cls, refine: object) -> object:
        if isinstance(refine, bool):
            raise ValueError("this is a list of shapes; the switch is mesh.adapt")
        return refine

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file is not None:
            for key in ("length", "width", "structured", "holes", "refine"):
                if getattr(self, key):
                    raise BadKey(key, "this is for a rectangle; remove it, or remove the file")
        return self

    @model_validator(mode="after")
    def _size_is_given_or_found(self) -> Self:
        if self.part is not None and self.size is None:
            raise BadKey("size", "a part needs the size of its elements, even with mesh.adapt")
        if self.adapt is False and self.size is None and self.file is None:
            raise BadKey("size", "give the size of the elements, or remove mesh.adapt = false")
        if self.fine_size is not None and not self.adapts:
            raise BadKey("fine_size", "this needs mesh.adapt = true")
        return self

    @model_validator(mode="after")
    def _keys_suit_the_part(self) -> Self:
        if self.part is not None:
            for key, unset in {"file": None, "unit": "mm", "length": None, "width": None}.items():
                if getattr(self, key) != unset:
                    raise BadKey(key, "a part has its own dimensions; remove this, or the part")
            if self.structured and isinstance(self.part, RoundPlate):
                raise BadKey("structured", "a round plate has no blocks; remove this key")
            if self.flip and getattr(self.part, "stringers", ()):
                raise BadKey("flip", "stringers stand on the top; choose that with mesh.part.top")
        return self

    @model_validator(mode="after")
    def _shapes_suit_their_use(self) -> Self:
        names = {"all", "boundary"} | (set() if self.file else {*SIDES, *CORNERS})
        for key, shape in self._shapes().items():
            use, _, label = key.partition(".")
            if use == "holes" and isinstance(shape, Line | Point):
                raise BadKey(key, "a hole needs an area: a strip, a circle or an ellipse")
            if use != "holes" and shape.name is not None:
                raise BadKey(f"{key}.name", "only a hole takes a name, for its edge")
            if use == "refine" and shape.size is None:
                raise BadKey(f"{key}.size", "a refinement needs its element size")
            if shape.size is not None and self.file:
                raise BadKey(f"{key}.size", "a shape cannot refine the mesh of a file")
            if self.structured and not _fits_blocks(shape):
                raise BadKey(
                    key,
                    "a structured mesh takes only strips, points and lines along x or y, and no "
                    "refinement; set mesh.structured = false",
                )
            if name := label if use == "regions" else shape.name:
                if name in names:
                    raise BadKey(key, f"there already is a region '{name}'; use another name")
                names.add(name)
        return self


def _fits_blocks(shape: Shape) -> bool:
    """Whether a structured mesh can conform to the shape."""
    if isinstance(shape, Line) and all(a != b for a, b in zip(shape.start, shape.end, strict=True)):
        return False
    return shape.size is None and not isinstance(shape, Circle | Ellipse)
