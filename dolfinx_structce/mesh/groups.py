"""Physical groups and elementary entities as regions, each under a name of its own."""

from collections.abc import Container

import numpy as np

from ..findings import Code, Finding
from .cells import Indices, triangulate
from .planform import KINDS, Planform, Region, directed_edges, edge_keys
from .raw import Elements, RawMesh


def named_regions(
    raw: RawMesh, tags: Indices, bare: Planform, notes: list[str]
) -> dict[str, Region]:
    """The regions of `raw` on `bare`, whose nodes had the sorted `tags`.

    Of groups that share a name, the highest dimension keeps it and the others have their kind
    appended ("tip_curve"). A group or entity without a name is called by kind and tag
    ("curve_7"); the entity becomes "curve_entity_7" if a group already has that name.
    """
    locate = _Locator(tags, bare)
    merged: dict[tuple[int, str], Elements] = {}
    for dim, tag, name, elements in sorted(raw.groups, key=lambda g: (not g[2], -g[0], g[1])):
        merged.setdefault((dim, name or f"{KINDS[dim]}_{tag}"), []).extend(elements)
    if unnamed := [f"{KINDS[dim]}_{tag}" for dim, tag, name, _ in raw.groups if not name]:
        notes.append(f"Named the groups that had only a number: {some(unnamed)}.")

    regions = dict(bare.regions)
    taken = {name for _, name in merged}
    for (dim, name), elements in merged.items():
        region = locate(dim, elements)
        if region is None:
            _note(
                Finding(
                    Code.GROUP_LEFT_OUT,
                    f"The mesh's {KINDS[dim]} group '{name}' was left out: it does not lie "
                    "wholly on the cells.",
                    place=name,
                    cure="In gmsh, embed it in its surface, or use BooleanFragments.",
                ),
                notes,
            )
        elif name not in regions:
            regions[name] = region
        elif name not in bare.regions or not _same(region, regions[name]):
            other = _free(f"{name}_{KINDS[dim]}", taken | set(regions))
            regions[other] = region
            message = f"The mesh's {KINDS[dim]} group '{name}' is called '{other}' here, because"
            if name in bare.regions:
                whole = "mesh" if name == "all" else "boundary"
                _note(
                    Finding(
                        Code.GROUP_RENAMED,
                        f"{message} '{name}' always means the whole {whole}.",
                        place=other,
                    ),
                    notes,
                )
            else:
                notes.append(f"{message} a {KINDS[regions[name].dim]} has the same name.")

    surfaces = [r.entities for n, r in regions.items() if r.dim == 2 and n != "all"]
    cover = np.bincount(np.concatenate([bare.regions["all"].entities, *surfaces])) - 1
    if shared := np.count_nonzero(cover > 1):
        notes.append(f"{shared} triangle(s) are in several groups, and stay in each.")
    if surfaces and "all" not in taken and (loose := np.count_nonzero(cover == 0)):
        notes.append(f"{loose} triangle(s) are in no group, and are part of the laminate too.")

    added = []
    for dim, tag, elements in raw.entities:
        if region := locate(dim, elements):
            name = f"{KINDS[dim]}_{tag}"
            added.append(_free(f"{KINDS[dim]}_entity_{tag}", regions) if name in regions else name)
            regions[added[-1]] = region
    if added:
        notes.append(f"Named the elementary entities that are in no group: {some(added[::-1])}.")
    return regions


class _Locator:
    """Finds elements, given by their source's node tags, on a planform."""

    def __init__(self, tags: Indices, planform: Planform) -> None:
        self.tags, self.planform = tags, planform
        self.edges = np.unique(edge_keys(directed_edges(planform.triangles)))
        keys = self._cell_keys(planform.triangles)
        self.rows = np.argsort(keys)
        self.cells = keys[self.rows]

    def __call__(self, dim: int, elements: Elements) -> Region | None:
        """Their region, or None if there are none or some are off the mesh."""
        blocks = [block for block in elements if len(block)]
        if not blocks or not all(_within(block, self.tags) for block in blocks):
            return None
        blocks = [np.searchsorted(self.tags, block) for block in blocks]
        if dim == 0:
            return Region(0, np.unique(np.concatenate(blocks)))
        if dim == 1:
            edges = np.concatenate(blocks)
            keys, first = np.unique(edge_keys(edges), return_index=True)
            return Region(1, edges[first]) if _within(keys, self.edges) else None
        points = self.planform.points
        triangles = np.concatenate([triangulate(points, block) for block in blocks])
        keys = self._cell_keys(triangles)
        if not _within(keys, self.cells):
            return None
        return Region(2, np.unique(self.rows[np.searchsorted(self.cells, keys)]))

    def _cell_keys(self, triangles: Indices) -> Indices:
        nodes = np.sort(triangles, axis=1)
        return (np.searchsorted(self.edges, edge_keys(nodes[:, :2])) << 32) + nodes[:, 2]


def _within(values: Indices, ordered: Indices) -> bool:
    return np.array_equal(ordered.take(np.searchsorted(ordered, values), mode="clip"), values)


def _same(a: Region, b: Region) -> bool:
    if a.dim == b.dim == 1:
        return np.array_equal(edge_keys(a.entities), edge_keys(b.entities))
    return a.dim == b.dim and np.array_equal(a.entities, b.entities)


def _free(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def some(names: list[str]) -> str:
    """The first few names, as messages list them."""
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")


def _note(finding: Finding, notes: list[str]) -> None:
    """Warn, and keep the text with the planform."""
    notes.append(finding.message)
    finding.warn()
