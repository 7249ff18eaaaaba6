"""Where the shells' stresses jump or are singular. The same on every rank."""

import numpy as np

from ...arrays import Array, labels
from ...discretise.layout import Layout
from ...mesh.planform import Region, edge_keys
from ...mesh.smoothing import SIDES

_TURN_OF_FIBRES = np.cos(np.radians(30))  # between neighbours; more is a seam, and no steering


def neighbouring_sides(layout: Layout) -> tuple[Array, Array]:
    """Pairs of sides, as 3 × triangle + opposite corner, that lie on one edge."""
    keys = edge_keys(layout.surface.triangles[:, SIDES].reshape(-1, 2))
    order = np.argsort(keys, kind="stable")
    same = keys[order[1:]] == keys[order[:-1]]
    return order[:-1][same], order[1:][same]


def continues(layout: Layout, sides: Array, others: Array) -> Array:
    """Whether the same laminate runs on across these sides, with no fold, ply drop or seam."""
    surface, zone, a, b = layout.surface, layout.stack.zone, sides // 3, others // 3
    alike = zone[a] == zone[b]
    if surface.in_plane:
        return alike
    turn = fibre_turn(surface.frames[a], surface.frames[b])
    smooth = surface.smoothing.beyond.ravel()[sides] == others
    return alike & smooth & (np.cos(turn) > _TURN_OF_FIBRES)


def fibre_turn(own: Array, other: Array) -> Array:
    """The angle from one cell's 0° direction to another's, once their planes are folded flat."""
    cosines = own[..., :2, :] @ other[..., :2, :].swapaxes(-1, -2)
    return np.arctan2(
        cosines[..., 1, 0] - cosines[..., 0, 1], cosines[..., 0, 0] + cosines[..., 1, 1]
    )


def _held_or_loaded(layout: Layout) -> list[Region]:
    """The regions with reactions, and those with loads along a line or at a point."""
    model, region = layout.model, layout.planform.region
    held = [s for s in model.supports if s.type != "symmetry" or s.motions()]
    loaded = [region(load.region) for load in model.loads if load.region]
    names = [s.region for s in held] + [point.region for point in model.lever]
    return [*map(region, names), *(r for r in loaded if r.dim < 2)]


def fans(layout: Layout) -> Array:
    """Label the corners around a node that no break separates: (triangles, 3).

    Gradients also jump at the front of a pre-crack, and at a line that is held or loaded.
    """
    triangles, planform = layout.surface.triangles, layout.planform
    sides, others = neighbouring_sides(layout)
    if not layout.surface.in_plane:  # at a junction, the order of the sides is no guide
        beyond = layout.surface.smoothing.beyond.ravel()
        sides = np.flatnonzero(beyond >= 0)
        others = beyond[sides]
    joined = continues(layout, sides, others)
    keys = edge_keys(triangles[:, SIDES].reshape(-1, 2))[sides]
    for region in (
        *_held_or_loaded(layout),
        *(planform.region(c.region) for c in layout.model.cracks),
    ):
        if region.dim == 1:
            joined &= ~np.isin(keys, edge_keys(region.entities))
        elif region.dim == 2:
            joined &= np.isin(sides // 3, region.entities) == np.isin(others // 3, region.entities)
    ends = (3 * np.arange(len(triangles))[:, None, None] + SIDES).reshape(-1, 2)
    a, b = ends[sides[joined]], ends[others[joined]]
    b = np.where(triangles.ravel()[a] == triangles.ravel()[b], b, b[:, ::-1])
    return labels(triangles.size, a.ravel(), b.ravel()).reshape(-1, 3)
