"""Copy the mesh out of gmsh's current model, without changing the model."""

from collections.abc import Collection, Container
from typing import Any

import numpy as np
from numpy.typing import NDArray

type Elements = list[NDArray[np.int64]]


def extract(model: Any, without: Container[int] = ()) -> dict[str, Any]:
    """The arguments of a `RawMesh`, from `gmsh.model` less the surfaces with those tags."""
    tags, coordinates, _ = model.mesh.getNodes()
    by_entity = {
        (dim, tag): corners(model, dim, tag)
        for dim, tag in model.getEntities()
        if dim < 2 or (dim == 2 and tag not in without)
    }
    groups = []
    grouped = set()
    for dim, tag in model.getPhysicalGroups():
        if dim < 3:
            members = [(dim, int(e)) for e in model.getEntitiesForPhysicalGroup(dim, tag)]
            elements = [block for member in members for block in by_entity.get(member, [])]
            groups.append((dim, tag, group_name(model, dim, tag), elements))
            grouped.update(members)
    return {
        "node_tags": np.array(tags, dtype=np.int64),
        "coordinates": np.array(coordinates, dtype=np.float64).reshape(-1, 3),
        "cells": [block for (dim, _), blocks in by_entity.items() if dim == 2 for block in blocks],
        "groups": groups,
        "entities": [(*e, blocks) for e, blocks in by_entity.items() if e not in grouped],
        "high_order": any(
            model.mesh.getElementProperties(kind)[2] > 1 for kind in model.mesh.getElementTypes(2)
        ),
        "solid": _solid_node(model),
    }


def _solid_node(model: Any) -> tuple[float, ...]:
    blocks = model.mesh.getElements(3)[2]
    return tuple(model.mesh.getNode(blocks[0][0])[0].tolist()) if len(blocks) else ()


def centre(model: Any, volumes: Collection[int]) -> tuple[float, ...]:
    """The middle of the first of these volumes, if there are any."""
    if not volumes:
        return ()
    return tuple(np.reshape(model.getBoundingBox(3, min(volumes)), (2, 3)).mean(axis=0).tolist())


def corners(model: Any, dim: int, tag: int) -> Elements:
    """The corner nodes of an entity's elements: one array for each type of element."""
    kinds, _, nodes = model.mesh.getElements(dim, tag)
    blocks = []
    for kind, listed in zip(kinds, nodes, strict=True):
        *_, count, _, corner_count = model.mesh.getElementProperties(kind)
        blocks.append(np.array(listed, dtype=np.int64).reshape(-1, count)[:, :corner_count])
    return blocks


def group_name(model: Any, dim: int, tag: int) -> str:
    """A physical group's name, or "" if it has none."""
    try:
        return str(model.getPhysicalName(dim, tag))
    except UnicodeDecodeError as error:
        return decoded(error)


def decoded(error: UnicodeDecodeError) -> str:
    """The text that was not UTF-8, read as Windows writes Latin-1."""
    return error.object.decode("cp1252", errors="replace")
