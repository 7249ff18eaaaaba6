"""Refuse a model that can move without straining, and say how it moves."""

import numpy as np

from ..arrays import Array, labels, unit
from ..discretise.constraints import Constraint, constraints
from ..discretise.layout import Layout
from ..discretise.surface_nodes import MOVES, TURNS, SurfaceNodes
from ..errors import InputError
from ..mesh.cells import place

_SLIGHT = 0.05  # a share of a motion that its name leaves out


def check_held(layout: Layout) -> None:
    """Every body, that is all cells joined through nodes or sound interfaces, must be held."""
    body, in_plane = _bodies(layout), layout.surface.in_plane
    held = constraints(layout) if in_plane else SurfaceNodes(layout)
    for label in np.unique(body[body >= 0]):
        layers, nodes = np.nonzero(body == label)
        points = layout.planform.points[nodes]
        origin, size = points.mean(axis=0), float(np.ptp(points, axis=0).max())
        rows = [np.zeros((6, 6))]
        if isinstance(held, SurfaceNodes):
            x = (layout.surface.points[nodes] - np.append(origin, 0.0)[:3]) / size
            rows += _on_surface(held, np.flatnonzero(body == label), x, size)
        else:
            for constraint in held:
                which, motions = _motions(layout, constraint, body == label, origin, size)
                rows.append(np.einsum("kc,kcm->km", constraint.directions[which], motions))
        _, singular, modes = np.linalg.svd(np.vstack(rows), full_matrices=False)
        free = modes[singular <= (1e-8 if in_plane else 1e-6) * max(singular[0], 1.0)]
        if len(free):
            numbers = ", ".join(map(str, np.unique(layout.stack.sublaminate[layers])))
            whole = (body[body >= 0] == label).all()
            part = f"sublaminate {numbers} near {place(origin)}"
            raise InputError(
                f"supports: {'the model' if whole else part} can move as a rigid body: "
                f"{', '.join(_names(free))}. Add a support against each such motion"
                + ("" if whole else "; contact across a pre-crack does not hold a part")
            )


def _on_surface(nodes: SurfaceNodes, vertices: Array, x: Array, size: float) -> list[Array]:
    """What the constraints at these vertices, which lie at x, see of the six rigid motions."""
    held = (nodes.owner[vertices] >= 0).any(axis=(1, 2))
    vertices, N = vertices[held], nodes.normal[vertices[held]]
    x = x[held] + nodes.height[vertices, None] / size * N
    directions = nodes.directions[vertices] * (nodes.owner[vertices] >= 0)[..., None]
    moves, turns = directions[:, MOVES], directions[:, TURNS]
    # No support feels a turn about the normal of a smooth vertex.
    felt, gauged = turns @ N[:, :, None], nodes.gauged[vertices, None, None]
    covered = nodes.smooth[vertices, None, None] & ~gauged
    squares = np.where(covered, (felt**2).sum(axis=1, keepdims=True), np.inf)
    turns = turns - felt * (gauged * N[:, None] + felt.swapaxes(1, 2) @ turns / squares)
    pairs = (moves, np.cross(x[:, None], moves)), (np.zeros_like(turns), turns)
    return [np.concatenate(pair, axis=2).reshape(-1, 6) for pair in pairs]


def _motions(
    layout: Layout, constraint: Constraint, body: Array, origin: Array, size: float
) -> tuple[Array, Array]:
    """The five components under the six rigid motions at a constraint's vertices on one body."""
    where, entities = constraint.where, constraint.entities
    triangles, nodes = where.triangles[entities], where.nodes[entities]
    which, layer, corner = np.nonzero(
        constraint.layers[layout.stack.zone[triangles]][:, :, None] & nodes[:, None, :3]
    )
    node = layout.planform.triangles[triangles[which], corner]
    on = body[layer, node]
    x, y = ((layout.planform.points[node[on]] - origin) / size).T
    z = layout.stack.planes[0, layer[on]] / size
    motions = np.zeros((len(x), 5, 6))
    motions[:, :3, :3] = np.eye(3)
    motions[:, 1, 3], motions[:, 2, 3], motions[:, 4, 3] = -z, y, 1.0
    motions[:, 0, 4], motions[:, 2, 4], motions[:, 3, 4] = z, -x, -1.0
    motions[:, 0, 5], motions[:, 1, 5] = -y, x
    return which[on], motions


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
