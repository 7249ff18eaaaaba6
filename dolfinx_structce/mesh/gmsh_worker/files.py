"""Read a user's mesh."""

from typing import Any

import gmsh

from .extract import corners, extract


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
