"""Stand the stringers' webs and crowns on a meshed skin, and name their regions."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..cells import canonical
from ..outlines import Segment
from ..planform import Planform, Region, boundary_edges, directed_edges, divisions
from ..selection import TOLERANCE, edges_on
from ..size import EQUILATERAL, GROWTH, check_cell_count
from .developed import Meshing
from .stringers import Section


def junctions(flat: Planform, section: Section, length: float) -> list[Array]:
    """The developed skin's nodes under each web, along x."""
    found = []
    for y in section.feet:
        line = edges_on(Segment(0, y, length, y), flat.points, directed_edges(flat.triangles))
        if np.ptp(flat.points[line.entities, 0], axis=1).sum() < length * (1 - TOLERANCE):
            raise InputError(
                f"mesh.holes: a hole cuts the skin under the web of mesh.part.{section.key}, at "
                f"y = {y:.6g} mm; move the hole or the stringer"
            )
        nodes = np.unique(line.entities)
        found.append(nodes[np.argsort(flat.points[nodes, 0])])
    return found


def with_walls(
    skin: Planform, sections: Sequence[Section], feet: Sequence[list[Array]], meshing: Meshing
) -> Planform:
    """The skin in space with the stringers, which share its nodes `feet`."""
    # A stringer's walls unfold to one rectangle in x and s, with their folds at these levels of s.
    levels = [
        np.cumsum([0, *np.linalg.norm(np.diff(section.corners, axis=0), axis=1)])
        for section in sections
    ]
    rows = [[skin.points[nodes, 0] for nodes in lines] for lines in feet]
    points, triangles = [skin.points], [skin.triangles]
    named: dict[str, list[Region]] = defaultdict(list)
    meshes = _unfolded(rows, levels, meshing)
    for k, (section, folds, (xs, cells)) in enumerate(zip(sections, levels, meshes, strict=True)):
        x, s = xs.T
        cells, node = canonical(xs, cells), np.full(len(xs), -1)
        on_first, on_last = (np.abs(s - level) < 1e-9 * folds[-1] for level in folds[[0, -1]])
        for shared, on in zip(feet[k], (on_first, on_last), strict=False):
            node[np.flatnonzero(on)[np.argsort(x[on])]] = shared
        new = node < 0
        node[new] = sum(map(len, points)) + np.arange(new.sum())
        across = [np.interp(s, folds, coordinate) for coordinate in section.corners.T]
        points.append(np.column_stack([x, *across])[new])
        indices = sum(map(len, triangles)) + np.arange(len(cells))
        triangles.append(node[cells])

        name, edges = f"stringer_{k + 1}", boundary_edges(cells)
        in_crown = np.searchsorted(folds, s[cells].mean(axis=1)) == 2
        sides = (f"{name}_{side}_flange" for side in section.flanges)
        flanges = [skin.regions[side] for side in sides if side in skin.regions]
        parts = {
            (name, "stringers"): [*flanges, Region(2, indices)],
            (f"{name}_flanges", "flanges"): flanges,
            (f"{name}_webs", "webs"): [Region(2, indices[~in_crown])],
        }
        if in_crown.any():
            parts[f"{name}_crown", "crowns"] = [Region(2, indices[in_crown])]
        else:
            parts[f"{name}_tip", "tips"] = [Region(1, node[edges[on_last[edges].all(axis=1)]])]
        for end, at in (("left", x.min()), ("right", x.max())):
            on_end = np.abs(x - at) < 1e-9 * np.ptp(x)
            named[end].append(Region(1, node[edges[on_end[edges].all(axis=1)]]))
        for labels, regions in parts.items():
            for label in labels if regions else ():
                named[label] += regions

    for end in ("left", "right"):
        if end in skin.regions:
            named[end].insert(0, skin.regions[end])
            named[f"skin_{end}"].append(skin.regions[end])
    meshing.refuse_names(list(named))
    joined = {
        name: Region(parts[0].dim, np.concatenate([part.entities for part in parts]))
        for name, parts in named.items()
    }
    return replace(
        skin,
        points=np.vstack(points),
        triangles=np.vstack(triangles),
        regions=skin.regions | joined,
        fold_angle=min(skin.fold_angle, *(0.8 * section.fold for section in sections)),
    )


def _unfolded(
    rows: Sequence[list[Array]], levels: Sequence[Array], meshing: Meshing
) -> list[tuple[Array, Array]]:
    """Each stringer's nodes (x, s) and triangles. `rows` holds the x of its feet's nodes."""
    size, width = meshing.size, sum(folds[-1] for folds in levels)
    if meshing.structured:
        check_cell_count(2 * len(rows[0][0]) * width / size)
        return [_grid(xs[0], folds, size) for xs, folds in zip(rows, levels, strict=True)]
    check_cell_count(np.ptp(rows[0][0]) * width / (EQUILATERAL * size**2))
    answer = meshing.run("walls", rows=rows, levels=levels, size=size, growth=GROWTH)
    return list(answer["meshes"])


def _grid(xs: Array, folds: Array, size: float) -> tuple[Array, Array]:
    """Rows of cells between the folds, with diagonals that alternate like a checkerboard."""
    rows = [np.linspace(a, b, divisions(b - a, size) + 1)[1:] for a, b in pairwise(folds)]
    grid = np.stack(np.meshgrid(xs, np.concatenate([[0.0], *rows])), axis=-1)
    j, i = np.indices(np.array(grid.shape[:2]) - 1).reshape(2, -1)
    quads = (j * len(xs) + i)[:, None] + [0, 1, len(xs) + 1, len(xs)]
    quads = np.where((i + j)[:, None] % 2, np.roll(quads, 1, axis=1), quads)
    return grid.reshape(-1, 2), quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
