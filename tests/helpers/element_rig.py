"""Small hand-made meshes, and the public forms of a problem as arrays."""

import warnings
from itertools import pairwise

from mpi4py import MPI

import numpy as np
from dolfinx import fem

import dolfinx_structce as ce
from dolfinx_structce.mesh.planform import Region

C12K = ce.Orthotropic(E11=146900, E22=10600, nu12=0.33, nu23=0.33, G12=5450, G23=3990)
TRIANGLE = ce.Planform(np.array([[0, 0], [2, 0.3], [0.5, 1.7]]), np.array([[0, 1, 2]]))
TRIANGLE_AREA = (2 * 1.7 - 0.3 * 0.5) / 2


def grid(nx, ny, length, width, distortion=0.0, **surfaces):
    """A rectangle with alternating diagonals. Each surface is a test on the centroids' x and y."""
    node = np.arange((nx + 1) * (ny + 1)).reshape(nx + 1, ny + 1)
    points = np.indices(node.shape, dtype=float).reshape(2, -1).T
    inner = node[1:-1, 1:-1].ravel()
    points[inner] += np.random.default_rng(1).uniform(-distortion, distortion, (len(inner), 2))
    points *= length / nx, width / ny
    triangles = []
    for i, j in np.ndindex(nx, ny):
        ring = [node[i, j], node[i + 1, j], node[i + 1, j + 1], node[i, j + 1]]
        a, b, c, d = ring if (i + j) % 2 else ring[1:] + ring[:1]
        triangles += [(a, b, c), (a, c, d)]
    centroids = points[np.array(triangles)].mean(axis=1).T
    regions = {
        "left": Region(1, np.array(list(pairwise(node[0])))),
        "right": Region(1, np.array(list(pairwise(node[-1])))),
        "left_front": Region(0, node[0, :1]),
        "right_front": Region(0, node[-1, :1]),
        "centre": Region(0, node[nx // 2, [ny // 2]]),
        **{name: Region(2, np.flatnonzero(test(*centroids))) for name, test in surfaces.items()},
    }
    return ce.Planform(points, np.array(triangles), regions)


def build(planform, laminate, options, comm=MPI.COMM_SELF, **conditions):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "mesh.size", ce.ModelWarning)
        model = ce.Model(planform, laminate, **conditions)
        return ce.Problem(model, ce.ModelOptions(**options), comm=comm)


def stiffness(problem):
    return fem.assemble_matrix(problem.jacobian).to_dense()


def residual(problem):
    return fem.assemble_vector(problem.residual).array.copy()


def interpolate(problem, field):
    """The Function of a field that gives (u, v, w, ∂x w, ∂y w) at x (3, n)."""
    function = fem.Function(problem.space)
    for index, rows in enumerate((slice(0, 2), 2, slice(3, 5))):
        function.sub(index).interpolate(lambda x, rows=rows: np.array(field(x))[rows])
    return function


def dofs_of(problem, field):
    return interpolate(problem, field).x.array.copy()


def rigid_motions(problem):
    """Three translations and three small rotations, as rows of dof values."""

    def motion(tx, ty, tz, rx, ry, rz):
        def field(x):
            moved = np.add([tx, ty, tz], np.cross([rx, ry, rz], x.T)).T
            return [*moved, np.full_like(x[0], -ry), np.full_like(x[0], rx)]

        return dofs_of(problem, field)

    return np.array([motion(*unit) for unit in np.eye(6)])


def uniform_state(state):
    """The field with the constant strain and curvature (εx, εy, γxy, κx, κy, κxy) at z = 0."""
    strain, curvature = (np.array([[a, c / 2], [c / 2, b]]) for a, b, c in state.reshape(2, 3))

    def field(x):
        slope = -curvature @ x[:2]
        return [*(strain @ x[:2] - x[2] * slope), (slope * x[:2]).sum(axis=0) / 2, *slope]

    return field
