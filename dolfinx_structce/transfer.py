"""Carry Functions between the layered mesh and a mesh of your own, on any number of ranks."""

from functools import cached_property

from mpi4py import MPI

import numpy as np
from dolfinx import fem, geometry, mesh

from .arrays import Array
from .assembly.locator import Locator, allowed_gap
from .assembly.tags import chosen_layers
from .errors import InputError
from .model.conditions import LayerName
from .problem import Problem, simulation_of

_TOLERANCE = 1e-6  # of the planform's extent


class Transfer:
    """Interpolates between a problem's layers and `other`, a 2D or 3D mesh in the same x, y and z.

    A 2D mesh stands for the planform. It gives its value to every shell of `layer`, and reads the
    highest of them (the lowest for "bottom"). A 3D mesh is read at each shell's plane, and each of
    its points reads the shell of `layer` that is nearest in z. If the planform is a surface in
    space, a 2D mesh must follow it, and heights count along its normal.

    A point beyond the source is an error, unless `outside` gives its value. Points are located
    once for each kind of target space. All calls are collective.
    """

    def __init__(
        self,
        problem: Problem,
        other: mesh.Mesh,
        layer: LayerName = "all",
        *,
        outside: float | None = None,
    ) -> None:
        self._problem = problem
        self._sheets = sheets = simulation_of(problem).system.sheets
        self._other, self._layer, self._outside = other, layer, outside
        self._chosen = chosen_layers(sheets.layout.stack, layer)
        self._padding = _TOLERANCE * float(np.ptp(sheets.layout.planform.points, axis=0).max())
        self._routes: dict[tuple[bool, bytes], _Route] = {}
        if other.comm.Compare(sheets.comm) not in (MPI.IDENT, MPI.CONGRUENT):
            raise InputError("Transfer: make your mesh on problem.mesh.comm")
        low, high = _box(other)
        self._flat, self._z = other.topology.dim == 2, low[2]
        self._in_plane = sheets.layout.planform.in_plane
        tilted = self._in_plane and self._flat and high[2] - low[2] > self._padding
        if other.topology.dim < 2 or tilted:
            raise InputError(
                "Transfer: your mesh must be 3D, or 2D and "
                + ("parallel to the x-y plane" if self._in_plane else "on the planform's surface")
            )
        if not self._in_plane:
            x = other.geometry.x[other.geometry.dofmaps[0]]
            longest = np.linalg.norm(x - x[:, :1], axis=2).max(initial=0.0)
            self._padding = allowed_gap(sheets.layout, sheets.largest(float(longest)))

    def __call__(self, source: fem.Function, target: fem.Function) -> None:
        """Interpolate `source` into `target`. One is on the problem's mesh, and one on yours."""
        layered, space = self._sheets.mesh, target.function_space
        if self._problem.mesh is not layered:
            raise InputError("Transfer: the problem has a new mesh by now; make a new Transfer")
        meshes = source.function_space.mesh, space.mesh
        if meshes not in ((self._other, layered), (layered, self._other)):
            raise InputError("Transfer: give one Function on problem.mesh and one on your mesh")
        if source.ufl_shape != target.ufl_shape or space.ufl_element().is_mixed:
            raise InputError(
                f"Transfer: the shapes {source.ufl_shape} and {target.ufl_shape} must agree, and "
                "the target must not be mixed; pass a part, such as problem.u.sub(1)"
            )
        inward = space.mesh is layered
        cells = self._target_cells(inward)
        key = inward, space.element.interpolation_points.tobytes()
        if key not in self._routes:
            x = _interpolation_points(space, cells)
            if inward and self._flat and not self._in_plane:
                corners = self._sheets.layout.surface.positions(self._sheets.triangle[cells], 0.0)
                along = space.element.interpolation_points @ (corners[:, 1:] - corners[:, :1])
                x = (corners[:, :1] + along).reshape(-1, 3)
            self._routes[key] = self._route(x, inward)
        values = self._routes[key].fetch(source, self._outside)
        target.interpolate(lambda _: values.T, cells)
        target.x.scatter_forward()

    def _target_cells(self, inward: bool) -> Array:
        sheets, topology = self._sheets, self._other.topology
        if inward:
            zones = sheets.layout.stack.zone[sheets.triangle]
            return sheets.cells[self._chosen[zones, sheets.layer]]
        cells = topology.index_map(topology.dim)
        return np.arange(cells.size_local + cells.num_ghosts, dtype=np.int32)

    def _route(self, x: Array, inward: bool) -> "_Route":
        comm, searched = self._sheets.comm, x.copy()
        if self._flat and self._in_plane:
            searched[:, 2] = self._z
        points, point_of_row = np.unique(searched, axis=0, return_inverse=True)
        owner, asked = self._find_in_other(points) if inward else self._find_in_layers(points)
        route = _Route(comm, owner, point_of_row.ravel(), *asked)
        lost = [row for rank in comm.allgather(points[owner < 0][:1]) for row in rank]
        if lost and self._outside is None:
            source = self._other if inward else self._sheets.mesh
            spans = ", ".join(f"{a:.4g} to {b:.4g}" for a, b in zip(*_box(source), strict=True))
            raise InputError(
                f"Transfer: the point ({', '.join(f'{c:.6g}' for c in lost[0])}) and maybe others "
                f"lie outside {'your mesh' if inward else f'layer {self._layer!r}'}. The source "
                f"mesh spans {spans} mm; check the origin and the unit, or give a value `outside`"
            )
        return route

    def _find_in_other(self, points: Array) -> tuple[Array, tuple[Array, Array, Array]]:
        """Each point's owner or −1; then the asking rank, x and cell of the points owned here."""
        found = geometry.determine_point_ownership(self._other, points, self._padding)
        asked = (np.array(a) for a in (found.dest_owner, found.dest_points, found.dest_cells))
        return np.array(found.src_owner), (next(asked), next(asked).reshape(-1, 3), next(asked))

    def _find_in_layers(self, points: Array) -> tuple[Array, tuple[Array, Array, Array]]:
        """As `_find_in_other`. Every rank holds the planform, so it knows whom to ask."""
        sheets, stack = self._sheets, self._sheets.layout.stack
        inside, triangles, z, weights = self._locator.find(points, self._padding)
        faces = stack.layer_faces[stack.zone[triangles]]
        if self._flat:
            z = faces[:, :1] - 1 if self._layer == "bottom" else faces[:, -1:] + 1
        distance = np.maximum(faces[:, :-1] - z, z - faces[:, 1:])
        layers = np.where(self._chosen[stack.zone[triangles]], distance, np.inf).argmin(axis=1)
        owner = np.full(len(points), -1)
        owner[inside] = ranks = sheets.rank_of_triangle[triangles]
        rows = np.column_stack([weights, layers, triangles])
        received = sheets.comm.alltoall([rows[ranks == r] for r in range(sheets.comm.size)])
        askers = np.repeat(np.arange(len(received)), [len(part) for part in received])
        rows = np.vstack(received)
        cells, nodes = sheets.cell[*rows[:, 3:].T.astype(int)], sheets.mesh.geometry
        x = np.einsum("pk,pki->pi", rows[:, :3], nodes.x[nodes.dofmaps[0][cells]])
        return owner, (askers, x, cells)

    @cached_property
    def _locator(self) -> Locator:
        layout = self._sheets.layout
        return Locator(layout, np.flatnonzero(self._chosen.any(axis=1)[layout.stack.zone]))


