"""The discrete equations in natural modes, at small rotations: a linear part on a surface."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from dolfinx import fem

from ...arrays import Array
from ...assembly.compat import add_vector
from ...elements.nonlinear.cells import CONSTANT, GEOMETRIC, LINEAR, SCALED
from ...terms.cell_forces import CellForces
from ...terms.surface_supports import SurfaceSupports
from ..system import System
from .elements import NonlinearElements
from .vertices import Vertices

_OWN_SETTINGS = ("linear", "elastic", "geometric", "predicted", "negligible", "constant", "scaled")


class ModalSystem(System):
    """The nonlinear kernels, with their kinematics kept at the stress-free state."""

    def _add_elements(self) -> None:
        self.elements = NonlinearElements(self.shells, self.interfaces, self.supports)
        self.elements.settings.value[[LINEAR, GEOMETRIC]] = (
            self.constant_base,
            not self.constant_base,
        )
        self.vertices = Vertices(self.supports)
        self.interfaces.kinematics = self.elements.openings
        self._rigid_motions: Array | None = None

    def nodal_forces(self, forces: CellForces) -> Array:
        return self.elements.nodal_forces(forces)

    def expansion_forces(self, fields: fem.Function) -> Array:
        return self.elements.set_expansion(fields)

    def update_loads(self) -> None:
        super().update_loads()
        self.elements.set_loads(self.loads.on_cells)

    def scale_loads(self, factor: float) -> None:
        super().scale_loads(factor)
        self.elements.settings.value[[CONSTANT, SCALED]] = 1.0, factor

    def jacobian(self) -> fem.Form:
        return self._exact_form(2, self.sheets.cells)

    def exact_residual(self, _force_share: fem.Function) -> fem.Form:
        return self._exact_form(1, self.sheets.cells)

    def form(self, rank: int, cells: Array, chosen: Array) -> fem.Form:
        """The residual (rank 1) or tangent (rank 2) of these cells and pairs."""
        return self.elements.form(rank, cells, chosen, self.u, self.interfaces.settings)

    def correction(self, rank: int, chosen: Array) -> fem.Form:
        return self.form(rank, self.sheets.cells[:0], chosen)

    @contextmanager
    def using(self, **settings: float) -> Iterator[None]:
        own = {name: settings.pop(name) for name in _OWN_SETTINGS if name in settings}
        with self.elements.using(**own), self.interfaces.using(**settings):
            yield

    def element_dofs(self) -> Array:
        return self.elements.linear_dofs(self.elements.modes(self.u.x.array))

    def small_displacements(self, u: Array, corners: Array, heights: Array | float) -> Array:
        return self.elements.small_displacements(u, corners, heights)

    def rigid_motions(self) -> Array:
        if self._rigid_motions is None:
            self._rigid_motions = self.vertices.rigid_motions(self.sheets.zeros())
        return self._rigid_motions

    def reactions(self, residual: Array) -> Array:
        """With the forces on slack dofs, which the residual leaves out."""
        reactions, supports, sheets = super().reactions(residual), self.supports, self.sheets
        if not (isinstance(supports, SurfaceSupports) and supports.nodes.has_oblique):
            return reactions
        nodes = supports.nodes
        slack = ((nodes.owner >= 0) & ~nodes.fixed).any(axis=(1, 2))
        touched = slack[nodes.vertices(sheets.layer, sheets.triangle)].any(axis=1)
        cells = sheets.cells[np.isin(sheets.triangle, sheets.triangle[touched])]
        form, held, freed = self._exact_form(1, cells), sheets.zeros(), sheets.zeros()
        add_vector(held, form)
        with self.elements.without_slack(cells):
            add_vector(freed, form)
        return reactions + sheets.summed(freed - held)

    def _exact_form(self, rank: int, cells: Array) -> fem.Form:
        """Of whole columns of cells."""
        interfaces = self.interfaces
        chosen = np.flatnonzero(np.isin(interfaces.cells[:, 0], cells))
        return self.elements.form(rank, cells, chosen, self.u, interfaces.whole)
