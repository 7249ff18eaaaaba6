"""Refuse a model that can move without straining, and say how it moves."""

import numpy as np

from ..arrays import Array, labels, unit
from ..discretise.constraints import MOVES, TURNS
from ..discretise.held_nodes import HeldNodes
from ..discretise.layout import Layout
from ..discretise.surface_nodes import SurfaceNodes
from ..errors import InputError
from ..mesh.cells import place
from ..model.schedule import Schedule

_SLIGHT = 0.05  # a share of a motion that its name leaves out


def check_held(layout: Layout) -> None:
    """Every body, that is all cells joined through nodes or sound interfaces, must be held."""
    body = _bodies(layout)
    for schedule in Schedule.of_each_stage(layout.model):
        _check_stage(layout, schedule, body)


def _check_stage(layout: Layout, schedule: Schedule, body: Array) -> None:
    held, in_plane = HeldNodes(layout, schedule), layout.surface.in_plane
    corners = np.flatnonzero(held.nodes < body.size)
    places, felt = _constraints_at(layout, held, corners)
    for label in np.unique(body[body >= 0]):
        layers, nodes = np.nonzero(body == label)
        points, own = layout.planform.points[nodes], body.ravel()[held.nodes[corners]] == label
        origin, size = points.mean(axis=0), float(np.ptp(points, axis=0).max())
        x, moves, turns = (places[own] - np.append(origin, 0.0)[:3]) / size, *felt[:, own]
        pairs = (moves, np.cross(x[:, None], moves)), (np.zeros_like(turns), turns)
        rows = [np.zeros((6, 6)), *(np.concatenate(pair, axis=2).reshape(-1, 6) for pair in pairs)]
        _, singular, modes = np.linalg.svd(np.vstack(rows), full_matrices=False)
        free = modes[singular <= (1e-8 if in_plane else 1e-6) * max(singular[0], 1.0)]
        if len(free):
            numbers = ", ".join(map(str, np.unique(layout.stack.sublaminate[layers])))
            whole = (body[body >= 0] == label).all()
            part = f"sublaminate {numbers} near {place(origin)}"
            raise InputError(
                f"supports: {'the model' if whole else part} can move as a rigid body"
                f"{schedule.label}: {', '.join(_names(free))}. Add a support against each "
                "such motion"
                + ("" if whole else "; contact across a pre-crack does not hold a part")
            )


def _constraints_at(layout: Layout, held: HeldNodes, rows: Array) -> tuple[Array, Array]:
    """Where these vertices are held, and the directions of both kinds that are: (2, rows, 3, 3)."""
    vertices, count = held.nodes[rows], len(layout.surface.points)
    places, moves = layout.surface.points[vertices % count], held.directions[rows, MOVES]
    turns = held.directions[rows, TURNS]
    if layout.surface.in_plane:
        places[:, 2] = layout.stack.planes[0, vertices // count]
        return places, np.array([moves, turns])
    # No support feels a turn about the normal of a smooth vertex.
    nodes = SurfaceNodes(layout, held, exact=True)
    N, gauged = nodes.normal[vertices], nodes.gauged[vertices, None, None]
    felt, covered = turns @ N[:, :, None], nodes.smooth[vertices, None, None] & ~gauged
    squares = np.where(covered, (felt**2).sum(axis=1, keepdims=True), np.inf)
    turns = turns - felt * (gauged * N[:, None] + felt.swapaxes(1, 2) @ turns / squares)
    return places + nodes.height[vertices, None] * N, np.array([moves, turns])


def _names(free: Array) -> list[str]:
    """Name these orthonormal motions by their rotation if they have one, else by translation."""
    mix, turning, axes = np.linalg.svd(free[:, 3:])
    turns = int((turning > _SLIGHT).sum())
    return [
        *(f"translation along {name}" for name in _directions((mix.T @ free)[turns:, :3])),
        *(f"rotation about {name}" for name in _directions(axes[:turns])),
    ]


def _directions(span: Array) -> list[str]:
    """A basis for these nearly orthonormal rows: the axes that they hold, and then others."""
    rest, names = span.T @ span, []
    for axis in np.flatnonzero(np.diag(rest) > 1 - _SLIGHT**2):
        rest[axis] = rest[:, axis] = 0.0
        names.append("xyz"[axis])
    while len(names) < len(span):
        direction = unit(rest[np.diag(rest).argmax()])
        rest -= np.outer(direction, direction)
        if abs(direction[2]) < _SLIGHT:
            angle = np.degrees(np.arctan2(direction[1], direction[0])) % 180
            names.append(f"the direction {angle:.0f}° from x")
        else:
            names.append(f"the direction {place(direction.round(2) + 0.0)}")
    return names


def _bodies(layout: Layout) -> Array:
    """A label for each (layer, node), or −1 where the layer is missing."""
    triangles, count = layout.planform.triangles, len(layout.planform.points)
    links = [
        layer * count + triangles[layout.stack.covers(layer)][:, pair]
        for layer in range(layout.stack.layers)
        for pair in ([0, 1], [1, 2])
    ]
    for bond in layout.bonds:
        sound = (layout.stack.zone == bond.zone) & ~layout.cracked(bond)
        links.append(triangles[sound, :1] + np.array([bond.lower, bond.upper]) * count)
    a, b = np.vstack(links).T
    label = labels(layout.stack.layers * count, a, b)
    used = np.zeros(len(label), dtype=bool)
    used[a] = used[b] = True
    return np.where(used, label, -1).reshape(-1, count)
