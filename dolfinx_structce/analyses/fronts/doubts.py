"""Warnings about the most loaded places on the fronts."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ...checks.unequal_arms import LEAST_MODE_I, unequal_arms, warn_of_mix
from ...discretise.bonds import Bond
from ...discretise.fronts import ARMS_AVERAGED, Front
from ...discretise.layout import Layout
from ...findings import Code, Finding
from ...mesh.cells import place

_TOLERATED = 0.1  # of the largest G / Gc, which is 5 % of a linear onset
# A node's force and an edge's mean smooth G with a variance of 1/6 + 1/4 of an edge squared. That
# lowers a peak by half the variance times its curvature.
_SMOOTHING = (1 / 6 + 1 / 4) / 2
_RESOLVING, _ADVISED = 0.75, 0.5  # the length of edges at a free edge, over the arm's thickness

type Ranked = tuple[float, Finding]
"""What G / Gc may be at a place, and the finding."""


def warn_of_doubts(
    layout: Layout, bonds: list[Bond], fronts: list[Front], table: dict[str, Array]
) -> None:
    """Judge a `ReleaseRates.table`: whether the mesh hides a higher peak, and the mode mix."""
    ratio, G = table["G_over_Gc"], table["GI"] + table["GII"] + table["GIII"]
    doubts = []
    for number, front in enumerate(fronts, 1):
        own = table["front"] == number
        doubts += [*_at_free_edges(layout, front, ratio[own]), _blunted(front, ratio[own], G[own])]
    most, finding = max(doubts, key=lambda doubt: round(doubt[0] / ratio.max(), 6))
    if most > (1 + _TOLERATED) * ratio.max():
        finding.at("mesh.size").warn()
    worst = int(ratio.round(12).argmax())
    bond = bonds[np.concatenate([front.bond for front in fronts])[worst]]
    if table["GI"][worst] > LEAST_MODE_I * G[worst] and (arms := unequal_arms(layout, bond)):
        warn_of_mix(layout, bond, arms, "opens")


def _blunted(front: Front, ratio: Array, G: Array) -> Ranked:
    """The highest peak that the length of the edges may have cut off."""
    lost = -_SMOOTHING * np.diff(np.pad(G, 1, "wrap" if front.closed else "edge"), 2)
    if not front.closed:
        lost[[0, -1]] *= 2  # G may still be rising at an end
    lost /= np.where(G > 0, G, 1.0)
    edge = int((ratio * (1 + lost)).round(12).argmax())
    return ratio[edge] * (1 + lost[edge]), Finding(
        Code.COARSE_FRONT,
        f"G peaks within few elements at {place(front.x[edge].mean(axis=0))} on interface "
        f"{front.interface}, so it may be {lost[edge]:.0%} too low there, or more, and the onset "
        "too high.",
        cure=f"Use elements of {front.lengths[edge] / 2:.2g} mm there",
    )


def _at_free_edges(layout: Layout, front: Front, ratio: Array) -> Iterator[Ranked]:
    """For each end that no support holds along a line.

    A peak there is about as narrow as the thinner arm is thick. A longer edge spreads it, and shows
    only a rise that is smaller in proportion.
    """
    regions = (layout.planform.region(support.region) for support in layout.model.supports)
    held = [region.entities for region in regions if region.dim == 1]
    arm = front.window / ARMS_AVERAGED
    for end, step in () if front.closed else ((0, 1), (-1, -1)):
        if any(front.nodes[end, end] in nodes for nodes in held):
            continue
        lengths, inwards = front.lengths[::step], ratio[::step]
        if len(ratio) < 3 and lengths[0] > front.window:
            most, what = 2 * inwards[0], "has too few elements to show whether G peaks at"
        else:
            near = min(2 + int((np.cumsum(lengths) < front.window).sum()), len(ratio) // 2)
            coarseness = lengths[:near] / arm
            hidden = -np.diff(inwards[: near + 1]) * coarseness * (coarseness > _RESOLVING)
            most = (inwards[:near] + hidden).max(initial=0.0)
            what = "has elements too long for the peak of G near"
        yield (
            most,
            Finding(
                Code.COARSE_FRONT,
                f"the front on interface {front.interface} {what} the free edge at "
                f"{place(front.x[end, end])}, so the onset may be far too high.",
                cure="Use elements of "
                f"{_ADVISED * arm:.2g} mm within {2 * front.window:.2g} mm of there",
            ),
        )
