"""The part that gmsh's current model draws, apart from any mesh."""

import gmsh
import numpy as np

from .extract import group_name

type Footprint = dict[str, list[float]]

_GAUSS_POINTS = 24
_SAME = 1e-5


def saved(dim: int) -> set[int]:
    """The entities that gmsh would save: once there are physical groups, only their members.

    With no group of surfaces or volumes it would save no part at all, so then all count.
    """
    model = gmsh.model
    if gmsh.option.getNumber("Mesh.SaveAll") or not (
        model.getPhysicalGroups(2) or model.getPhysicalGroups(3)
    ):
        return {tag for _, tag in model.getEntities(dim)}
    groups = model.getPhysicalGroups(dim)
    return {abs(int(tag)) for group in groups for tag in model.getEntitiesForPhysicalGroup(*group)}


def footprint() -> Footprint:
    """Measures of the outline and of each physical group, which inner partitions do not change."""
    model = gmsh.model
    parts = {"its outline": (2, saved(2))}
    for dim, tag in model.getPhysicalGroups():
        members = {abs(int(member)) for member in model.getEntitiesForPhysicalGroup(dim, tag)}
        if dim < 3:
            kind = ("point", "curve", "surface")[dim]
            parts[f"its {kind} '{group_name(model, dim, tag) or tag}'"] = dim, members
    return {name: _measures(*part) for name, part in parts.items()}


def moved(old: Footprint, new: Footprint) -> str | None:
    """The first part that differs, if any does."""
    for name in old | new:
        a, b = old.get(name, []), new.get(name, [])
        if len(a) != len(b) or not np.allclose(a, b, 0, _SAME * np.abs(a).max(initial=0)):
            return name
    return None


def _measures(dim: int, tags: set[int]) -> list[float]:
    """The length, centre and spread of curves, of the edge around surfaces, or of points."""
    model = gmsh.model
    if dim == 2:
        rim = model.getBoundary([(2, tag) for tag in tags], oriented=False)
        dim, tags = 1, {abs(tag) for _, tag in rim}
    nodes, gauss = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    points, weights = [], []
    for tag in tags:
        if model.getType(dim, tag).startswith("Discrete"):
            continue  # a merged mesh has no parametrisation
        if dim == 0:
            points.append(np.reshape(model.getValue(0, tag, []), (1, 3)))
            weights.append(np.ones(1))
            continue
        (low,), (high,) = model.getParametrizationBounds(1, tag)
        at = (low + high + (high - low) * nodes) / 2
        speed = np.linalg.norm(np.reshape(model.getDerivative(1, tag, at), (-1, 3)), axis=1)
        points.append(np.reshape(model.getValue(1, tag, at), (-1, 3)))
        weights.append(speed * gauss * (high - low) / 2)
    if not sum(map(np.sum, weights)):
        return []
    x, w = np.vstack(points), np.concatenate(weights)
    centre = np.average(x, 0, w)
    spread = np.sqrt(np.average((x - centre) ** 2, 0, w))
    return [float(value) for value in (dim * w.sum(), *centre, *spread)]
