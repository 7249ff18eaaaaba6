"""Find where surfaces in space touch, cross or cover each other without being joined."""

from dataclasses import dataclass

import numpy as np

from ..arrays import unit
from ..errors import InputError
from ..findings import Code, Finding
from .cells import ROUNDING, Indices, Points, area_vectors, place
from .planform import Planform, directed_edges, edge_keys
from .seams import JOIN, NARROW, OR_NAME, TOUCHING, near, pieces_of, slit_nodes

SAG = 0.15  # how far a node of a curved surface may be off another mesh of it, in edge lengths
BONDED = 5.0  # mm: parallel surfaces this close are probably the mid-planes of bonded laminates
ABOVE = 0.1  # of the extent: a loose piece this close to another was meant to lie on it
PARALLEL = np.cos(np.radians(15))
SAMPLES = 500

_AS_REGION = (
    "A flange or doubler is not a surface of its own: make its footprint a region of the skin, "
    "give its plies that region, and let a web stand on the skin's nodes."
)


@dataclass(frozen=True)
class _Feet:
    """Points dropped onto the planes of triangles near them, one row for each such pair."""

    point: Indices
    cell: Indices
    height: Points
    inside: Points  # the distance within the nearest side; negative outside


class _Surface:
    def __init__(self, planform: Planform) -> None:
        self.points, self.triangles = points, triangles = planform.points, planform.triangles
        self.corners = points[triangles]
        self.normals = unit(area_vectors(points, triangles))
        self.extent = np.ptp(points, axis=0).max()
        self.meant = slit_nodes(planform)
        self.rim = planform.region("boundary").entities
        edges = directed_edges(triangles)
        self.piece = pieces_of(planform)
        lengths = np.linalg.norm(points[edges[:, 1]] - points[edges[:, 0]], axis=1)
        self.size = lengths.reshape(-1, 3).max(axis=1)
        self.shortest = np.full(len(points), np.inf)
        np.minimum.at(self.shortest, edges.ravel(), lengths.repeat(2))
        on_rim = np.isin(edge_keys(edges), edge_keys(self.rim)).reshape(-1, 3).any(axis=1)
        self.outer = np.flatnonzero(on_rim & ~self.meant[triangles].any(axis=1))

    def feet(self, points: Points, reach: Points) -> _Feet:
        offsets = reach[:, None, None] * np.array([[1.0, 0, 0], [-1, 0, 0]])
        point, cell = near(points[:, None] + offsets, self.corners)
        return _Feet(point, cell, *self._locate(points[point], cell))

    def _locate(self, points: Points, cell: Indices) -> tuple[Points, Points]:
        corners, normals = self.corners[cell], self.normals[cell]
        inward = unit(np.cross(normals[:, None], np.roll(corners, -1, axis=1) - corners))
        offsets = points[:, None] - corners
        return (offsets[:, 0] * normals).sum(axis=1), (offsets * inward).sum(axis=2).min(axis=1)

    def covers(self, cells: Indices, reach: Points) -> tuple[Points, Points, np.ndarray]:
        """Where these cells face a parallel cell, the gaps, and whether it is another piece."""
        centres = self.corners[cells].mean(axis=1)
        feet = self.feet(centres, reach)
        own, gap = cells[feet.point], np.abs(feet.height)
        found = (own != feet.cell) & (feet.inside > -1e-9 * self.extent) & (gap < reach[feet.point])
        found &= np.abs((self.normals[own] * self.normals[feet.cell]).sum(axis=1)) > PARALLEL
        piece = self.piece[self.triangles[:, 0]]
        return centres[feet.point[found]], gap[found], (piece[own] != piece[feet.cell])[found]

    def crossings(self) -> Points:
        """Where an edge of the boundary passes through a cell."""
        rim = self.rim[~self.meant[self.rim].any(axis=1)]
        edge, cell = near(self.points[rim], self.corners)
        start, end = self.points[rim[edge].T]
        low, high = self._locate(start, cell)[0], self._locate(end, cell)[0]
        clear = np.minimum(np.abs(low), np.abs(high)) > NARROW * np.linalg.norm(end - start, axis=1)
        through = clear & (low * high < 0)
        share = low[through] / (low - high)[through]
        at = start[through] + share[:, None] * (end - start)[through]
        return at[self._locate(at, cell[through])[1] > -1e-9 * self.extent]

    def contacts(self) -> tuple[Indices, Indices, Indices]:
        """Boundary nodes that end on a cell, that have a twin there, and that are near a cell."""
        nodes = np.unique(self.rim)
        nodes = nodes[~self.meant[nodes]]
        feet = self.feet(self.points[nodes], SAG * self.shortest[nodes])
        node, corners = nodes[feet.point], self.triangles[feet.cell]
        length = np.minimum(self.shortest[node], self.size[feet.cell])
        touch = np.minimum(ROUNDING * self.extent, TOUCHING * length)
        distances = np.linalg.norm(self.points[corners] - self.points[node, None], axis=2)
        nearest = corners[np.arange(len(node)), distances.argmin(axis=1)]
        close = (np.abs(feet.height) < SAG * length) & (feet.inside > -NARROW * length)
        close &= (nearest != node) & (self.meant[corners].sum(axis=1) < 2) & ~self.meant[nearest]
        twin = close & (distances.min(axis=1) < NARROW * length) & np.isin(nearest, nodes)
        on = np.abs(feet.height) < touch
        loose = self.piece[node] != self.piece[nearest]
        ends_on = close & ~twin & np.where(on, feet.inside > -touch, loose)
        return np.unique(node[ends_on]), np.unique(node[twin]), np.unique(node[close])


