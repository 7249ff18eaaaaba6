"""Are the elements short enough across the fronts?"""

import math

import numpy as np

from ..arrays import Array
from ..findings import Code, Finding
from ..mesh.planform import boundary_edges, edge_keys, fitted_size
from .arm_stiffness import Softness, pried_edges, softness
from .bonds import Bond
from .element_size import dyads
from .layout import Layout

type Judged = list[tuple[float, Bond]]

# Measured by benchmarks/element_size.py; see docs/how-to/choose-a-mesh.md.
LARGEST_SIZE_IN_ZONES = {"enhanced": 2.1, "original": 1.0}
LARGEST_TURN = 0.3  # radians within one cell, at which a peel force is about 6 % high
FAR_TOO_LONG = 1.5  # times the largest size, where growth is some 20 % off
NOTABLE_SHARE = 0.05  # of a front or a path
_MARGIN = 0.95  # a mesher fits whole elements to a side, so they can exceed the size asked for


def largest_size(layout: Layout, bond: Bond, soft: Softness | None = None) -> float:
    """The element length beyond which the load in growth on this bond is over about 6 % off.

    Thin layers bend within the cohesive zone, so a stack of more than four needs finer cells.
    The power is a fit to stacks of up to 24. A bond far stiffer than the plies that it spans
    narrows the peak of its traction; that power is a fit up to 25 times. At finite rotations,
    a film must not turn far within the cell at which it leaves its base. Arms that are soft
    across the front need finer cells for both.
    """
    soft = soft or softness(layout).get((bond.zone, bond.boundary), Softness())
    layers = int(np.count_nonzero(layout.stack.thickness[bond.zone]))
    zones = LARGEST_SIZE_IN_ZONES[layout.options.formulation] * min(1.0, (4 / layers) ** 0.4)
    if layout.stiffness == "layers":
        plies = layout.stack.compliance(bond.zone, "E33", [bond.lower, bond.upper])
        zones *= float(np.clip(bond.Kn * plies / 3, 1, 8)) ** -0.12
    largest = zones * min(bond.zone_lengths) * soft.size
    if layout.options.geometry == "nonlinear" and (law := bond.law) is not None:
        curvature = 48**0.5 * law.GIc / (law.tauI * bond.zone_lengths[0] ** 2)  # √(2 GIc Σ 1/D)
        largest = min(largest, soft.bending * LARGEST_TURN / curvature)
    return largest


def lengths_at_start(layout: Layout) -> Judged:
    """The length across the front where growth starts, for each bond on which it can."""
    judged = []
    for bond in layout.bonds:
        if bond.law is None:
            continue
        if not layout.model.cracks:
            judged.append((_finest(layout, bond), bond))
        elif (sums := _at_front(layout, bond)).any():
            judged.append((typical_length(sums), bond))
    return judged


def tally(lengths: Array, weights: Array, largest: float) -> Array:
    """What `typical_length` needs of these elements, as sums that add up over ranks."""
    far = weights * (lengths > FAR_TOO_LONG * largest)
    return np.array([weights.sum(), weights @ lengths, far.sum(), far @ lengths])


def typical_length(sums: Array) -> float:
    """The mean length; or that of the elements far too long, which many fine ones would hide."""
    whole, of_whole, far, of_far = sums
    return float(of_far / far if far > NOTABLE_SHARE * whole else of_whole / whole)


def warn_of_worst(layout: Layout, judged: Judged) -> bool:
    """Warn if any of these lengths is too large for its bond."""
    ratios = [length / largest_size(layout, bond) for length, bond in judged]
    if max(ratios, default=0) <= 1:
        return False
    length, bond = judged[int(np.argmax(ratios))]
    Finding(
        Code.COARSE_COHESIVE_ZONE,
        f"mesh.size: elements of {length:.3g} mm across the front are too coarse for interface "
        f"{layout.stack.boundaries[bond.boundary].name}, whose cohesive zone is about "
        f"{min(bond.zone_lengths):.2g} mm long; expect high, saw-toothed loads.",
        place="mesh.size",
        cure=f"Use {_advice(layout, bond):g} mm or less where the crack runs",
    ).warn()
    return True


def _advice(layout: Layout, bond: Bond) -> float:
    """A `mesh.size` of two digits, whose elements would pass."""
    largest = largest_size(layout, bond)
    digit = 10.0 ** (math.floor(math.log10(_MARGIN * largest)) - 1)
    digits = math.floor(_MARGIN * largest / digit)
    while fitted_size(layout.planform, digits * digit) > largest:
        digits -= 1
    return digits * digit


def _at_front(layout: Layout, bond: Bond) -> Array:
    """The tally of the bond's cells that touch a pre-crack, each by its share of the front."""
    triangles, cracked = layout.planform.triangles, layout.cracked(bond, anywhere=True)
    ahead = np.flatnonzero((layout.stack.zone == bond.zone) & ~cracked)
    normals = _normals_at_nodes(layout, edges_between(triangles[cracked], triangles[ahead]))
    ahead = ahead[normals.any(axis=(1, 2))[triangles[ahead]].any(axis=1)]
    lengths = layout.lengths.across(ahead, normals[triangles[ahead]].sum(axis=1))
    return tally(lengths, layout.area[ahead] / lengths, largest_size(layout, bond))


def _finest(layout: Layout, bond: Bond) -> float:
    """The least length across a front that has yet to form.

    Such a front is taken to follow the nearest ply drop, or line along which layers are pried.
    """
    from scipy.spatial import KDTree

    planform, cells = layout.planform, layout.triangles(bond)
    inside = layout.stack.zone == bond.zone
    drops = edges_between(planform.triangles[inside], planform.triangles[~inside])
    edges = np.vstack([drops, *pried_edges(layout)])
    if not len(edges):
        return float(layout.lengths.short[cells].min())
    centres = planform.points[planform.triangles[cells]].mean(axis=1)
    nearest = KDTree(planform.points[edges].mean(axis=1)).query(centres)[1]
    return float(layout.lengths.across(cells, _normals(layout, edges)[nearest]).min())


def edges_between(these: Array, those: Array) -> Array:
    """The edges that two sets of triangles share."""
    edges = boundary_edges(these)
    return edges[np.isin(edge_keys(edges), edge_keys(boundary_edges(those)))]


def _normals(layout: Layout, edges: Array) -> Array:
    """n ⊗ n of each edge, for both directions across it, times its length."""
    start, end = layout.surface.points[edges.T]
    return (np.eye(3) - dyads(end - start)) * np.linalg.norm(end - start, axis=1)[:, None, None]


def _normals_at_nodes(layout: Layout, edges: Array) -> Array:
    normals = np.zeros((len(layout.planform.points), 3, 3))
    np.add.at(normals, edges, _normals(layout, edges)[:, None])
    return normals
