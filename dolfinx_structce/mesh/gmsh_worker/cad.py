"""Mesh the faces of a STEP file."""

import re
from collections import defaultdict
from typing import Any

import gmsh

from .extract import centre, extract
from .script import estimate_cells

AROUND = 24  # elements on a full circle, so that an arc's facets do not count as folds
_NAMELESS = re.compile(r"|Shapes|NONE|SHELL|COMPOUND|FACE|Open CASCADE .*", re.IGNORECASE)


def step(path: str, size: float, max_cells: int) -> dict[str, Any]:
    """The `mesh` in mm of faces that are joined where they touch, or an `estimate` of its cells."""
    model, option = gmsh.model, gmsh.option.setNumber
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    model.occ.importShapes(path, highestDimOnly=False, format="step")
    model.occ.synchronize()
    if volumes := [tag for _, tag in model.getEntities(3)]:
        return {"mesh": extract(model) | {"solid": centre(model, volumes)}}
    faces = model.getEntities(2)
    if not faces:
        raise ValueError("it has no faces")
    # Curves and points of the file are embedded too, so that supports can act on them.
    loose = [
        e for dim in (1, 0) for e in model.getEntities(dim) if not len(model.getAdjacencies(*e)[0])
    ]
    shapes = faces + loose
    names = [model.getEntityName(*shape).rpartition("/")[2].strip() for shape in shapes]
    pieces = model.occ.fragment(shapes, [])[1] if len(shapes) > 1 else [shapes]
    model.occ.synchronize()
    groups: dict[tuple[int, str], list[int]] = defaultdict(list)
    for (dim, _), name, parts in zip(shapes, names, pieces, strict=True):
        if not _NAMELESS.fullmatch(name):
            groups[dim, name] += [tag for _, tag in parts]
    option("Mesh.MeshSizeMax", size)
    option("Mesh.MeshSizeFromPoints", 0)
    option("Mesh.MeshSizeFromCurvature", AROUND)
    if (estimate := estimate_cells(max_cells)) > max_cells:
        return {"estimate": estimate}
    model.mesh.clear()
    model.mesh.generate(2)
    if bare := [
        tag for _, tag in model.getEntities(2) if not len(model.mesh.getElementTypes(2, tag))
    ]:
        raise ValueError(f"its face within {model.getBoundingBox(2, bare[0])} got no elements")
    mesh = extract(model)
    elements = {(dim, tag): blocks for dim, tag, blocks in mesh["entities"]}
    mesh["groups"] = [
        (dim, 0, name, [block for tag in tags for block in elements[dim, tag]])
        for (dim, name), tags in groups.items()
    ]
    return {"mesh": mesh}
