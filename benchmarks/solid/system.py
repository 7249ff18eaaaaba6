"""The solid's equations, in the form that the package's solver works on."""

from typing import Any

from mpi4py import MPI

import numpy as np
from dolfinx import fem

from dolfinx_structce.arrays import Array
from dolfinx_structce.assembly.compat import add_matrix
from dolfinx_structce.elements.pairs import INTACT, MIXED
from dolfinx_structce.model.schedule import Schedule
from dolfinx_structce.system.state import State
from dolfinx_structce.system.system import System
from dolfinx_structce.terms.term import Term

from .bricks import Bricks
from .conditions import NoExpansion, Supports, lever_of
from .interface import RULE, Interface


class SolidSystem(System):
    """A `System` with the solid's terms, as far as the solver uses them."""

    sheets_class: Any = Bricks
    layout: Any
    sheets: Bricks
    interfaces: Any
    supports: Any
    expansion: Any

    def __init__(self, grid: Any, rule: str = RULE, comm: MPI.Comm = MPI.COMM_WORLD) -> None:
        self._rule = rule
        super().__init__(grid, comm, finite=False)

    def _add_elements(self, like: System | None) -> None:
        self.interfaces = Interface(self.sheets, self.u, self._rule)

    def _terms_of(self, schedule: Schedule) -> list[Term]:
        self.supports, self.expansion = Supports(self.sheets), NoExpansion(self.sheets)
        self.lever, self.releases = lever_of(self.sheets, self.supports.fixed), None
        return [term for term in (self.interfaces, self.lever) if term is not None]

    def whole_form(self, rank: int, force_share: fem.Function | None = None) -> fem.Form:
        """Only its pattern is read."""
        return self.sheets.stiffness(self.sheets.cells)

    def correction(self, rank: int, chosen: Array) -> fem.Form:
        return self.interfaces.correction(rank, chosen)

    def unsymmetric(self, pairs: Array) -> fem.Form | None:
        return self.correction(2, pairs) if len(pairs) else None

    def using(self, **settings: float) -> Any:
        return self.interfaces.using(**settings)

    def _add_base(self) -> None:
        bricks, interface = self.sheets, self.interfaces
        solids = np.delete(bricks.columns, bricks.grid.arm_elements, axis=1)
        add_matrix(self.K, bricks.stiffness(solids.ravel()))
        with interface.using(less_base=False):
            add_matrix(self.K, interface.correction(2, interface.all))

    def state(self) -> State:
        """It serves only a bookmark, so it has whole arrays, and the mask of the intact pairs."""
        nodal = {name: values.copy() for name, values in self._nodal_history().items()}
        history = {name: self.interfaces.points[name].copy() for name in ("damage", "spent")}
        return State(self.sheets.cells, nodal, self.interfaces.pairs["base"] == INTACT, history)

    def restore(self, state: State) -> None:
        points, base = self.interfaces.points, self.interfaces.pairs["base"]
        for name, values in self._nodal_history().items():
            values[:] = state.nodal[name]
        for name, values in state.history.items():
            points[name] = values
        self.u.x.array[:], base[base != INTACT] = self.committed, MIXED
        self.rebase()
        points[state.pairs], base[state.pairs] = 0.0, INTACT
