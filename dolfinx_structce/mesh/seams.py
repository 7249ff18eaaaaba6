"""Find where a flat mesh's surfaces meet or overlap without being joined."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import labels
from ..errors import InputError
from ..findings import Code, Finding
from .cells import ROUNDING, Indices, Points, place
from .planform import Planform, directed_edges, edge_keys

SLIT = "slit"  # a curve whose name starts so is a cut that is meant
TOUCHING, NARROW = 1e-3, 1e-2  # gaps, as shares of the edge beside them

JOIN = (
    "join its surfaces: in gmsh with BooleanFragments or by giving them the same lines, and "
    "elsewhere by meshing them together and merging their nodes"
)
OR_NAME = f'If a cut is meant, put its curves in a group or region named "{SLIT}".'


def slit_nodes(planform: Planform) -> NDArray[np.bool_]:
    """Whether each node is on a cut that is meant."""
    meant = np.zeros(len(planform.points), dtype=bool)
    for name, region in planform.regions.items():
        if region.dim == 1 and name.lower().startswith(SLIT):
            meant[region.entities] = True
    return meant


def pieces_of(planform: Planform) -> Indices:
    """For each node, the number of its connected piece of the mesh, from 0."""
    return labels(len(planform.points), *directed_edges(planform.triangles).T)


def check_seams(planform: Planform) -> None:
    """Refuse hanging nodes and overlaps. Warn of other cuts that are not named as slits."""
    points, meant = planform.points, slit_nodes(planform)
    rounding = ROUNDING * np.ptp(points, axis=0).max()
    if len(overlaps := _overlaps(planform, meant, rounding)):
        raise InputError(
            f"The mesh overlaps itself near {place(overlaps[0])} mm: two surfaces cover the same "
            f"area, or meet along a curve without sharing its nodes. To mend it, {JOIN}. Plies "
            "that lie on each other share one surface, and differ in their regions."
        )
    hanging, facing = _nodes_at_edges(planform, meant, rounding)
    if len(hanging):
        raise InputError(
            f"The mesh has {len(hanging)} hanging node(s), one at {place(points[hanging[0]])} mm: "
            "they lie on the side of a cell without being its corners, so the laminate is cut "
            f"there. To mend it, {JOIN}. {OR_NAME}"
        )
    way_out = OR_NAME
    if len(twins := _twins(planform, meant)):
        code = Code.UNMERGED_NODES
        fault = (
            f"has {len(twins)} pair(s) of coincident nodes that are not merged, one at "
            f"{place(points[twins.min()])} mm, so the laminate is cut there"
        )
    elif len(facing):
        code = Code.HAIRLINE_GAP
        fault = f"has a hairline gap at {place(points[facing[0]])} mm, so the laminate is cut there"
    elif not meant.any() and (pieces := pieces_of(planform).max() + 1) > 1:
        code = Code.SEPARATE_PIECES
        fault, way_out = f"is in {pieces} pieces that share no node", ""
    else:
        return
    cure = f"Unless that is meant, {JOIN}. {way_out}".rstrip()
    Finding(code, f"The mesh {fault}.", "mesh", cure).warn()


def _overlaps(planform: Planform, meant: NDArray[np.bool_], rounding: float) -> Points:
    """Places that two cells cover. Any such area reaches a cell on the boundary."""
    triangles = planform.triangles[~meant[planform.triangles].any(axis=1)]
    rim = edge_keys(planform.region("boundary").entities)
    outer = np.isin(edge_keys(directed_edges(triangles)), rim).reshape(-1, 3).any(axis=1)
    corners = planform.points[triangles]
    first, second = near(corners[outer], corners)
    first = np.flatnonzero(outer)[first]
    a, b = corners[first[first != second]], corners[second[first != second]]
    # Two triangles are apart if one of their six sides has the other triangle outside it.
    depth = np.minimum(_depth(a, b), _depth(b, a))
    shortest = np.linalg.norm(a - np.roll(a, 1, axis=1), axis=2).min(axis=1)
    return a[depth > np.minimum(rounding, NARROW * shortest)].mean(axis=1)


def _depth(a: Points, b: Points) -> Points:
    """How far each triangle of `b` reaches in across the sides of its `a`, at the least."""
    sides = np.roll(a, -1, axis=1) - a
    inward = sides[..., ::-1] * [-1, 1] / np.linalg.norm(sides, axis=2, keepdims=True)
    reach = np.einsum("psi,pci->psc", inward, b).max(axis=2) - (inward * a).sum(axis=2)
    return reach.min(axis=1)


def _nodes_at_edges(
    planform: Planform, meant: NDArray[np.bool_], rounding: float
) -> tuple[Indices, Indices]:
    """The boundary nodes that lie within a boundary edge, and those that face one closely."""
    points, rim = planform.points, planform.region("boundary").entities
    rim = rim[~meant[rim].all(axis=1)]
    edge, other = (rim[index] for index in near(points[rim], points[rim]))
    edge, node, other = np.repeat(edge, 2, axis=0), other.ravel(), np.repeat(other, 2, axis=0)
    side, other_side = (points[pair[:, 1]] - points[pair[:, 0]] for pair in (edge, other))
    length, offset = np.linalg.norm(side, axis=1), points[node] - points[edge[:, 0]]
    along = (offset * side).sum(axis=1) / length
    gap = (offset[:, 0] * side[:, 1] - offset[:, 1] * side[:, 0]) / length
    touch = np.minimum(rounding, TOUCHING * length)
    within = np.minimum(along, length - along)
    opposed = (side * other_side).sum(axis=1) < -0.9 * length * np.linalg.norm(other_side, axis=1)
    candidate = opposed & (node[:, None] != edge).all(axis=1) & (gap > -touch)
    hanging = candidate & (gap < touch) & (within > NARROW * length)
    facing = candidate & (gap < NARROW * length) & (within > -touch)
    return np.unique(node[hanging]), np.unique(node[facing])


def near(a: Points, b: Points) -> tuple[Indices, Indices]:
    """The pairs of these two lists of cells or edges whose enclosing balls meet."""
    from scipy.spatial import KDTree

    def by_size(corners: Points) -> list[tuple[Indices, KDTree, float]]:
        """Trees of like sizes, so that a graded mesh does not search with its largest radius."""
        centres = corners.mean(axis=1)
        radii = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1)
        classes = np.floor(np.log2(radii))
        members = (np.flatnonzero(classes == size) for size in np.unique(classes))
        return [(rows, KDTree(centres[rows]), radii[rows].max()) for rows in members]

    found, others = [np.empty((2, 0), dtype=np.int64)], by_size(b)
    for rows, tree, radius in by_size(a):
        for columns, other, reach in others:
            pairs = tree.sparse_distance_matrix(other, radius + reach, output_type="ndarray")
            found.append(np.array([rows[pairs["i"]], columns[pairs["j"]]]))
    first, second = np.hstack(found)
    return first, second


def _twins(planform: Planform, meant: NDArray[np.bool_]) -> Indices:
    from scipy.spatial import KDTree

    points, rim = planform.points, np.unique(planform.region("boundary").entities)
    distance = 1e-7 * np.ptp(points, axis=0).max()
    twins = rim[KDTree(points[rim]).query_pairs(distance, output_type="ndarray")]
    return twins[~meant[twins].any(axis=1)]
