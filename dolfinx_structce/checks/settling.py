"""Tell a ply drop from a lap joint or a gap, which settling would turn into another part."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..discretise.stack import Stack
from ..discretise.surface import Surface
from ..elements.polynomials import EDGES
from ..findings import Code, Finding
from ..mesh.cells import place
from ..mesh.planform import edge_keys
from ..model.model import Model

_RAMP = 20  # length over height of the ramp that covers a ply drop
_SPACER = 5  # an adhesive or a core is at least this much softer than the plies on both sides
_TALL = 1.0  # mm
_MOST_RAYS = 400


def warn_if_settling_is_doubtful(model: Model, surface: Surface, stack: Stack) -> None:
    """Warn, unless the laminate says whether it settles."""
    if model.laminate.settle is not None or len(stack.faces) == 1:
        return
    sides, kinds = _Sides(model, surface), np.unique(stack.kind)
    doubts = (doubt for kind in kinds for doubt in _doubts(model, stack, sides, stack.kind == kind))
    for ply, sinks, triangle, reason in doubts:
        Finding(
            Code.JOGGLED_PLY,
            f"laminate.settle: ply {ply + 1} is joggled by {sinks:.3g} mm near "
            f"{place(surface.centre(triangle))}, "
            f"{reason}.",
            place="laminate.settle",
            cure="Set laminate.settle = false if the plies keep their heights, as in a lap "
            "joint or over a gap, or laminate.settle = true if they follow those that end",
        ).warn()
        return


def _doubts(
    model: Model, stack: Stack, sides: "_Sides", among: Array
) -> Iterator[tuple[int, float, int, str]]:
    """A ply, how far it steps, a triangle where it has sunk, and why that is no ply drop."""
    plies, has_ply = model.laminate.plies, stack.has_ply
    thickness = np.array([ply.thickness for ply in plies])
    modulus = np.array([max(ply.material.E11, ply.material.E22) for ply in plies])
    sublaminate = np.searchsorted(list(model.laminate.interfaces), np.arange(len(plies)), "right")
    whole = has_ply[among].all(axis=0)
    flat = int(whole.argmax())
    for k, ply in enumerate(plies):
        outwards = 1 if k > flat else -1
        if k == flat or ply.region == plies[k - outwards].region:
            continue
        beneath = np.arange(flat, k, outwards)
        level = (has_ply[:, beneath] @ thickness[beneath]).round(9)
        level = np.where(has_ply[:, k] & among, level, np.nan)[stack.zone]
        rim = np.flatnonzero(level[sides.triangle] < level[sides.neighbour])
        low, high = sides.triangle[rim], sides.neighbour[rim]
        zones, sinks = (
            np.column_stack([stack.zone[low], stack.zone[high]]),
            level[high] - level[low],
        )
        widths = sides.widths(rim)
        for zone, other in np.unique(zones, axis=0):
            here = np.flatnonzero((zones == (zone, other)).all(axis=1))
            at = here[widths[here].argmin()]
            ended = beneath[has_ply[other, beneath] & ~has_ply[zone, beneath]]
            left = np.flatnonzero(has_ply[zone])
            apart = not np.isin(sublaminate[ended], sublaminate[left]).any()
            if not whole.any():
                reason = "where it overhangs the plies below it"
            elif widths[at] < (np.inf if apart else 2 * _RAMP * sinks[at]):
                reason = f"to close a gap {widths[at]:.3g} mm wide"
            elif _SPACER * modulus[ended].max() < modulus[[flat, k]].min():
                reason = "to close the gap where a soft layer ends"
            elif sinks[at] > max(_TALL, thickness[left].sum()):
                reason = "which is more than the part is thick there"
            else:
                continue
            yield k, sinks[at], low[at], reason


class _Sides:
    """The sides of every triangle. On the outline or a fold, a triangle is its own neighbour."""

    def __init__(self, model: Model, surface: Surface) -> None:
        planform = model.planform
        nodes = planform.triangles[:, EDGES].reshape(-1, 2)
        keys = edge_keys(nodes)
        self.triangle = np.arange(len(nodes)) // 3
        self.neighbour, order = self.triangle.copy(), np.argsort(keys)
        shared = np.flatnonzero(np.diff(keys[order]) == 0)
        a, b = order[shared], order[shared + 1]
        self.neighbour[a], self.neighbour[b] = b // 3, a // 3
        if not surface.in_plane:
            beyond = surface.smoothing.beyond.ravel()
            self.neighbour = np.where(beyond < 0, self.triangle, beyond // 3)

        start, end = surface.points[nodes].transpose(1, 0, 2)
        self._middle, self._half = (start + end) / 2, np.linalg.norm(end - start, axis=1) / 2
        self._along = (end - start) / (2 * self._half[:, None])
        self._inward = np.cross(surface.frames[self.triangle, 2], self._along)
        towards = surface.points[planform.triangles.ravel()] - start
        self._inward *= np.sign((towards * self._inward).sum(axis=1))[:, None]
        mirrors = [
            planform.region(s.region).entities for s in model.supports if s.type == "symmetry"
        ]
        self._mirrors = np.flatnonzero(np.isin(keys, edge_keys(np.vstack([nodes[:0], *mirrors]))))

    def widths(self, rim: Array) -> Array:
        """From each of these sides, across to one that faces it, or to its mirror image."""
        targets, widths = np.concatenate([rim, self._mirrors]), np.full(len(rim), np.inf)
        fold = np.where(np.arange(len(targets)) < len(rim), 1, 2)
        for ray in range(0, len(rim), len(rim) // _MOST_RAYS + 1):
            direction = self._inward[rim[ray]]
            offset = self._middle[targets] - self._middle[rim[ray]]
            ahead, aside = offset @ direction, offset @ self._along[rim[ray]]
            facing = self._inward[targets] @ direction < -0.7
            hit = facing & (ahead > 0) & (np.abs(aside) <= 1.001 * self._half[targets])
            widths[ray] = (fold * ahead)[hit].min(initial=np.inf)
        return widths
