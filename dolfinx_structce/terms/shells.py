"""The shell elements of one rank: their sections, and the forces of free expansion."""

import numpy as np
from dolfinx import fem

from ..arrays import Array
from ..assembly.compat import add_vector, tabulated_form
from ..assembly.sheets import Sheets
from ..elements import shell
from ..elements.shell import SECTION, STRAINS
from .kinematics import Kinematics
from .term import Term


class Shells(Term):
    """Section tables, and the `handle` through which the shell kernels find them."""

    kinematics: Kinematics

    def __init__(self, sheets: Sheets) -> None:
        self.sheets, stack = sheets, sheets.layout.stack
        self.sections = stack.sections().reshape(-1, SECTION, SECTION)
        self.section_of_cell = stack.zone[sheets.triangle] * stack.layers + sheets.layer

    def set_springs(self, springs: Array, cells: Array) -> None:
        """Take the supports' table, with the sorted cells of its rows, and renew `handle`."""
        first = np.searchsorted(cells, np.arange(len(self.sheets.cells) + 1))
        self._springs = first, springs  # the handle holds only their addresses
        tables = self.sections, self.section_of_cell, *self._springs
        self.handle = shell.shell_handle(self.sheets.layout.degree, *tables)

    def stored_energy(self) -> float:
        return self.sheets.total(self.kinematics.shell_energy()) if self.kinematics.finite else 0.0

    def expansion(self, fields: fem.Function | None, cells: Array) -> Array:
        """These cells' share, not yet summed over the ranks, of f in the energy ½ u·K u − f·u + U₀.

        `fields` is linear, with the temperature, its gradient, the moisture and its gradient.
        """
        sheets = self.sheets
        if fields is None:
            return sheets.zeros()
        handle = [fem.Constant(sheets.mesh, self.handle)]
        integrals = [(shell.expansion(), cells)]
        coefficients = [sheets.cell_index, fields]
        forces = sheets.zeros()
        add_vector(forces, tabulated_form(sheets.space, 1, integrals, coefficients, handle, self))
        return forces

    def expansion_energy(self, fields: fem.Function) -> float:
        """U₀."""
        e = fields.x.array.reshape(-1, shell.FIELDS)[fields.function_space.dofmap.list]
        midpoints = (e.sum(axis=1, keepdims=True) - e) / 2
        stressed = midpoints @ self.sections[:, STRAINS:, STRAINS:][self.section_of_cell]
        energy = self.sheets.area @ (stressed * midpoints).sum(axis=(1, 2)) / 6
        return self.sheets.total(float(energy))
