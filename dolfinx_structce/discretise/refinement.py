"""The meshes of `mesh.adapt`: where they must be fine, and how they grade."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..mesh.bisection import edges_to_split
from ..mesh.planform import is_structured
from ..mesh.refined import RefinedMesh
from .arm_stiffness import bonded
from .coarse_mesh import edges_between
from .eased_slip import suits_eased_slip
from .element_size import resolved_lengths
from .fine_size import FEW_LAYERS, fine_sizes
from .lay_out import lay_out
from .layout import Layout

# The size that cells gain with their distance from the fine ones. A free arm bends or buckles, and
# needs more cells than the bonded laminate.
_GRADING_IF_BONDED, _GRADING = 1.2, 0.6
_FIRST_BAND = 1.5  # fine cells ahead of a pre-crack
_CELLS_IN_DEPTH = 7  # from a front to the middle of its film, for a buckling load within about 2 %
_SIZES_AN_OCTAVE = 8
AS_COSTLY = 4  # cells with a linear membrane, for one with a quadratic one
_HALVED = 0.75  # of the longest cell: one split, which gives the dofs of a quadratic membrane


class Seeds(NamedTuple):
    """Points around which cells are to be no longer than `size`.

    That holds out to `band` on the masked triangles `ahead`, where a crack could run.
    """

    points: Array
    size: float
    band: float
    ahead: Array


def unrefined(layout: Layout) -> RefinedMesh:
    """The mesh of a layout, before any round."""
    normals = np.array(layout.surface.normals)
    return RefinedMesh(layout.planform, normals, np.arange(len(normals)))


def laid_out(layout: Layout, mesh: RefinedMesh) -> Layout:
    """The model of a layout on a finer mesh. A run cannot change its membrane on the way."""
    return _with_membrane(layout, mesh, "quadratic" if layout.degree == 2 else "linear")


def cheapest_start(layout: Layout, mesh: RefinedMesh) -> tuple[Layout, RefinedMesh]:
    """This mesh, unless it pays to split its largest cells so that a linear membrane will do."""
    membrane = layout.options.membrane
    if not membrane and layout.degree == 2 and (size := layout.locking_size):
        if eased := suits_eased_slip(layout):
            size = max(size, _HALVED * layout.lengths.to_integrate.max())
        everywhere = np.ones(len(mesh.origin), dtype=bool)
        seeds = [Seeds(np.zeros((1, 3)), size, np.inf, everywhere)]
        most = AS_COSTLY * len(everywhere)
        if len((split := refined(mesh, seeds, ~everywhere, most)).origin) <= most:
            mesh, membrane = split, "linear" if eased else None
    return _with_membrane(layout, mesh, membrane), mesh


def _with_membrane(layout: Layout, mesh: RefinedMesh, membrane: str | None) -> Layout:
    options = layout.options.model_copy(update={"membrane": membrane})
    return lay_out(replace(layout.model, planform=mesh.planform), options, layout.stored)


def seeds_at_fronts(layout: Layout) -> list[Seeds]:
    """Along the front of each pre-crack.

    The first rows of a structured mesh fail all at once and decide the peak, so they are finer.
    """
    seeds, triangles = [], layout.planform.triangles
    in_rows = is_structured(layout.planform) and layout.stack.layers <= FEW_LAYERS
    for bond, size in zip(layout.bonds, fine_sizes(layout), strict=True):
        if bond.law is None or not (cracked := layout.cracked(bond, anywhere=True)).any():
            continue
        ahead = (layout.stack.zone == bond.zone) & ~cracked
        if len(edges := edges_between(triangles[cracked], triangles[ahead])):
            start, end = layout.surface.points[edges.T]
            count = int(np.linalg.norm(end - start, axis=1).max() / size) + 2
            points = np.linspace(start, end, count).reshape(-1, 3)
            seeds.append(Seeds(points, size, _FIRST_BAND * size, bonded(layout, bond)))
            if in_rows:
                seeds.append(seeds[-1]._replace(size=size / 2**0.5))
    return seeds


def seeds_in_films(layout: Layout) -> list[Seeds]:
    """Over each pre-crack, whose arms may buckle at finite rotations."""
    from scipy.spatial import KDTree

    seeds, triangles, x = [], layout.planform.triangles, layout.surface.points
    for crack in layout.model.cracks if layout.options.geometry == "nonlinear" else ():
        inside = np.isin(np.arange(len(triangles)), layout.planform.region(crack.region).entities)
        if len(edges := edges_between(triangles[inside], triangles[~inside])):
            front = x[edges].mean(axis=1)
            depth = KDTree(front).query(x[triangles[inside]].reshape(-1, 3))[0].max()
            seeds.append(Seeds(front, depth / _CELLS_IN_DEPTH, np.inf, inside))
    return seeds


def seeds_by_size(points: Array, sizes: Array, bands: float, ahead: Array) -> list[Seeds]:
    """Group points whose sizes are nearly alike. `bands` is in multiples of a size."""
    kind = np.floor(_SIZES_AN_OCTAVE * np.log2(sizes))
    least = {k: float(sizes[kind == k].min()) for k in np.unique(kind)}
    return [Seeds(points[kind == k], size, bands * size, ahead) for k, size in least.items()]


def refined(mesh: RefinedMesh, seeds: Sequence[Seeds], kept: Array, most: float) -> RefinedMesh:
    """Split a mesh until it suits the seeds, or has over `most` triangles.

    The masked triangles `kept` stay as they are.
    """
    from scipy.spatial import KDTree

    mesh, trees = mesh.marked(), [KDTree(seed.points) for seed in seeds]
    while len(mesh.origin) <= most:
        points = np.pad(mesh.planform.points, ((0, 0), (0, 3 - mesh.planform.points.shape[1])))
        corners = points[mesh.planform.triangles]
        lengths, centres = resolved_lengths(corners), corners.mean(axis=1)
        too_long = np.zeros(len(lengths), dtype=bool)
        for tree, seed in zip(trees, seeds, strict=True):
            cells = np.flatnonzero(~too_long & (lengths > seed.size))
            beyond = tree.query(centres[cells])[0] - lengths[cells] / 2
            gain = np.where(
                seed.ahead[mesh.origin[cells]],
                _GRADING_IF_BONDED * (beyond - seed.band),
                _GRADING * beyond,
            )
            too_long[cells] = lengths[cells] > seed.size + gain.clip(0)
        edges = edges_to_split(mesh.planform, too_long, kept[mesh.origin])
        if not len(edges):
            break
        mesh = mesh.split(edges)
    return mesh
