"""Supports as prescribed dofs, and as stiff springs where they hold an oblique direction."""

from functools import cached_property

import numpy as np

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..discretise.constraints import Constraint
from ..elements.polynomials import NODES
from ..elements.shell import SPRING_NODES
from ..errors import InputError

_SPRING_FACTOR = 1e6  # times an element's stiffness, so a spring yields a millionth as much
_RESULTANTS = ("fx", "fy", "fz", "mx", "my", "mz")


class Supports:
    """The model's supports on this rank's dofs, ghosts included.

    Attributes:
        fixed: Whether each dof is prescribed.
        constant, rate: Its value is constant + load factor × rate.
        pivots: Its height above the point that is held; see `elements.nonlinear.nodes`.
        columns: The names of the curve's columns of reactions.
        springs: The shell kernels' table.
    """

    def __init__(self, sheets: Sheets, constraints: list[Constraint]) -> None:
        self.sheets = sheets
        self.constant, self.rate = sheets.zeros(), sheets.zeros()
        self.pivots, self._owner = sheets.zeros(), np.full(len(self.rate), -1)
        oblique = [constraint for constraint in constraints if constraint.component is None]
        self.springs = np.zeros((len(sheets.cells) if oblique else 0, SPRING_NODES, 2))
        self._spring_owner = np.full(self.springs.shape[:2], -1)
        for constraint in constraints:
            if constraint.component is not None:
                self._prescribe(constraint)
        for constraint in oblique:
            self._add_springs(constraint)
        self.fixed = self._owner >= 0
        supports = sheets.layout.model.supports
        self._named = {s.name: index for index, s in enumerate(supports) if s.name}
        self.columns = [f"{name}_{part}" for name in self._named for part in _RESULTANTS]

    def reactions(self, residual: Array, u: Array, motions: Array) -> dict[str, float]:
        """The force and the moment about the origin that each named support exerts.

        `motions` are the six rigid ones, whose work gives a resultant.
        """
        columns = {}
        for name, index in self._named.items():
            totals = self.sheets.total(motions @ self._forces(index, residual, u))
            for suffix, value in zip(_RESULTANTS, totals, strict=True):
                columns[f"{name}_{suffix}"] = float(value)
        return columns

    def _forces(self, index: int, residual: Array, u: Array) -> Array:
        """This rank's share of a support's nodal forces."""
        sheets = self.sheets
        forces = np.where(self._owner == index, residual, 0.0)
        forces[sheets.owned :] = 0.0
        cells, nodes = np.nonzero(self._spring_owner == index)
        first = np.where(nodes < 6, 2 * nodes, sheets.dofs.shape[1] - 18 + 2 * nodes)
        dofs = sheets.dofs[cells[:, None], first[:, None] + [0, 1]]
        spring = self.springs[cells, nodes]
        np.subtract.at(forces, dofs, spring * (spring * u[dofs]).sum(axis=1, keepdims=True))
        return forces

    def _nodes(self, constraint: Constraint, in_plane: bool) -> tuple[Array, Array, Array]:
        """The constraint's entity, the local cell and its node, for each node that is held here."""
        sheets, triangles = self.sheets, constraint.where.triangles[constraint.entities]
        cells = sheets.cell[:, triangles].T
        held = constraint.layers[sheets.layout.stack.zone[triangles]] & (cells >= 0)
        count = 3 * sheets.layout.degree if in_plane else 3
        which, layer, node = np.nonzero(
            held[:, :, None] & constraint.where.nodes[constraint.entities, None, :count]
        )
        return which, cells[which, layer], node

    def _prescribe(self, constraint: Constraint) -> None:
        assert constraint.component is not None
        sheets = self.sheets
        _, cells, nodes = self._nodes(constraint, constraint.component < 2)
        dofs, layers = self._shared(cells, local_dof(sheets, constraint.component, nodes))
        values = np.zeros((2, len(dofs)))
        scaled = not sheets.layout.model.supports[constraint.support].constant
        values[int(scaled)] = constraint.values[layers]
        before = np.array([self.constant[dofs], self.rate[dofs]])
        differs = ~np.isclose(before, values, rtol=1e-9, atol=1e-14).all(axis=0)
        rival = max(sheets.comm.allgather(int(self._owner[dofs[differs]].max(initial=-1))))
        if rival >= 0:
            raise InputError(
                f"supports.{constraint.support} and supports.{rival} prescribe different values "
                "at the same nodes; give them regions or layers that do not touch"
            )
        new = self._owner[dofs] < 0
        self._owner[dofs[new]] = constraint.support
        self.pivots[dofs[new]] = constraint.pivots[layers[new]]
        self.constant[dofs[new]], self.rate[dofs[new]] = values[:, new]

    def _shared(self, cells: Array, local: Array) -> tuple[Array, Array]:
        """The dofs here that any rank names by cell and local dof, and their layers."""
        sheets = self.sheets
        marked, layer = sheets.zeros(), sheets.zeros()
        marked[sheets.dofs[cells, local]] = 1.0
        layer[sheets.dofs[cells, local]] = sheets.layer[cells]
        dofs = np.flatnonzero(sheets.summed(marked))
        return dofs, np.rint(sheets.summed(layer)[dofs] / marked[dofs]).astype(int)

    def _add_springs(self, constraint: Constraint) -> None:
        sheets, stack = self.sheets, self.sheets.layout.stack
        in_plane = bool(constraint.directions[:, :2].any())
        which, cells, nodes = self._nodes(constraint, in_plane)
        rows = slice(0, 3) if in_plane else slice(3, 6)
        stiffness = np.trace(stack.sections()[:, :, rows, rows], axis1=2, axis2=3)
        stiffness = (
            _SPRING_FACTOR * stiffness[stack.zone[sheets.triangle[cells]], sheets.layer[cells]]
        )
        normals = constraint.directions[which, :2] + constraint.directions[which, 3:]
        slots = cells, nodes if in_plane else 6 + nodes
        before = self.springs[slots]
        self.springs[slots] = np.sqrt(stiffness)[:, None] * normals
        self._spring_owner[slots] = constraint.support
        # A cell has one spring at a node. Where two mirrors meet in it, nothing can move.
        tangents = normals[:, ::-1] * [1, -1] / np.sqrt(stiffness)[:, None]
        corner = (np.abs((tangents * [before, self.springs[slots]]).sum(axis=2)) > 1e-3).any(axis=0)
        for component in (0, 1) if in_plane else (3, 4):
            dofs, _ = self._shared(cells[corner], local_dof(sheets, component, nodes[corner]))
            self._owner[dofs[self._owner[dofs] < 0]] = constraint.support

    @cached_property
    def rigid_motions(self) -> Array:
        """The six rigid motions of the undeformed part: (6, dofs)."""
        sheets = self.sheets
        corners = sheets.vertices(sheets.cells)
        x, y = np.moveaxis(corners[:, :1] + NODES @ (corners[:, 1:] - corners[:, :1]), 2, 0)
        z = np.broadcast_to(sheets.plane[:, None], x.shape)
        one, weights = np.ones_like(x), np.zeros((6, len(self.rate)))
        entries = [(0, 0, one), (1, 1, one), (2, 2, one), (3, 1, -z), (3, 2, y), (3, 4, one)]
        entries += [(4, 0, z), (4, 2, -x), (4, 3, -one), (5, 0, -y), (5, 1, x)]
        for motion, component, values in entries:
            nodes = np.arange(3 * sheets.layout.degree if component < 2 else 3)
            weights[motion, sheets.dofs[:, local_dof(sheets, component, nodes)]] = values[:, nodes]
        return weights


def local_dof(sheets: Sheets, component: int, nodes: Array) -> Array:
    """A cell's dof for u, v, w, ∂x w or ∂y w at its nodes."""
    if component < 2:
        return 2 * nodes + component
    return 6 * sheets.layout.degree + (nodes if component == 2 else component + 2 * nodes)
