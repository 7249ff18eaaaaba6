"""Read a user's mesh, or run and mesh their script."""

import math
from typing import Any

import gmsh
import numpy as np

from .extract import corners, extract

UNSET_SIZE = 1e22  # gmsh's default for Mesh.MeshSizeMax


def msh(path: str, version_2: bool) -> dict[str, Any]:
    """The mesh in a file whose header has been checked."""
    gmsh.option.setNumber("Mesh.PartitionConvertMsh2", 0)  # it would renumber the entities
    gmsh.merge(path)
    mesh = extract(gmsh.model)
    if version_2 and mesh["groups"]:
        # Here each element names its own group, but gmsh hands that group to the element's
        # whole entity. Reading the groups as if they were the entities keeps them apart.
        gmsh.clear()
        gmsh.option.setNumber("Mesh.SwitchElementTags", 1)
        gmsh.merge(path)
        present = set(gmsh.model.getEntities())
        mesh["groups"] = [
            (dim, tag, name, corners(gmsh.model, dim, tag) if (dim, tag) in present else elements)
            for dim, tag, name, elements in mesh["groups"]
        ]
    return mesh


def geo(path: str, size: float | None, max_cells: int) -> dict[str, Any]:
    """The script's mesh, or `{"estimate": cells}` if that would be far too large."""
    model, option = gmsh.model, gmsh.option
    if size is not None:
        gmsh.parser.setNumber("size", [size])
    gmsh.parser.parse(path)  # unlike open and merge, this does not go on to run path.opt
    model.occ.synchronize()
    model.geo.synchronize()
    surfaces = model.getEntities(2)
    imported = any(model.getType(*surface) == "Discrete surface" for surface in surfaces)
    meshed = len(model.mesh.getElementTypes(2)) > 0
    if not surfaces or imported or (meshed and size is None):
        return extract(model)

    factor = option.getNumber("Mesh.MeshSizeFactor")
    if size is not None:
        for name in ("Mesh.MeshSizeMin", "Mesh.MeshSizeMax"):
            option.setNumber(name, min(option.getNumber(name), size / factor))
    model.mesh.clear()
    estimate = _estimate_cells(factor * _coarsest_size(), max_cells)
    if estimate > max_cells:
        return {"estimate": estimate}
    model.mesh.generate(2)
    return extract(model) | {"solid": len(model.getEntities(3)) > 0}


def _coarsest_size() -> float:
    """An upper bound of the element size, from the options and the sizes at the corners."""
    option = gmsh.option.getNumber
    size = option("Mesh.MeshSizeMax")
    if option("Mesh.MeshSizeFromPoints") and option("Mesh.MeshSizeExtendFromBoundary"):
        ends = gmsh.model.getBoundary(gmsh.model.getEntities(2), combined=False, recursive=True)
        at_ends = gmsh.model.mesh.getSizes(ends)
        if len(at_ends) and min(at_ends) > 0:
            size = min(size, max(at_ends))
    return max(size, option("Mesh.MeshSizeMin"))


def _estimate_cells(size: float, max_cells: int) -> float:
    box = np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3))
    extent = np.sort(box[1] - box[0])
    area = extent[1] * extent[2]
    cell = math.sqrt(3) / 4 * size**2
    if area > max_cells * cell:  # a frame or a slanted strip fills little of its box
        area = _area(extent[2] / 100)
    return area / cell if cell else math.inf


def _area(size: float) -> float:
    """The surfaces' area, from a trial mesh of that element size."""
    trial = {"Mesh.MeshSizeMin": size, "Mesh.MeshSizeMax": size, "Mesh.MeshSizeFactor": 1}
    before = {name: gmsh.option.getNumber(name) for name in trial}
    for name, value in trial.items():
        gmsh.option.setNumber(name, value)
    mesh = gmsh.model.mesh
    mesh.generate(2)
    area = sum(np.abs(mesh.getElementQualities(t, "volume")).sum() for t in mesh.getElements(2)[1])
    mesh.clear()
    for name, value in before.items():
        gmsh.option.setNumber(name, value)
    return float(area)
