"""The length to which `mesh.adapt` refines the cells where a joint is to fail."""

import numpy as np

from ..arrays import Array
from ..planform.planform import boundary_edges, directed_edges, edge_keys
from .coarse_mesh import largest_size
from .joints import Joint
from .layout import Layout

# Of the largest advisable size, for a peak within 1 % and growth within 3 %. Measured by
# benchmarks/adaptive and benchmarks/element_size.py.
_FINE, _FINE_IN_STACKS, FEW_LAYERS = 0.5, 0.75, 4
_SOFTNESS_POWER = 0.5  # a fit to arms of 90°, ±60° and ±45° plies

type Front = tuple[Array, Array]
"""Each edge's length, and the angle from the 0° direction to its normal."""

_ROUND: Front = np.ones(36), np.linspace(0, np.pi, 36, endpoint=False)


def fine_sizes(layout: Layout) -> Array:
    """For each joint. It is infinite for one that cannot fail.

    Between unmarked plies it is no less than at the marks. The free edges of thin outer plies pass
    their strength long before they come apart, and would else call for the finest cells of all.
    """
    sizes, marked = np.full(len(layout.joints), np.inf), np.zeros(len(layout.joints), dtype=bool)
    fronts: dict[int, list[Front]] = {}
    for index, joint in enumerate(layout.joints):
        if joint.law is None:
            continue
        sizes[index] = layout.model.fine_size or _suitable_size(layout, joint)
        if layout.marks(joint) and not layout.model.fine_size:
            if joint.boundary not in fronts:
                fronts[joint.boundary] = _fronts(layout, joint)
            sizes[index] *= _for_soft_arms(layout, joint, fronts[joint.boundary])
            marked[index] = True
    return sizes.clip(min(sizes[marked], default=0.0))


def bonded(layout: Layout, joint: Joint) -> Array:
    """The mask of the triangles over which the joint's interface could still come apart."""
    zones = [j.zone for j in layout.joints if j.law and j.lower <= joint.boundary < j.upper]
    return np.isin(layout.stack.zone, zones) & ~layout.cracked(joint, anywhere=True)


def _suitable_size(layout: Layout, joint: Joint) -> float:
    """The error of a stack falls faster with the size, so it needs less margin."""
    layers = np.count_nonzero(layout.stack.thickness[joint.zone])
    share = float(np.clip(_FINE * (layers / FEW_LAYERS) ** 0.2, _FINE, _FINE_IN_STACKS))
    return share * largest_size(layout, joint)


def _fronts(layout: Layout, joint: Joint) -> list[Front]:
    """Those of the interface's pre-cracks. With none, a front will start where the plies end."""
    triangles, ahead = layout.planform.triangles, bonded(layout, joint)
    cracks = [crack for crack in layout.model.cracks if crack.interface in layout.marks(joint)]
    behind = [layout.planform.region(crack.region).entities for crack in cracks] or [~ahead]
    keys, corners = edge_keys(directed_edges(triangles[ahead])), layout.surface.corners[ahead]
    sides = (np.roll(corners, -1, axis=1) - corners).reshape(-1, 2)
    along = (sides[np.isin(keys, edge_keys(boundary_edges(triangles[each])))].T for each in behind)
    return [(np.hypot(x, y), np.arctan2(x, -y)) for x, y in along if len(x)]


def _for_soft_arms(layout: Layout, joint: Joint, fronts: list[Front]) -> float:
    """The factor on the size, where a front runs in a direction in which its arms bend easily.

    A joint's zone lengths are means over all directions. They hold for a round front, but across
    the fibres the zone is much shorter.
    """
    stack, zone = layout.stack, joint.zone
    group = next(group for group in stack.touching(zone) if joint.upper in group)
    arms = []
    for arm in range(group[0], joint.upper), range(joint.upper, group[-1] + 1):
        middle = np.average(stack.centres[zone, arm], weights=stack.thickness[zone, arm])
        arms.append(stack.section(zone, arm, middle)[3:6, 3:6])
    compliances = [sum(1 / _stiffness(D, front) for D in arms) for front in (_ROUND, *fronts)]
    share = compliances[0] / max(compliances)
    return round(float(share**_SOFTNESS_POWER), 2)  # so that it is the same on each finer mesh


def _stiffness(D: Array, front: Front) -> float:
    """In bending across a front: between a plate's and, as at a free edge, a beam's."""
    lengths, angles = front
    c, s = np.cos(angles), np.sin(angles)
    curvature, moment = (np.column_stack([c**2, s**2, twist * c * s]) for twist in (2, 1))
    of_plate = (curvature @ D * curvature).sum(axis=1)
    of_beam = 1 / (moment @ np.linalg.inv(D) * moment).sum(axis=1)
    return float(np.average(np.sqrt(of_plate * of_beam), weights=lengths))
