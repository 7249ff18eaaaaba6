"""The supports of a stage on one rank's dofs, for flat parts and surfaces alike.

A direction along an axis prescribes a dof. An oblique one is held by a stiff spring, unless the
kernels of a surface can hold it exactly, which they do at the unloaded shape only.
"""

from functools import cached_property

import numpy as np

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..discretise.constraints import MOVES, TURNS
from ..discretise.held_nodes import HeldNodes, node_numbers
from ..discretise.layout import Layout
from ..discretise.surface_nodes import SurfaceNodes
from ..model.schedule import Levels, Schedule
from .term import Term

# Times an element's stiffness. Round-off grows with it and with the place that is held.
_SPRING_FACTOR, _SPRING_FACTOR_LATER = 1e6, 1e4
_RESULTANTS = ("fx", "fy", "fz", "mx", "my", "mz")


class Supports(Term):
    """Arrays of dof values are local, ghosts included.

    Attributes:
        fixed: Whether each dof is prescribed.
        start, constant, rate: Its value is start + constant + load factor × rate.
        pivots: On a flat part, its height above the point that is held.
        nodes: What the dofs mean on a surface, or None on a flat part.
        exact: Whether oblique directions need no springs.
        springs, spring_cells: The shell kernels' table, and the cell of each row.
        columns: The names of the curve's columns of reactions.
    """

    def __init__(self, sheets: Sheets, schedule: Schedule, u: Array, finite: bool) -> None:
        self.sheets, self._schedule, self._u, self._finite = sheets, schedule, u, finite
        layout = sheets.layout
        self.held = held = HeldNodes(layout, schedule)
        self.exact = not layout.surface.in_plane and schedule.keeps_first_supports()
        self.nodes = None if layout.surface.in_plane else SurfaceNodes(layout, held, self.exact)
        self._find_dofs()
        self.start, self.constant, self.rate, self.pivots = (sheets.zeros() for _ in range(4))
        self.fixed = np.zeros(len(self.rate), dtype=bool)
        fixed = held.fixed[self._rows] & (self._signs != 0)
        dofs, signs = self._dofs[fixed], self._signs[fixed]
        self.fixed[dofs] = True
        self.constant[dofs] = signs * held.constant[self._rows][fixed]
        self.rate[dofs] = signs * held.rate[self._rows][fixed]
        self.pivots[self._dofs[:, MOVES][fixed[:, MOVES]]] = held.pivots[self._rows][
            fixed[:, MOVES]
        ]
        self._place_springs()
        self._offset: Array | float = 0.0
        self._named = {s.name: index for index, s in enumerate(layout.model.supports) if s.name}
        self.columns = [f"{name}_{part}" for name in self._named for part in _RESULTANTS]

    def values(self, levels: Levels) -> Array:
        """Those of the prescribed dofs."""
        return self.start + levels.ramp * self.constant + levels.factor * self.rate

    def offset(self) -> Array | float:
        return self._offset

    def stored_energy(self) -> float:
        """The springs' energy counts from the start."""
        if self._finite or not np.ndim(self._offset):
            return 0.0
        return -self.sheets.dot(self._spring_forces(self._u - self.start), self.start) / 2

    def nodal_history(self) -> dict[str, Array]:
        return {"start": self.start} if self._schedule.index else {}

    def follow_history(self) -> None:
        if self._schedule.index and self._has_springs:
            self._offset = -self._spring_forces(self.start)

    def free_part(self, forces: Array) -> Array:
        """What is left of local forces beside those that the supports can carry."""
        forces, dofs = np.where(self.fixed, 0.0, forces), self._spring_dofs
        if self._has_springs:
            normals = self.springs[:, 3:] * ~self.fixed[dofs]
            # The directions at a node need not be at right angles, so each node is taken whole.
            node = np.unique(dofs[:, 0], return_inverse=True)[1]
            span = np.zeros((node.max(initial=-1) + 1, 3, 3))
            np.add.at(span, node, normals[:, :, None] * normals[:, None])
            projectors, carried = span @ np.linalg.pinv(span, 1e-9), self.sheets.zeros()
            first = dofs[np.unique(node, return_index=True)[1]]
            np.add.at(carried, first, (projectors @ forces[first][..., None])[..., 0])
            forces -= self.sheets.summed(carried)
        return forces

    def reactions(
        self, residual: Array, released: Array | float, motions: Array
    ) -> dict[str, float]:
        """The force and the moment about the origin that each named support exerts.

        The residual is valid on the owned dofs. `released` are the forces that stand for supports
        which have let go, and `motions` the six rigid ones, whose work gives a resultant.
        """
        if self._has_springs:
            residual = residual - self._spring_forces(self._u - self.start)
        columns: dict[str, float] = {}
        schedule = self._schedule
        for name, index in self._named.items():
            if schedule.releases(schedule.model.supports[index]):
                forces = self._earlier.share_of(index, released + self.sheets.zeros())
            else:
                forces = self.share_of(index, residual)
            totals = self.sheets.total(motions @ forces).tolist()
            columns |= {f"{name}_{part}": totals[k] for k, part in enumerate(_RESULTANTS)}
        return columns

    def share_of(self, index: int, forces: Array) -> Array:
        """This rank's part of local forces that a support carries."""
        own = (self.held.owner[self._rows] == index) & self._is_owned[:, None, None]
        at = np.nonzero(own.any(axis=2))
        dofs, signs, share = self._dofs[at], self._signs[at], self.sheets.zeros()
        columns, inverse = (part[at] for part in self._bases)
        along = inverse @ (signs * forces[dofs])[..., None] * own[at][..., None]
        np.add.at(share, dofs, signs * (columns @ along)[..., 0])
        return share

    @cached_property
    def _earlier(self) -> "Supports":
        schedule = self._schedule
        return Supports(self.sheets, schedule.stage(schedule.index - 1), self._u, self._finite)

    @cached_property
    def _bases(self) -> tuple[Array, Array]:
        """The held directions of each node as columns, with the gauge's; and their inverse."""
        directions = self.held.directions[self._rows]
        if self.nodes is not None:
            vertices, unused = self.held.nodes[self._rows], self.held.owner[self._rows, TURNS] < 0
            at = np.flatnonzero(self.nodes.gauged[vertices] & unused.any(axis=1))
            directions[at, TURNS, unused[at].argmax(axis=1)] = self.nodes.normal[vertices[at]]
        return directions.swapaxes(2, 3), np.linalg.pinv(directions.swapaxes(2, 3))

    def _find_dofs(self) -> None:
        """For each held node here: its row of `held`, a cell, and its dofs with their signs."""
        sheets, nodes = self.sheets, self.held.nodes
        numbers = node_numbers(sheets.layout, sheets.layer, sheets.triangle)
        cells, places = np.nonzero(np.isin(numbers, nodes))
        found, first = np.unique(numbers[cells, places], return_index=True)
        self._rows, self._cells = np.searchsorted(nodes, found), cells[first]
        self._local, self._signs = (part[places[first]] for part in _cell_dofs(sheets.layout))
        self._dofs = sheets.dofs[self._cells[:, None, None], self._local]
        self._is_owned = self._dofs[:, MOVES, 0] < sheets.owned

    def _place_springs(self) -> None:
        """Each belongs to one cell, on the rank that owns its dofs."""
        sheets, held = self.sheets, self.held
        row, kind, slot = np.nonzero(held.oblique[self._rows] & self._is_owned[:, None, None])
        row, kind, slot = (part[: 0 if self.exact else None] for part in (row, kind, slot))
        normals = held.directions[self._rows[row], kind, slot] * self._signs[row, kind]
        cells, local = self._cells[row], self._local[row, kind]
        if self.nodes is not None:
            following = self.nodes.following[held.nodes[self._rows[row]], kind]
            normals = np.einsum("ki,kij->kj", normals, following)
            bubbles = self._bubble_springs(self.nodes)
            cells, local = np.append(cells, bubbles[0]), np.vstack([local, bubbles[1]])
            normals, kind = (
                np.vstack([normals, bubbles[2]]),
                np.append(kind, np.full(len(bubbles[0]), MOVES)),
            )
        if len(cells):
            factor = _SPRING_FACTOR_LATER if self._schedule.index else _SPRING_FACTOR
            diagonal = np.einsum("zlii->zli", sheets.layout.stack.sections())[..., :6].max(axis=0)
            stiffness = factor * diagonal.reshape(-1, 2, 3).sum(axis=2)[sheets.layer[cells], kind]
            normals *= np.sqrt(stiffness)[:, None]
        order = np.argsort(cells, kind="stable")
        self.springs, self.spring_cells = np.hstack([local, normals])[order], cells[order]
        self._spring_dofs = sheets.dofs[cells[order, None], local[order]]
        self._has_springs = bool(sheets.total(len(cells)))

    def _bubble_springs(self, nodes: SurfaceNodes) -> tuple[Array, Array, Array]:
        """Their cells, local dofs and directions."""
        sheets = self.sheets
        dofs = sheets.dofs[:, 18::2]  # a linear membrane has none
        edges = sheets.layout.surface.edges[sheets.triangle, : dofs.shape[1]]
        projectors = nodes.sprung_bubbles[sheets.layer[:, None], edges]
        cells, sides = np.nonzero(
            (np.abs(projectors) > 1e-9).any(axis=(2, 3)) & (dofs < sheets.owned)
        )
        first = np.unique(dofs[cells, sides], return_index=True)[1]
        cells, sides = cells[first], sides[first]
        normals = np.pad(projectors[cells, sides].reshape(-1, 2), ((0, 0), (0, 1)))
        local = 18 + 2 * sides.repeat(2)[:, None] + [0, 1, 0]
        return cells.repeat(2), local, normals

    def _spring_forces(self, values: Array) -> Array:
        forces, normals, dofs = self.sheets.zeros(), self.springs[:, 3:], self._spring_dofs
        np.add.at(forces, dofs, normals * (normals * values[dofs]).sum(axis=1, keepdims=True))
        return self.sheets.summed(forces)


def _cell_dofs(layout: Layout) -> tuple[Array, Array]:
    """A cell's dof for each node, kind and axis, and its sign: 0 where there is no such dof."""
    node = np.arange(6 if layout.surface.in_plane else 3)[:, None, None]
    if not layout.surface.in_plane:
        return 3 * node + [[0, 1, 2], [9, 10, 11]], np.ones((3, 2, 3))
    w, signs = 6 * layout.degree, np.tile([[1.0, 1.0, 1.0], [1.0, -1.0, 0.0]], (6, 1, 1))
    signs[3:, TURNS] = signs[3:, MOVES, 2] = 0.0
    local = node * [[2, 2, 1], [2, 2, 2]] + [[0, 1, w], [w + 4, w + 3, w + 3]]
    return np.where(signs != 0, local, 2 * node), signs
