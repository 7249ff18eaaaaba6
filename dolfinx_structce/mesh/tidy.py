"""From a mesh as it came to a planform: mend what has one reading, and refuse the rest."""

import numpy as np

from ..errors import InputError
from ..findings import Code, Finding
from .cells import (
    ROUNDING,
    Indices,
    Points,
    area_vectors,
    canonical,
    check_cells,
    place,
    slenderness,
    triangulate,
)
from .groups import named_regions
from .orientation import oriented
from .planform import FOLD_ANGLE, Planform
from .raw import RawMesh
from .size import check_cell_count

FLATNESS = 1e-4  # the most spread of z that is flattened, over the extent in the plane
SLIVER = 1e-3  # a triangle's height over its longest side


def tidy(raw: RawMesh, scale: float = 1.0, fold_angle: float = FOLD_ANGLE) -> Planform:
    """The planform of `raw`, whose unit of length is `scale` mm."""
    for finding in raw.warnings:
        finding.warn()
    if raw.solid:
        raise InputError(
            f"The mesh has volumes, one at {place(np.multiply(raw.solid, scale))} mm. Give only "
            "one surface of the part, such as its mould side or its middle, meshed in 2D; the "
            "laminate supplies the thickness."
        )
    if not any(len(block) for block in raw.cells):
        raise InputError(
            "The mesh has no triangles or quadrilaterals. Define a surface and mesh it in 2D. "
            "Once there is any physical group, gmsh saves only those: add a Physical Surface, "
            "or set Mesh.SaveAll = 1."
        )
    notes = list(raw.notes)
    tags = np.unique(np.concatenate([block.ravel() for block in raw.cells]))
    points = _points(_coordinates(raw, tags, notes) * scale, notes)
    if scale != 1:
        notes.append(f"Multiplied the coordinates by {scale:g}, to have them in mm.")
    cells = [np.searchsorted(tags, block) for block in raw.cells]
    triangles = _triangles(points, cells, fold_angle, notes)
    regions = named_regions(raw, tags, Planform(points, triangles), notes)
    return Planform(points, triangles, regions, tuple(notes), fold_angle=fold_angle)


def _coordinates(raw: RawMesh, tags: Indices, notes: list[str]) -> Points:
    """The coordinates of the nodes `tags`, which are the cells' corners."""
    if not np.isin(tags, raw.node_tags).all():
        raise InputError("The mesh has cells whose nodes it does not list. Export it again.")
    dropped = len(raw.node_tags) - len(tags)
    if raw.high_order:
        notes.append(
            f"Kept only the corners of high-order cells, so their sides are straight; "
            f"dropped {dropped} other nodes."
        )
    elif dropped:
        notes.append(f"Dropped {dropped} unused node(s).")
    if np.ptp(raw.node_tags) >= len(raw.node_tags):
        notes.append("Closed the gaps in the node numbering.")
    return raw.positions(tags)


def _points(coordinates: Points, notes: list[str]) -> Points:
    """Two coordinates if the mesh lies in a plane of constant z, and otherwise all three."""
    if not np.isfinite(coordinates).all():
        raise InputError("The mesh has coordinates that are NaN or infinite. Export it again.")
    z = coordinates[:, 2]
    extent = np.ptp(coordinates[:, :2], axis=0).max()
    if np.ptp(z) > FLATNESS * extent:
        return coordinates
    if np.ptp(z) > 1e-9 * extent:
        notes.append(f"Flattened the mesh, whose z varies by {np.ptp(z):.3g} mm.")
    if np.ptp(z) > ROUNDING * extent:
        message = f"{notes[-1]} That is too little to count as a curved surface."
        Finding(Code.MESH_FLATTENED, message, place="mesh").warn()
    if abs(z[0]) > np.ptp(z) + ROUNDING * extent:
        notes.append(f"Moved the mesh from z = {z[0]:.6g} mm to z = 0.")
    return coordinates[:, :2]


def _triangles(
    points: Points, cells: list[Indices], fold_angle: float, notes: list[str]
) -> Indices:
    listed = np.concatenate([triangulate(points, block) for block in cells])
    if quads := len(listed) - sum(map(len, cells)):
        notes.append(f"Split {quads} quadrilateral(s) into two triangles each.")
    if collapsed := sum(len(block) for block in cells if block.shape[1] == 4) - quads:
        notes.append(f"Read {collapsed} quadrilateral(s) with a repeated corner as triangles.")
    triangles, first = np.unique(canonical(points, listed), axis=0, return_index=True)
    if repeats := len(listed) - len(triangles):
        notes.append(f"Dropped {repeats} repeated triangle(s), which overlapping groups leave.")
    check_cell_count(len(triangles), "The mesh has")
    check_cells(points, triangles)
    if points.shape[1] == 3:
        triangles = oriented(points, listed[first], fold_angle)
    senses = (area_vectors(points, triangles) * area_vectors(points, listed[first])).sum(axis=1)
    if turned := np.count_nonzero(senses < 0):
        notes.append(
            f"Turned {turned} clockwise triangle(s) of {len(triangles)} over."
            if points.shape[1] == 2
            else f"Turned {turned} triangle(s) of {len(triangles)} over, to the side that most of "
            "their surface has on top. mesh.flip chooses the other."
        )
    shape = slenderness(points, triangles)
    if shape.min() < SLIVER:
        Finding(
            Code.SLIVER,
            f"The mesh has a sliver near {place(points[triangles[shape.argmin()]].mean(axis=0))} "
            f"mm, {1 / shape.min():.0f} times as long as it is wide, which costs accuracy.",
            place="mesh",
            cure="Make lines that nearly coincide the same, or refine there.",
        ).warn()
    return triangles
