"""Regions from shapes: the cells, edges or node of a planform that lie on one."""

import math
from collections.abc import Mapping
from dataclasses import astuple, replace

import numpy as np

from ..errors import InputError
from ..findings import Code, Finding
from .cells import Indices, Points, place
from .outlines import Chord, Locus, Segment
from .planform import Planform, Region, directed_edges, edge_keys
from .shapes import Box, Line, Point, Shape

TOLERANCE = 1e-6  # positions closer than this share of the planform's extent are the same


def nodes_on(outline: Locus, points: Points) -> np.ndarray:
    """Whether each point is on or within the outline."""
    return outline.distance(points) <= TOLERANCE * np.ptp(points, axis=0).max()


def edges_on(outline: Locus, points: Points, edges: Indices) -> Region:
    """Those of `edges` that have both ends on the outline, each once."""
    edges = edges[nodes_on(outline, points)[edges].all(axis=1)]
    return Region(1, edges[np.unique(edge_keys(edges), return_index=True)[1]])


def select(planform: Planform, name: str, outline: Locus, conforming: bool) -> Region:
    """The region on an outline. Unless the mesh is `conforming` to it, cells go by their centre."""
    points, triangles = planform.points, planform.triangles
    if outline.dim == 0:
        nearest = outline.distance(points).argmin()
        if nodes_on(outline, points)[nearest]:
            return Region(0, np.array([nearest], dtype=np.int64))
        fault = f"no node of the mesh; the nearest is at {place(points[nearest])}"
    elif outline.dim == 1:
        if len((edges := edges_on(outline, points, directed_edges(triangles))).entities):
            return edges
        fault = "no edge of the mesh"
    else:
        # Outlines are convex, so a cell is within one if its corners are.
        within = nodes_on(outline, points)[triangles].all(axis=1)
        if not conforming:
            within |= outline.distance(points[triangles].mean(axis=1)) == 0
        if within.any():
            return Region(2, np.flatnonzero(within))
        fault = "no cell of the mesh"
    raise InputError(
        f"mesh.regions.{name}: the shape covers {fault}. The mesh reaches from "
        f"{place(points.min(axis=0))} to {place(points.max(axis=0))} mm."
    )


def with_regions(planform: Planform, shapes: Mapping[str, Shape], level: float = 0.0) -> Planform:
    """Add regions to a planform that was meshed without regard to their shapes.

    To shapes with three coordinates, a flat planform lies at z = `level`.
    """
    points = planform.points
    bounds = np.array([points.min(axis=0), points.max(axis=0)])
    regions, notes = dict(planform.regions), list(planform.notes)
    for name, shape in shapes.items():
        if name in regions:
            raise InputError(f"mesh.regions.{name}: the mesh has such a region; use another name")
        mesh = planform
        if planform.in_plane and shape.has_z:
            mesh = replace(planform, points=np.column_stack([points, np.full(len(points), level)]))
        outline = shape.outline(bounds) if mesh.in_plane else _in_space(name, shape)
        region = _less_than_cells(mesh, outline) if isinstance(shape, Box) else None
        regions[name] = region = region or select(mesh, name, outline, conforming=False)
        if doubt := _misfit(mesh, outline, region):
            cure = "Draw it in the mesh to have it exact."
            finding = Finding(Code.REGION_MISFIT, f"{doubt}.", cure=cure).at(f"mesh.regions.{name}")
            notes.append(finding.message)
            finding.warn()
    return replace(planform, regions=regions, notes=tuple(notes))


def _in_space(name: str, shape: Shape) -> Locus:
    if locus := shape.in_space():
        return locus
    if isinstance(shape, Line | Point):
        cure = f"give the {shape.shape} three coordinates"
    else:
        cure = f"use a box, or draw the {shape.shape} in the mesh and name it there"
    raise InputError(f"mesh.regions.{name}: the mesh does not lie flat in the x-y plane; {cure}")


def _less_than_cells(planform: Planform, box: Locus) -> Region | None:
    """The edges or else the nodes in a box that holds no whole cell."""
    within = nodes_on(box, planform.points)
    if not within.any() or within[planform.triangles].all(axis=1).any():
        return None
    edges = edges_on(box, planform.points, directed_edges(planform.triangles))
    return edges if len(edges.entities) else Region(0, np.flatnonzero(within))


def _misfit(planform: Planform, outline: Locus, region: Region) -> str | None:
    """How the region departs from its outline, if it visibly does."""
    points = planform.points
    if region.dim == 2 and not nodes_on(outline, points)[planform.triangles[region.entities]].all():
        return "the shape cuts through cells, so those whose centre it covers were taken"
    if isinstance(outline, Segment | Chord):
        covered = np.linalg.norm(np.diff(points[region.entities], axis=1), axis=2).sum()
        length = math.dist(*np.reshape(astuple(outline), (2, -1)))
        if covered < 0.999 * length:
            return f"the mesh has edges along only {covered:.4g} of the line's {length:.4g} mm"
    return None
