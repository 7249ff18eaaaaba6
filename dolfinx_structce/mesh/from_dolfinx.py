"""Gather a distributed 2D DOLFINx mesh and its tags."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..parallel import collective
from .cells import Indices
from .raw import RawMesh

type Names = Mapping[Any, Any]


def gather_mesh(mesh: Any, tags: list[Any], names: Names) -> RawMesh:
    """The whole mesh on every rank, numbered by position and so alike on any partition."""
    topology, comm = mesh.topology, mesh.comm
    if topology.dim != 2:
        raise InputError(
            f"A planform needs a mesh of triangles or quadrilaterals, not {topology.cell_name()}."
        )
    with collective(comm):
        if any(t.topology is not topology._cpp_object and t.topology is not topology for t in tags):
            raise InputError("The tags belong to another mesh. Pass those of this one.")
    geometry = mesh.geometry
    local = np.arange(len(geometry.x), dtype=np.int32)
    node_ids = geometry.index_map().local_to_global(local)
    owned = geometry.index_map().size_local
    coordinates = np.concatenate(comm.allgather(geometry.x[:owned])).astype(np.float64)
    source = np.concatenate(comm.allgather(np.array(geometry.input_global_indices[:owned])))
    order = np.lexsort((source, coordinates[:, 1], coordinates[:, 0]))
    numbers = np.argsort(order)

    def corners(dim: int, entities: Any) -> Indices:
        nodes = numbers[node_ids[_corner_nodes(mesh, dim, entities)]]
        return np.concatenate(comm.allgather(nodes))

    cells = corners(2, np.arange(topology.index_map(2).size_local, dtype=np.int32))
    tagged: dict[tuple[int, int], Indices] = {}
    for marks in tags:
        # Ghosts count too: an entity may be marked only on a rank that does not own it.
        elements = corners(marks.dim, marks.indices)
        values = np.concatenate(comm.allgather(np.array(marks.values)))
        tagged |= {(marks.dim, int(v)): elements[values == v] for v in np.unique(values)}
    groups = [(*key, name, [tagged[key]]) for key, name in _labels(names, list(tagged))]
    return RawMesh(
        node_tags=np.arange(len(order)),
        coordinates=coordinates[order],
        cells=[cells],
        groups=groups,
        high_order=geometry.dofmaps[0].shape[1] > cells.shape[1],
    )


def _corner_nodes(mesh: Any, dim: int, entities: Any) -> Indices:
    """The local geometry nodes at the entities' corners, in order around a cell."""
    from dolfinx.mesh import entities_to_geometry

    mesh.topology.create_entities(dim)
    mesh.topology.create_connectivity(dim, 2)
    mesh.topology.create_connectivity(2, dim)
    nodes = entities_to_geometry(mesh, dim, np.asarray(entities, dtype=np.int32))
    quads = dim == 2 and mesh.topology.cell_name() == "quadrilateral"
    columns = [0, 1, 3, 2] if quads else list(range(dim + 1))
    return nodes[:, columns] if len(nodes) else np.empty((0, len(columns)), dtype=np.int64)


def _labels(names: Names, keys: list[tuple[int, int]]) -> list[tuple[tuple[int, int], str]]:
    """Each (dimension, value) with each of its names, or with "" if it has none."""
    labels = []
    for name, group in names.items():
        if not isinstance(name, str):
            name, group = group, name
        if isinstance(group, int | np.integer):
            matches = [key for key in keys if key[1] == group]
        else:
            matches = [key for key in keys if key == tuple(group)]
            if not matches and hasattr(group, "dim"):
                continue  # DOLFINx lists all of a file's groups, whichever tags are passed here
        if not matches:
            raise InputError(
                f"names: '{name}' stands for {group}, which the tags do not hold. "
                f"They hold these (dimension, value) pairs: {keys}."
            )
        labels += [(key, name) for key in matches]
    named = {key for key, _ in labels}
    return labels + [(key, "") for key in keys if key not in named]
