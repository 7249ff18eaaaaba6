"""The kinematics of small rotations in the x-y plane, where the dofs are those of the elements."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from dolfinx import fem

from ..arrays import Array
from ..assembly.compat import tabulated_form
from ..elements import cohesive, pairs, shell
from ..elements.polynomials import NODES
from ..terms.cell_forces import CellForces
from ..terms.interfaces import Interfaces
from ..terms.kinematics import Kinematics
from ..terms.shells import Shells


class FlatKinematics(Kinematics):
    """Its kernels know no loads."""

    def __init__(self, shells: Shells, interfaces: Interfaces) -> None:
        self._shells, self._interfaces = shells, interfaces
        self._sheets, self._u = shells.sheets, interfaces.u

    def form(
        self,
        rank: int,
        cells: Array,
        pairs: Array,
        settings: fem.Constant | None = None,
        force_share: fem.Function | None = None,
    ) -> fem.Form:
        sheets, interfaces = self._sheets, self._interfaces
        integrals = [
            ((cohesive.residual if rank == 1 else cohesive.tangent)(), interfaces.cells[pairs])
        ]
        coefficients = [sheets.cell_index, self._u]
        if len(cells):
            integrals.insert(0, ((shell.residual if rank == 1 else shell.stiffness)(), cells))
        if settings is not None and rank == 1:
            coefficients.append(fem.Function(sheets.space) if force_share is None else force_share)
        constants = [interfaces.settings if settings is None else settings]
        return tabulated_form(sheets.space, rank, integrals, coefficients, constants, self)

    def openings(self, u: Array, chosen: Array) -> Array:
        return pairs.openings(self._interfaces.settings.value, self._sheets.dofs, u, chosen)

    def nodal_forces(self, forces: CellForces) -> Array:
        return forces.nodal(self._sheets)

    def expansion_forces(self, fields: fem.Function) -> Array:
        return self._sheets.summed(self._shells.expansion(fields, self._sheets.cells))

    def element_dofs(self) -> Array:
        return self._u.x.array[self._sheets.dofs]

    def probe(self, forces: CellForces) -> Callable[[], float]:
        weights = self.nodal_forces(forces)
        return lambda: self._sheets.dot(weights, self._u.x.array)

    def small_displacements(self, u: Array, corners: Array, heights: Array | float) -> Array:
        values = u[self._sheets.vertex_dofs.reshape(-1, 5)[corners]]
        moved = values[..., :3].copy()
        moved[..., :2] -= np.asarray(heights)[..., None] * values[..., 3:]
        return moved

    def displacements(self, corners: Array, heights: Array | float) -> Array:
        return self.small_displacements(self._u.x.array, corners, heights)

    def rigid_motions(self) -> Array:
        return self._rigid_motions

    @cached_property
    def _rigid_motions(self) -> Array:
        sheets, count = self._sheets, 3 * self._sheets.layout.degree
        corners = sheets.vertices(sheets.cells)
        places = corners[:, :1] + NODES[:count] @ (corners[:, 1:] - corners[:, :1])
        x, y, z = places[..., 0], places[..., 1], sheets.plane[:, None]
        u, v = sheets.dofs[:, 0 : 2 * count : 2], sheets.dofs[:, 1 : 2 * count : 2]
        w, slope_x, slope_y = np.moveaxis(sheets.vertex_dofs[:, :, 2:], 2, 0)
        rates = np.zeros((6, len(self._u.x.array)))
        rates[0, u] = rates[1, v] = rates[2, w] = 1.0
        rates[3, v], rates[3, w], rates[3, slope_y] = -z, y[:, :3], 1.0
        rates[4, u], rates[4, w], rates[4, slope_x] = z, -x[:, :3], -1.0
        rates[5, u], rates[5, v] = -y, x
        return rates
