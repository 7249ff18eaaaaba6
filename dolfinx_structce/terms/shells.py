"""The shell elements of one rank: their sections, and the forces of free expansion."""

from dolfinx import fem

from ..arrays import Array
from ..assembly.compat import add_vector, tabulated_form
from ..assembly.sheets import Sheets
from ..elements import shell
from ..elements.shell import SECTION, STRAINS


class Shells:
    """Section tables, and the constant through which the shell kernels find them."""

    def __init__(self, sheets: Sheets, springs: Array) -> None:
        self.sheets, stack = sheets, sheets.layout.stack
        self.sections = stack.sections().reshape(-1, SECTION, SECTION)
        self.section_of_cell = stack.zone[sheets.triangle] * stack.layers + sheets.layer
        self._springs = springs  # the handle holds only its address
        self.handle = shell.shell_handle(
            sheets.layout.degree, self.sections, self.section_of_cell, springs
        )

    def expansion(self, fields: fem.Function) -> Array:
        """The nodal forces f in the energy ½ u·K u − f·u + U₀.

        `fields` is linear, with the temperature, its gradient, the moisture and its gradient.
        """
        sheets = self.sheets
        handle = [fem.Constant(sheets.mesh, self.handle)]
        integrals = [(shell.expansion(), sheets.cells)]
        coefficients = [sheets.cell_index, fields]
        forces = sheets.zeros()
        add_vector(forces, tabulated_form(sheets.space, 1, integrals, coefficients, handle, self))
        return sheets.summed(forces)

    def expansion_energy(self, fields: fem.Function) -> float:
        """U₀."""
        e = fields.x.array.reshape(-1, shell.FIELDS)[fields.function_space.dofmap.list]
        midpoints = (e.sum(axis=1, keepdims=True) - e) / 2
        stressed = midpoints @ self.sections[:, STRAINS:, STRAINS:][self.section_of_cell]
        energy = self.sheets.area @ (stressed * midpoints).sum(axis=(1, 2)) / 6
        return self.sheets.total(float(energy))
