"""The linear element's dofs that stand for each natural mode of a triangle."""

import numpy as np

from ...arrays import Array
from ...elements.nonlinear.cells import ANGLES, BUBBLES, MODES
from ...elements.polynomials import CUBIC, EDGES, LAGRANGE, NODES, QUADRATIC


def angle_slopes(corners: Array) -> Array:
    """The six slopes for each of the six angles, with w = 0 at the vertices: (triangles, 6, 6)."""
    directions = _edges(corners)[1]
    along = np.zeros((len(corners), 3, 2, 3, 2))
    for edge, end in np.ndindex(3, 2):
        along[:, edge, end, EDGES[edge, end]] = directions[:, edge]
    return np.linalg.inv(along.reshape(-1, 6, 6))


def angle_shapes(corners: Array, face_shapes: Array) -> Array:
    """What each angle adds to w and the slopes, beyond the interpolants of their nodal values."""
    shapes = face_shapes[:, :, 3:].copy()
    for axis in range(2):
        rows = slice(CUBIC + axis * QUADRATIC, CUBIC + (axis + 1) * QUADRATIC)
        shapes[:, rows, axis::2] -= LAGRANGE[0, :, :3]
    return shapes @ angle_slopes(corners)


def mode_dofs(corners: Array, degree: int) -> Array:
    """(triangles, dofs, MODES). The three edges' strains fix a uniform membrane strain."""
    lengths, directions = _edges(corners)
    tx, ty = directions[..., 0], directions[..., 1]
    strains = np.linalg.inv(np.stack([tx**2, ty**2, 2 * tx * ty], axis=2) * lengths[..., None])
    tensors = strains[:, [[0, 2], [2, 1]]]
    nodes = NODES[: 3 * degree] @ (corners[:, 1:] - corners[:, :1])
    dofs = np.zeros((len(corners), 6 * degree + 9, MODES))
    stretched = np.einsum("tijm,tnj->tnim", tensors, nodes)
    dofs[:, : 6 * degree, :ANGLES] = stretched.reshape(len(corners), 6 * degree, ANGLES)
    dofs[:, -6:, ANGLES:BUBBLES] = angle_slopes(corners)
    if degree == 2:
        dofs[:, 6:12, BUBBLES:] = np.eye(6)
    return dofs


def _edges(corners: Array) -> tuple[Array, Array]:
    chords = corners[:, EDGES[:, 1]] - corners[:, EDGES[:, 0]]
    lengths = np.linalg.norm(chords, axis=2)
    return lengths, chords / lengths[..., None]
