"""The surface that a laminate lies on: one triangle mesh with named regions."""

from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

KINDS = ("point", "curve", "surface")
FOLD_ANGLE = 35.0


@dataclass(frozen=True, eq=False)
class Region:
    """A part of a planform.

    `entities` holds triangle indices (k,) if `dim` is 2, the node pairs (k, 2) of mesh edges if
    it is 1, and nodes (k,) if it is 0. None of them is listed twice.
    """

    dim: int
    entities: NDArray[np.int64]


@dataclass(frozen=True, eq=False, repr=False)
class Planform:
    """A triangle mesh, flat in the x-y plane or a surface in space, held whole by every rank.

    Attributes:
        points: Node coordinates in mm: (n, 2) in the x-y plane, and (n, 3) for any other surface.
        triangles: The nodes (m, 3) of each cell, counter-clockwise as seen from the top.
        regions: Named parts. "all" and "boundary" are always among them; the edges of
            "boundary" run with the material on their left.
        notes: What was mended on the way in.
        fold_angle: Neighbouring triangles that meet at more degrees than this lie on a fold.
    """

    points: NDArray[np.float64]
    triangles: NDArray[np.int64]
    regions: dict[str, Region] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    _block_sides: tuple[float, ...] = ()  # the lengths of a structured mesh's blocks
    fold_angle: float = field(default=FOLD_ANGLE, kw_only=True)

    def __post_init__(self) -> None:
        triangles = np.ascontiguousarray(self.triangles, dtype=np.int64)
        built_in = {
            "all": Region(2, np.arange(len(triangles), dtype=np.int64)),
            "boundary": Region(1, boundary_edges(triangles)),
        }
        object.__setattr__(self, "points", np.ascontiguousarray(self.points, dtype=np.float64))
        object.__setattr__(self, "triangles", triangles)
        object.__setattr__(self, "regions", self.regions | built_in)

    def __repr__(self) -> str:
        return (
            f"Planform({len(self.points)} nodes, {len(self.triangles)} triangles, "
            f"regions {', '.join(self.regions)})"
        )

    @property
    def in_plane(self) -> bool:
        """Whether the mesh lies flat in the x-y plane, with two coordinates."""
        return self.points.shape[1] == 2

    def region(self, name: str | tuple[str, ...]) -> Region:
        """The region of that name, or the union of several of one dimension."""
        if isinstance(name, str):
            if name not in self.regions:
                # Decks do not keep to one letter case.
                if len(alike := [n for n in self.regions if n.lower() == name.lower()]) == 1:
                    return self.regions[alike[0]]
                nearest = get_close_matches(name, self.regions, n=1)
                hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
                raise InputError(f"The mesh has no region '{name}'.{hint} {self._listing()}")
            return self.regions[name]
        parts = [self.region(part) for part in name]
        if len({part.dim for part in parts}) != 1:
            raise InputError(
                f"The regions {list(name)} cannot be joined: list one or more surfaces, or "
                f"curves, or points, but no mixture. {self._listing()}"
            )
        entities = np.concatenate([part.entities for part in parts])
        keys = edge_keys(entities) if parts[0].dim == 1 else entities
        return Region(parts[0].dim, entities[np.unique(keys, return_index=True)[1]])

    def rotated(self, angle: float) -> "Planform":
        """This planform turned counter-clockwise about the z axis by `angle` degrees."""
        c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        turn, count = np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]]), self.points.shape[1]
        return replace(self, points=self.points @ turn[:count, :count])

    def _listing(self) -> str:
        groups = (
            (KINDS[dim], sorted(name for name, r in self.regions.items() if r.dim == dim))
            for dim in (2, 1, 0)
        )
        return " ".join(f"Its {kind}s: {', '.join(names)}." for kind, names in groups if names)


def divisions(side: float, size: float) -> int:
    """The number of elements along a side of a structured block."""
    return max(1, round(side / size))


def fitted_size(planform: Planform, size: float) -> float:
    """The longest element that this `mesh.size` would give, once whole ones fill each block."""
    return max((side / divisions(side, size) for side in planform._block_sides), default=size)


def is_structured(planform: Planform) -> bool:
    """Whether it was meshed in regular blocks."""
    return bool(planform._block_sides)


def areas(corners: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of triangles with these corners in a plane, positive if they run counter-clockwise."""
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2


def coordinate_gradients(corners: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of the three area coordinates of each triangle: (triangles, 3, 2)."""
    inverse = np.linalg.inv((corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1))
    return np.concatenate([-inverse.sum(axis=1, keepdims=True), inverse], axis=1)


def directed_edges(triangles: NDArray[np.int64]) -> NDArray[np.int64]:
    """The node pairs (3 m, 2) of all triangles' sides, in each triangle's own order."""
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def edge_keys(edges: NDArray[np.int64]) -> NDArray[np.int64]:
    """One integer for each node pair, the same in either direction."""
    return (edges.min(axis=1).astype(np.int64) << 32) + edges.max(axis=1)


def boundary_edges(triangles: NDArray[np.int64]) -> NDArray[np.int64]:
    """The sides that belong to one triangle only."""
    edges = directed_edges(triangles)
    _, first, count = np.unique(edge_keys(edges), return_index=True, return_counts=True)
    return edges[first[count == 1]]
