"""How the arms' stiffness across a front scales the elements that it needs.

A bond's zone lengths are means over all directions. For a beam on a cohesive foundation, the zone
across a front goes as D^¼. But the triangles follow it less well, the stiffer the arms are in twist
and along the front, and the size that gives the same error is measured to go as D^½.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Array
from ..mesh.planform import boundary_edges, directed_edges, edge_keys, is_structured
from .bonds import Bond
from .layout import Layout

# The `bending` from which a straight front takes the full size: where its cells lie in a row and
# fail all at once, and where they are irregular. See docs/how-to/choose-a-mesh.md.
_STIFF_IN_ROWS, _STIFF = 1.8, 1.25
_EVEN = 0.02  # the scatter of the heights of a row's cells
_QUARTER = 2 / np.pi  # how far the normals of a quarter circle align, which counts as round
_ONE_ROW = 2.0  # zone lengths; a bond that is no deeper has no growth to saw-tooth


class _Edges(NamedTuple):
    """Each edge's length, the angle from the 0° direction to its normal, and its cell's height."""

    lengths: Array
    angles: Array
    heights: Array


_ROUND = _Edges(np.ones(36), np.linspace(0, np.pi, 36, endpoint=False), np.ones(36))


class Softness(NamedTuple):
    """Factors of at most 1, each for the bond's worst front.

    Attributes:
        bending: The root of the arms' stiffness across the front, over its mean in all directions.
        size: On the largest size. It is `bending` for a round front, and less for a straight one.
    """

    bending: float = 1.0
    size: float = 1.0


_FOUND: WeakKeyDictionary[Layout, dict[tuple[int, int], Softness]] = WeakKeyDictionary()


def softness(layout: Layout) -> dict[tuple[int, int], Softness]:
    """Of each bond that can fail, by its zone and boundary."""
    if layout in _FOUND:
        return _FOUND[layout]
    found, pried = _FOUND.setdefault(layout, {}), pried_edges(layout)
    fronts: dict[tuple[int, int], list[_Edges]] = {}
    for bond in layout.bonds:
        if bond.law is None:
            continue
        if (span := (bond.lower, bond.upper)) not in fronts:
            fronts[span] = _fronts(layout, bond, pried)
        factors = [Softness(), *(_softness(layout, bond, front) for front in fronts[span])]
        found[bond.zone, bond.boundary] = Softness(*map(min, zip(*factors, strict=True)))
    return found


def bonded(layout: Layout, bond: Bond) -> Array:
    """The mask of the triangles over which the bond's interface could still come apart."""
    zones = [j.zone for j in layout.bonds if j.law and j.lower <= bond.boundary < j.upper]
    return np.isin(layout.stack.zone, zones) & ~layout.cracked(bond, anywhere=True)


def pried_edges(layout: Layout) -> list[Array]:
    """The curves along which a support or a load may lift one layer off the others."""
    first = 2 if layout.planform.in_plane else 0  # of the components that may pry
    names = [
        support.region
        for support in layout.model.supports
        if support.layer != "all" and any((support.u, support.v, support.w)[first:])
    ]
    for load in layout.model.loads:
        force = load.force or load.line_force
        if load.region is not None and load.layer != "all" and force and any(force[first:]):
            names.append(load.region)
    return [region.entities for region in map(layout.planform.region, names) if region.dim == 1]


def _fronts(layout: Layout, bond: Bond, pried: list[Array]) -> list[_Edges]:
    """Those of the interface's pre-cracks. With none, where the plies end or are pried."""
    triangles, ahead = layout.planform.triangles, bonded(layout, bond)
    cracks = [crack for crack in layout.model.cracks if crack.interface in layout.marks(bond)]
    behind = [layout.planform.region(crack.region).entities for crack in cracks] or [~ahead]
    lines = [boundary_edges(triangles[each]) for each in behind]
    lines += [] if layout.model.cracks else pried
    if not any(map(len, lines)):
        return []
    keys, corners = edge_keys(directed_edges(triangles[ahead])), layout.surface.corners[ahead]
    sides = (np.roll(corners, -1, axis=1) - corners).reshape(-1, 2)
    areas, fronts = layout.area[ahead].repeat(3), []
    for edges in lines:
        if (on := np.isin(keys, edge_keys(edges))).any():
            x, y = sides[on].T
            fronts.append(_Edges(np.hypot(x, y), np.arctan2(x, -y), 2 * areas[on] / np.hypot(x, y)))
    return fronts


def _softness(layout: Layout, bond: Bond, front: _Edges) -> Softness:
    stack, zone = layout.stack, bond.zone
    group = next(group for group in stack.touching(zone) if bond.upper in group)
    arms = []
    for arm in range(group[0], bond.upper), range(bond.upper, group[-1] + 1):
        middle = np.average(stack.centres[zone, arm], weights=stack.thickness[zone, arm])
        arms.append(stack.section(zone, arm, middle)[3:6, 3:6])
    mean, across = (sum(1 / _stiffness(D, each) for D in arms) for each in (_ROUND, front))
    bending = round(float(mean / across) ** 0.5, 2)  # so that it is the same on each finer mesh
    depth = layout.area[stack.zone == zone].sum() / front.lengths.sum()
    if depth < _ONE_ROW * min(bond.zone_lengths):
        return Softness(bending, bending)
    aligned = float(abs(np.average(np.exp(2j * front.angles), weights=front.lengths)))
    straight = round(max(0.0, (aligned - _QUARTER) / (1 - _QUARTER)), 1)
    stiff = _STIFF_IN_ROWS if _in_rows(layout, front) else _STIFF
    return Softness(bending, bending / stiff**straight)


def _in_rows(layout: Layout, front: _Edges) -> bool:
    """Refinement breaks rows up. A mesh from a file shows them by its cells' heights."""
    even = front.heights.std() < _EVEN * front.heights.mean()
    return not layout.model.adapt and (is_structured(layout.planform) or bool(even))


def _stiffness(D: Array, front: _Edges) -> float:
    """In bending across a front: between a plate's and, as at a free edge, a beam's."""
    lengths, angles, _ = front
    c, s = np.cos(angles), np.sin(angles)
    curvature, moment = (np.column_stack([c**2, s**2, twist * c * s]) for twist in (2, 1))
    of_plate = (curvature @ D * curvature).sum(axis=1)
    of_beam = 1 / (moment @ np.linalg.inv(D) * moment).sum(axis=1)
    return float(np.average(np.sqrt(of_plate * of_beam), weights=lengths))