class _Route:
    """Who evaluates which point. Both sides list the points by rank, then in the asker's order."""

    def __init__(
        self, comm: MPI.Comm, owner: Array, rows: Array, askers: Array, x: Array, cells: Array
    ) -> None:
        self._comm, self._rows, self._x, self._cells = comm, rows, x, cells
        self._points, self._arrival = len(owner), np.argsort(owner, kind="stable")
        self._arrival = self._arrival[owner[self._arrival] >= 0]
        self._sent = np.bincount(askers, minlength=comm.size)
        self._received = np.bincount(owner[owner >= 0], minlength=comm.size)

    def fetch(self, source: fem.Function, outside: float | None) -> Array:
        """The source's value at each of the target's interpolation points: (rows, components)."""
        size = source.function_space.value_size
        sent = source.eval(self._x, self._cells) if len(self._x) else np.empty(0)
        received = np.empty((len(self._arrival), size))
        self._comm.Alltoallv([sent, self._sent * size], [received, self._received * size])
        values = np.full((self._points, size), outside or 0.0, dtype=float)
        values[self._arrival] = received
        return values[self._rows]


def _interpolation_points(space: fem.FunctionSpace, cells: Array) -> Array:
    """The points (n, 3) at which `Function.interpolate` asks for values."""
    asked = [np.empty((0, 3))]

    def note(x: Array) -> Array:
        asked.append(x.T.copy())
        return np.zeros((space.value_size, x.shape[1]))

    fem.Function(space).interpolate(note, cells)
    return asked[-1]


def _box(domain: mesh.Mesh) -> tuple[Array, Array]:
    x = domain.geometry.x
    low = domain.comm.allgather(x.min(axis=0, initial=np.inf))
    high = domain.comm.allgather(x.max(axis=0, initial=-np.inf))
    return np.min(low, axis=0), np.max(high, axis=0)
