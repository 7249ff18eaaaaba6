"""The cohesive elements between the arms: their tables, their history and their forms."""

from contextlib import AbstractContextManager

import numpy as np
from dolfinx import fem

from dolfinx_structce.arrays import Array
from dolfinx_structce.assembly.compat import tabulated_form
from dolfinx_structce.assembly.settings import changing
from dolfinx_structce.discretise.law_tables import law_table
from dolfinx_structce.elements.compiling import handle_of
from dolfinx_structce.elements.pairs import INTACT, OPEN
from dolfinx_structce.elements.point_law import GAINS
from dolfinx_structce.terms.term import Term

from . import cohesive
from .bricks import Bricks

RULES = {"newton-cotes": 1.0, "gauss": 3**-0.5}  # the abscissa of the 2 × 2 points
RULE = "gauss"  # Newton-Cotes points saw-tooth more, and need finer meshes for the same peak


class Interface(Term):
    """The solid's `Interfaces`. A pair is one cohesive element.

    Attributes:
        cells: The whole column of cells through each pair. A window then cuts across the arms and
            has a short rim; on the cohesive cells alone it would be one dense matrix.
        x: Of each pair's centre.
    """

    def __init__(self, bricks: Bricks, u: fem.Function, rule: str = RULE) -> None:
        self.sheets, self.u, grid = bricks, u, bricks.grid
        self.cells = bricks.columns
        self._own_cells = bricks.columns[:, grid.arm_elements]
        self._dofs = bricks.dofs[self._own_cells]
        self.all = self.triangle = np.arange(len(self.cells))
        self.boundary = np.zeros_like(self.all)
        self.x = np.repeat((grid.x[1:] + grid.x[:-1]) / 2, len(grid.y) - 1)
        self.cracked = self.x < grid.tip
        self.pairs = np.zeros(len(self.all), dtype=cohesive.PAIR)
        self.pairs["area"] = np.outer(np.diff(grid.x), np.diff(grid.y)).ravel()
        self.points = np.zeros((len(self.all), 4), dtype=cohesive.POINT)

        bond, line = grid.bond, (1 + RULES[rule] * np.array([[1, -1], [-1, 1]])) / 2
        assert bond.law is not None
        law = law_table(bond.law, bond.Kn, bond.Ks)
        self._tables = self.pairs, self.points, np.kron(line, line), law
        numbers = [bond.Kn, bond.Ks, law[:, 1].min(), law.shape[1], *handle_of(*self._tables)]
        self.settings = fem.Constant(bricks.mesh, np.pad(numbers, (len(cohesive.SETTINGS), 0)))
        self.settings.value[cohesive.LESS_BASE] = 1
        self.reset()

    def reset(self) -> None:
        """Forget all damage but the pre-crack."""
        for field in cohesive.POINT.names or ():
            self.points[field] = self.cracked[:, None]
        self.pairs["base"] = np.where(self.cracked, OPEN, INTACT)

    def correction(self, rank: int, chosen: Array) -> fem.Form:
        """The residual (rank 1) or tangent (rank 2) by which these pairs differ from their base."""
        address = (cohesive.residual if rank == 1 else cohesive.tangent)()
        integrals = [(address, self._own_cells[chosen])]
        coefficients = [self.sheets.cell_index, self.u]
        return tabulated_form(
            self.sheets.space, rank, integrals, coefficients, [self.settings], self
        )

    def screen(self, chosen: Array, near: float = 1.0) -> tuple[Array, Array]:
        """Which of these pairs depart from their base at u, and which soon may."""
        changed, critical, _ = self._screen(chosen, near)
        return changed, critical

    def unsymmetric(self, chosen: Array) -> Array:
        """Those of these pairs whose tangent needs its unsymmetric term at u."""
        return chosen[self._screen(chosen, 1.0)[2]]

    def neighbours(self, chosen: Array) -> Array:
        """Which pairs share a node with one of the masked pairs."""
        nodes, marked = self._dofs[:, :4], self.sheets.zeros()
        marked[nodes[chosen]] = 1.0
        return marked[nodes].any(axis=1)

    @property
    def frozen(self) -> bool:
        """Whether the damage is kept from growing."""
        return bool(self.settings.value[cohesive.FROZEN])

    def using(self, **settings: float) -> AbstractContextManager[None]:
        """Change settings of the forms for a while."""
        settings.pop("as_base", None)  # its law has only a secant
        return changing(self.settings, cohesive, settings)

    def advance(self, old_u: Array, chosen: Array, commit: bool) -> Array:
        """The gains of `cohesive.advance` from old_u to u, for each of these pairs."""
        c, u = self.settings.value, self.u.x.array
        gains = cohesive.advance(c, self._dofs, old_u, u, chosen, commit)
        return np.pad(gains, ((0, 0), (0, len(GAINS) - gains.shape[1])))

    def commit(self, committed: Array, changed: Array) -> None:
        self.advance(committed, changed, commit=True)

    def rebase(self, chosen: Array) -> None:
        """Make the committed damage and the contact at u the base of these pairs."""
        cohesive.rebase(self.settings.value, self._dofs, self.u.x.array, chosen)

    def partly_damaged(self) -> Array:
        """The pairs that have committed damage, and are not yet broken all over."""
        damage = self.points["damage"]
        return np.flatnonzero((damage > 0).any(axis=1) & (damage < 1).any(axis=1))

    def may_spread(self, _old_u: Array, mask: Array) -> Array:
        """All damage may, as the one interface is marked."""
        return mask.copy()

    def _screen(self, chosen: Array, near: float) -> Array:
        return cohesive.screen(self.settings.value, self._dofs, self.u.x.array, chosen, near)
