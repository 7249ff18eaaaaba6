"""The stress-free shape of pre-cracks that are open from the start.

With −∇²φ = 1 in the crack and φ = 0 on its front, the opening goes as φ². That is smooth for any
outline, and is the clamped plate's shape under pressure for a circle or a strip.
"""

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..mesh.planform import coordinate_gradients
from .bonds import mean_over_directions
from .layout import Layout


def lifted_shape(layout: Layout) -> Array:
    """The displacements and rotations: (layers, nodes, 6). The sides share a lift by compliance."""
    stack, planform = layout.stack, layout.planform
    shape = np.zeros((stack.layers, len(planform.points), 6))
    for index, crack in enumerate(layout.model.cracks):
        if crack.lift:
            inside = planform.region(crack.region).entities
            bump = _bump(layout, inside, f"cracks.{index}.lift")
            first_above = int((stack.sublaminate <= crack.interface).sum())
            heights = np.linalg.norm(bump[planform.triangles[inside], :3], axis=2)
            zone = stack.zone[inside[heights.sum(axis=1).argmax()]]
            below, above = (
                _rigidity(layout, zone, side)
                for side in (range(first_above), range(first_above, stack.layers))
            )
            shape[first_above:] += crack.lift * below / (below + above) * bump
            shape[:first_above] -= crack.lift * above / (below + above) * bump
    return shape


def _rigidity(layout: Layout, zone: int, layers: range) -> float:
    faces = layout.stack.layer_faces[zone]
    middle = (faces[layers.start] + faces[layers.stop]) / 2
    return mean_over_directions(layout.stack.section(zone, layers, middle)[3:6, 3:6])


def _bump(layout: Layout, inside: Array, key: str) -> Array:
    """The nodes' motion as they rise by φ², with 1 as the largest value in each separate patch."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import spsolve

    planform, area = layout.planform, layout.area[inside]
    triangles, count = planform.triangles[inside], len(planform.points)
    front = np.delete(planform.triangles, inside, axis=0)
    free = np.setdiff1d(triangles, front)
    if not len(free) or len(free) == len(np.unique(triangles)):
        raise InputError(f"{key}: the crack needs a front, and nodes inside it; refine its mesh")
    gradients = coordinate_gradients(layout.surface.corners[inside])
    blocks = area[:, None, None] * gradients @ gradients.transpose(0, 2, 1)
    where = triangles.repeat(3, axis=1).ravel(), np.tile(triangles, 3).ravel()
    laplacian = sparse.csr_array((blocks.ravel(), where), (count, count))[free][:, free]
    shares = np.bincount(triangles.ravel(), area.repeat(3), count)

    phi, (patches, patch) = np.zeros(count), connected_components(abs(laplacian) > 0)
    phi[free] = spsolve(laplacian.tocsc(), shares[free])
    highest = np.zeros(patches)
    np.maximum.at(highest, patch, phi[free])
    phi[free] /= highest[patch]
    slopes, normals = np.zeros((2, count, 3))
    in_cells = np.einsum("cv,cvi->ci", phi[triangles], gradients) * area[:, None]
    np.add.at(slopes, triangles, in_cells[:, None] @ layout.surface.frames[inside, :2])
    np.add.at(normals, triangles, layout.surface.normals[inside])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-12)
    slopes *= (2 * phi / np.where(shares > 0, shares, 1.0))[:, None]
    return np.hstack([phi[:, None] ** 2 * normals, np.cross(slopes, normals)])