def check_spatial_seams(planform: Planform) -> None:
    """Refuse surfaces that end on, cross or lie on others without a bond. Warn of other cuts."""
    surface = _Surface(planform)
    points, outer = planform.points, surface.outer
    shortest = surface.shortest[planform.triangles[outer]].min(axis=1)
    places, _, _ = surface.covers(outer, NARROW * shortest)
    if len(places):
        raise InputError(
            f"The mesh overlaps itself near {place(places[0])} mm: two surfaces cover the same "
            f"area. To mend it, {JOIN}. {_AS_REGION}"
        )
    some = outer[:: len(outer) // SAMPLES + 1]
    several = surface.piece.max() > 0
    bonded = min(BONDED, ABOVE / 2 * surface.extent)
    reach = ABOVE * surface.extent if several else bonded
    places, gaps, loose = surface.covers(some, np.full(len(some), reach))
    if loose.any():
        at = np.where(loose, gaps, np.inf).argmin()
        raise InputError(
            f"The mesh has a surface that lies {gaps[at]:.3g} mm off another near "
            f"{place(places[at])} mm, and nothing joins them. {_AS_REGION}"
        )
    hanging, twins, close = surface.contacts()
    if len(hanging):
        raise InputError(
            f"The mesh has {len(hanging)} hanging node(s), one at {place(points[hanging[0]])} mm: "
            "a surface ends on another there without sharing its nodes, so nothing joins them. "
            f"To mend it, {JOIN}. {OR_NAME}"
        )
    if len(crossings := surface.crossings()):
        raise InputError(
            f"The mesh passes through itself at {place(crossings[0])} mm, where its surfaces "
            f"share no nodes. To mend it, {JOIN}."
        )
    cure = f"{JOIN}. {OR_NAME}"
    if len(twins):
        code = Code.UNMERGED_NODES
        fault = (
            f"has {len(twins)} coincident nodes that are not merged, one at "
            f"{place(points[twins[0]])} mm, so the laminate is cut there"
        )
    elif (gaps < bonded).any():
        code = Code.UNJOINED_SURFACES
        fault = (
            f"has two surfaces only {gaps.min():.3g} mm apart near {place(places[gaps.argmin()])} "
            "mm, which are neither bonded nor in contact"
        )
        cure = f"model them as one. {_AS_REGION}"
    elif len(close):
        code = Code.HAIRLINE_GAP
        fault = f"has a hairline gap at {place(points[close[0]])} mm, so the laminate is cut there"
    elif several and not surface.meant.any():
        code = Code.SEPARATE_PIECES
        smallest = surface.piece == np.bincount(surface.piece).argmin()
        fault = (
            f"is in {surface.piece.max() + 1} pieces that share no node, one of them at "
            f"{place(points[smallest][0])} mm"
        )
        cure = f"{JOIN}. {_AS_REGION}"
    else:
        return
    Finding(code, f"The mesh {fault}.", "mesh", f"Unless that is meant, {cure}").warn()
