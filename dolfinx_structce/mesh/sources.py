"""The ways to get a planform. All are collective, and give every rank the whole of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .description import MeshDescription
from .foreign import adopt
from .gmsh_worker.extract import extract
from .mesher import once
from .orientation import flipped
from .parts import Part
from .planform import FOLD_ANGLE, Planform
from .raw import RawMesh
from .shapes import Shape

if TYPE_CHECKING:
    from mpi4py import MPI


def rectangle(
    length: float | str,
    width: float | str,
    size: float | str,
    structured: bool = False,
    regions: Mapping[str, Shape] | None = None,
    holes: Sequence[Shape] = (),
    refine: Sequence[Shape] = (),
    comm: MPI.Comm | None = None,
) -> Planform:
    """Mesh 0 < x < length, 0 < y < width with elements of `size`, conforming to the shapes.

    It has the curves "left" (x = 0), "right", "front" (y = 0) and "back", and the points
    "left_front", "left_back", "right_front" and "right_back", unless a hole takes one away.

    Args:
        structured: Use regular blocks between the shapes' coordinates, each with
            max(1, round(side / size)) divisions, and diagonals that alternate like a checkerboard.
            Shapes must then be strips, points, or lines along x or y.
        regions: Shapes by name. They may overlap, and reach beyond the rectangle.
        holes: Areas to cut out. The `name` of one becomes the curve along its edge.
        refine: Shapes with a finer `size`, which the mesh need not conform to.
    """
    table = {"length": length, "width": width, "size": size, "structured": structured}
    shapes = {"regions": regions or {}, "holes": holes, "refine": refine}
    return _described(table | shapes).build(comm=comm)


def planform_from_part(
    part: Part,
    size: float | str,
    structured: bool | None = None,
    regions: Mapping[str, Shape] | None = None,
    holes: Sequence[Shape] = (),
    refine: Sequence[Shape] = (),
    comm: MPI.Comm | None = None,
) -> Planform:
    """Mesh a `RoundPlate`, `Cylinder`, `Bend` or `Panel`, with its named regions.

    The arguments are those of `rectangle`, with the shapes on the skin as it lies unrolled. No
    cell spans much more than 7.5 degrees of an arc. By default the mesh is structured if the
    shapes allow it.
    """
    table = {"part": part, "size": size, "structured": structured}
    shapes = {"regions": regions or {}, "holes": holes, "refine": refine}
    return _described(table | shapes).build(comm=comm)


def read_planform(
    path: str | Path,
    size: float | str | None = None,
    unit: str = "mm",
    comm: MPI.Comm | None = None,
    *,
    flip: bool | Sequence[str] = False,
    fold_angle: float = FOLD_ANGLE,
) -> Planform:
    """Read a gmsh, Abaqus, Nastran or XDMF mesh, or mesh a .geo script or a STEP file.

    Groups and sets become regions, and `notes` says what was mended or ignored. A .geo script gives
    the part that gmsh would save. It can run commands, so read only those that you trust.

    Args:
        size: The largest element size in mm, of a STEP file or a .geo. A script also gets it, in
            its own unit, as the number `size`; `DefineConstant[size = 5];` gives that a default.
        unit: The file's unit of length.
        flip: Whether the other side is the top, or the regions whose surfaces are turned over.
            In space, the top is otherwise the side to which most of the cells' normals point.
        fold_angle: Neighbouring cells that meet at more degrees than this lie on a fold.
    """
    table = {"file": path, "size": size, "unit": unit, "flip": flip, "fold_angle": fold_angle}
    return _described(table).build(comm=comm)


def planform_from_gmsh(
    model: Any,
    unit: str = "mm",
    comm: MPI.Comm | None = None,
    *,
    flip: bool | Sequence[str] = False,
    fold_angle: float = FOLD_ANGLE,
) -> Planform:
    """Copy the 2D mesh of `gmsh.model`, which is left as it is. Only rank 0's model is read.

    `flip` and `fold_angle` are those of `read_planform`.
    """

    def copy() -> RawMesh:
        import gmsh

        if not gmsh.isInitialized() or not hasattr(model, "mesh"):
            raise InputError("Pass gmsh.model, after gmsh.initialize() and before gmsh.finalize().")
        if not len(model.mesh.getElementTypes(2)):
            raise InputError("The gmsh model has no 2D mesh. Call gmsh.model.mesh.generate(2).")
        return RawMesh(**extract(model))

    return _adopted(once(comm, copy), unit, flip, fold_angle)


def planform_from_dolfinx(
    mesh: Any,
    cell_tags: Any = None,
    facet_tags: Any = None,
    names: Mapping[Any, Any] | None = None,
    unit: str = "mm",
    *,
    flip: bool | Sequence[str] = False,
    fold_angle: float = FOLD_ANGLE,
) -> Planform:
    """Gather a DOLFINx mesh of a surface. The planform is the same on any number of ranks.

    Args:
        cell_tags: MeshTags whose values become surfaces.
        facet_tags: MeshTags whose values become curves.
        names: `{name: value}`, or `{name: (dimension, value)}` like the `physical_groups` that
            DOLFINx reads from gmsh. Values without a name are called "surface_3" or "curve_7".
        unit: The mesh's unit of length.
        flip, fold_angle: As for `read_planform`.
    """
    from .from_dolfinx import gather_mesh

    tags = [marks for marks in (cell_tags, facet_tags) if marks is not None]
    return _adopted(gather_mesh(mesh, tags, names or {}), unit, flip, fold_angle)


def _adopted(raw: RawMesh, unit: str, flip: bool | Sequence[str], fold_angle: float) -> Planform:
    table = _described({"flip": flip, "fold_angle": fold_angle})
    return flipped(adopt(raw, unit, fold_angle=table.fold_angle), table.flip)


def _described(table: Mapping[str, Any]) -> MeshDescription:
    """Validate arguments, under the names that they have in a case."""
    try:
        return MeshDescription.from_table(table)
    except InputError as error:
        raise InputError("\n".join(f"mesh.{line}" for line in str(error).splitlines())) from None
