"""Draw and mesh a rectangle that conforms to simple shapes."""

import math
from itertools import product
from typing import Any

import gmsh

from .extract import extract

type Outline = tuple[str, tuple[float, ...]]


def plate(
    length: float,
    width: float,
    size: float,
    holes: list[Outline],
    regions: list[Outline],
    sizes: list[str],
    origin: tuple[float, float] = (0, 0),
    disc: float | None = None,
    closed: bool = False,
) -> dict[str, Any]:
    """An unstructured mesh. `sizes` are formulas in x and y, the least of which holds.

    With `disc`, only what is within that radius is kept. If `closed`, the front and the back get
    the same nodes.
    """
    occ, field = gmsh.model.occ, gmsh.model.mesh.field
    if disc:
        box = ("box", (origin[0], disc, origin[1], disc))
        holes, regions = ([_clear_of(disc, *one) for one in some] for some in (holes, regions))
        whole = _draw("oval", (0, 0, disc, disc, 0))
        body, _ = occ.intersect([whole], [_draw(*_clear_of(disc, *box))])
    else:
        body = [(2, occ.addRectangle(*origin, 0, length, width))]
    for hole in holes:
        body, _ = occ.cut(body, [_draw(*hole)])
        if not body:
            raise ValueError("the holes leave nothing of it")
    parts: list[tuple[int, int]] = []
    for region in regions:
        part = _draw(*region)
        parts += occ.intersect([part], body, removeTool=False)[0] if part[0] else [part]
    if parts:
        occ.fragment(body, parts)
    occ.synchronize()
    if closed:
        _match_sides(origin[1], width, 1e-6 * max(length, width))
        sizes = [f.replace("y", f"(y + ({dy}))") for f in sizes for dy in (-width, 0, width)]

    if sizes:
        formulas = [field.add("MathEval") for _ in sizes]
        for tag, formula in zip(formulas, sizes, strict=True):
            field.setString(tag, "F", formula)
        least = field.add("Min")
        field.setNumbers(least, "FieldsList", formulas)
        field.setAsBackgroundMesh(least)
    mesh_freely(size, precision=1e-5)
    return extract(gmsh.model)


def mesh_freely(size: float, precision: float) -> None:
    """Mesh the model with at most this size. `precision` is that of the spacing along curves."""
    # Only `size` and the formulas decide: a short edge must not refine all that it touches.
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    # The default, frontal mesher lays rows along a pre-crack, and a row fails all at once.
    gmsh.option.setNumber("Mesh.Algorithm", 5)  # Delaunay
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", precision)
    gmsh.model.mesh.generate(2)


def _clear_of(radius: float, kind: str, numbers: tuple[float, ...]) -> Outline:
    """Move a box's sides away from a disc that they touch: OpenCASCADE finds tangents inexactly."""
    return kind, tuple(2 * v if kind == "box" and abs(v) >= radius else v for v in numbers)


def _match_sides(front: float, width: float, tolerance: float) -> None:
    """Split the sides y = front and y = front + width alike, and copy the first one's mesh."""
    model, occ = gmsh.model, gmsh.model.occ

    def along(dim: int, y: float) -> list[tuple[float, int]]:
        """The middle x and the tag of each entity on a side."""
        boxes = [(model.getBoundingBox(dim, tag), tag) for _, tag in model.getEntities(dim)]
        on = [(box, tag) for box, tag in boxes if max(y - box[1], box[4] - y) < tolerance]
        return [((box[0] + box[3]) / 2, tag) for box, tag in on]

    sides = (front, front + width)
    splits = [(x, other) for y, other in (sides, sides[::-1]) for x, _ in along(0, y)]
    occ.fragment(model.getEntities(2), [_draw("point", split) for split in splits])
    occ.synchronize()
    shift = [1, 0, 0, 0, 0, 1, 0, width, 0, 0, 1, 0, 0, 0, 0, 1]
    for (x, first), (other, second) in product(*(along(1, y) for y in sides)):
        if abs(x - other) < tolerance:
            model.mesh.setPeriodic(1, [second], [first], shift)


def _draw(kind: str, numbers: tuple[float, ...]) -> tuple[int, int]:
    occ = gmsh.model.occ
    if kind == "point":
        return 0, occ.addPoint(*numbers, 0)
    if kind == "line":
        return 1, occ.addLine(occ.addPoint(*numbers[:2], 0), occ.addPoint(*numbers[2:], 0))
    if kind == "box":
        x0, x1, y0, y1 = numbers
        return 2, occ.addRectangle(x0, y0, 0, x1 - x0, y1 - y0)
    x, y, a, b, angle = numbers
    if a < b:  # OpenCASCADE takes the major axis first
        a, b, angle = b, a, angle + math.pi / 2
    axis = [math.cos(angle), math.sin(angle), 0]
    return 2, occ.addDisk(x, y, 0, a, b, zAxis=[0, 0, 1], xAxis=axis)
