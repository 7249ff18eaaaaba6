"""The cells in which no shell's interlaminar stresses can be judged against a strength.

At a front, a fold, a ply drop, a support or a concentrated load, they are singular or follow how
the load is brought in. What a mesh gives there follows its size.
"""

import numpy as np

from ...arrays import Array
from ...discretise.entity_sets import EntitySet, entity_set
from ...discretise.layout import Layout
from ...elements.pairs import INTACT, WEIGHT
from ...mesh.smoothing import SIDES
from ...model.conditions import Support
from ...system.system import System
from .breaks import continues, neighbouring_sides

# Rings of cells, and a distance in thicknesses of the laminate. The shear beside a line that is
# held or loaded is finite, and often the largest, so less is left out there.
_AT_A_SINGULARITY, _AT_A_LINE = (2, 1.0), (1, 0.5)
_LEANING = 0.1  # of a held direction towards the normal


class Disturbed:
    """Gives a mask on the planform's triangles, the same on every rank.

    Attributes:
        held: Which of this rank's cells bear the unknown reaction of a support over their area.
    """

    def __init__(self, system: System) -> None:
        self._system, layout = system, system.layout
        triangles = layout.surface.triangles
        singular, lines = np.zeros((2, len(layout.surface.points)), dtype=bool)
        sides, others = neighbouring_sides(layout)
        broken = sides[~continues(layout, sides, others)]
        singular[triangles[:, SIDES].reshape(-1, 2)[broken]] = True
        model, sheets, region_of = layout.model, system.sheets, layout.planform.region
        regions = [region_of(point.region) for point in model.lever]
        regions += [
            r for load in model.loads if load.region and (r := region_of(load.region)).dim < 2
        ]
        self.held = np.zeros(len(sheets.cells), dtype=bool)
        for index, support in enumerate(model.supports):
            region = region_of(support.region)
            where = entity_set(layout, f"supports.{index}", support.region, support.layer)
            bears = _holds_normal(layout, support, where)
            if region.dim == 2 and bears:
                layers = where.shares[layout.stack.zone[sheets.triangle], sheets.layer] > 0
                self.held |= layers & np.isin(sheets.triangle, region.entities)
            if region.dim != 1 or bears or not _acts_evenly(layout, support):
                regions.append(region)
        for region in regions:
            nodes = region.entities
            if region.dim == 2:
                nodes = np.intersect1d(triangles[nodes], np.delete(triangles, nodes, axis=0))
            (lines if region.dim else singular)[nodes] = True
        self._always = _near(layout, singular, *_AT_A_SINGULARITY)
        self._always |= _near(layout, lines, *_AT_A_LINE)

    def now(self) -> Array:
        """With the fronts of the committed damage. Collective."""
        return self._always | _near(self._system.layout, _fronts(self._system), *_AT_A_SINGULARITY)


def _holds_normal(layout: Layout, support: Support, where: EntitySet) -> bool:
    axes = [component for component in support.motions() if component < 3]
    leaning = np.abs(layout.surface.frames[where.triangles, 2][:, axes]).max(initial=0.0)
    return support.type == "simply_supported" or bool(leaning > _LEANING)


def _acts_evenly(layout: Layout, support: Support) -> bool:
    """Whether it holds the whole thickness alike. A pin holds only the middle shells."""
    turns = support.type == "symmetry" or any(component > 2 for component in support.motions())
    return layout.stack.layers == 1 or (support.layer == "all" and turns)


def _fronts(system: System) -> Array:
    """The nodes at which an interface has both some damage and some strength left."""
    interfaces, surface = system.interfaces, system.layout.surface
    chosen = np.flatnonzero(interfaces.pairs["base"] != INTACT)
    which, rows = interfaces.rule_rows(chosen)
    damage = interfaces.points["damage"][interfaces.points_of(chosen)]
    lost, left = np.zeros(len(interfaces.all), bool), np.ones(len(interfaces.all), bool)
    lost[chosen], left[chosen] = (
        np.bincount(which, share * interfaces.rules[rows, WEIGHT], len(chosen)) != 0
        for share in (damage, 1 - damage)
    )
    marked = np.zeros((2, len(system.layout.stack.boundaries), len(surface.points)), dtype=bool)
    for nodes, pairs in zip(marked, (lost, left), strict=True):
        nodes[interfaces.boundary[pairs, None], surface.triangles[interfaces.triangle[pairs]]] = 1
    return system.sheets.total(marked).all(axis=0).any(axis=0)


def _near(layout: Layout, nodes: Array, rings: int, thicknesses: float) -> Array:
    """The triangles within some rings of the masked nodes, or within a distance along the edges."""
    triangles, reach = layout.surface.triangles, thicknesses * layout.stack.laminate.thickness
    points, distance, fresh = layout.surface.points, np.where(nodes, 0.0, np.inf), nodes
    # Every rank does this for the whole planform, so only the triangles near the nodes are visited.
    while fresh.any():
        ends = triangles[_touching(triangles, fresh)][:, SIDES].reshape(-1, 2)
        start, end = ends.ravel(), ends[:, ::-1].ravel()
        start, end, before = start[fresh[start]], end[fresh[start]], distance.copy()
        lengths = np.linalg.norm(points[end] - points[start], axis=1)
        np.minimum.at(distance, end, distance[start] + lengths)
        fresh = (distance < before) & (distance < reach)
    ringed = nodes.copy()
    for _ in range(rings - 1):
        ringed[triangles[_touching(triangles, ringed)]] = True
    return _touching(triangles, ringed) | (sum(distance.take(triangles.T)) / 3 < (1 - 1e-9) * reach)


def _touching(triangles: Array, nodes: Array) -> Array:
    a, b, c = nodes.take(triangles).T
    return a | b | c
