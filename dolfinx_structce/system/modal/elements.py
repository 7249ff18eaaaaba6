"""The nonlinear kernels' tables on one rank, and the forms and passes that read them."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple

import numpy as np
from dolfinx import fem

from ...arrays import Array
from ...assembly.compat import tabulated_form
from ...assembly.settings import changing
from ...elements.compiling import handle_of
from ...elements.nonlinear import cells as slots
from ...elements.nonlinear import cohesive, passes, shell
from ...elements.nonlinear.cells import ANGLES, CELL, EDGE_BUBBLES, MODES, NORMALS
from ...elements.polynomials import CUBIC, EDGES, FROM_BERNSTEIN, TO_BERNSTEIN
from ...elements.shell import FIELDS, SHAPE_ROWS, STRAINS
from ...mesh.planform import coordinate_gradients
from ...terms.cell_forces import CellForces
from ...terms.interfaces import Interfaces
from ...terms.kinematics import GroupedLoads
from ...terms.shells import Shells
from ...terms.supports import Supports
from .load_table import load_rows, load_table
from .mode_basis import angle_shapes, mode_dofs
from .placement import place_cells


class Strains(NamedTuple):
    """The cells' natural modes, and the coefficients of the pairs' openings."""

    modes: Array
    openings: Array

    def plus(self, multiple: float, other: "Strains") -> "Strains":
        """These strains with a multiple of others."""
        return Strains(*(own + multiple * added for own, added in zip(self, other, strict=True)))


class ModalElements:
    """Shells, interfaces and loads at finite rotations.

    Attributes:
        cells: The table that `elements.nonlinear.cells` describes.
        loaded, levels: The cells that carry a load, and the factor on each group of loads.
        settings: The constant that follows the interfaces' own in every form.
    """

    _opened: tuple[Array, Array]

    def __init__(self, shells: Shells, interfaces: Interfaces, supports: Supports) -> None:
        self._shells, self._interfaces = shells, interfaces
        self._sheets = sheets = shells.sheets
        column, degree = interfaces.column, sheets.layout.degree
        corners = sheets.vertices(np.unique(column, return_index=True)[1])
        self._mode_dofs = mode_dofs(corners, degree)
        self._strains = passes.mode_strains(corners, degree, self._mode_dofs)
        self.cells = cells = np.zeros(len(sheets.cells), CELL)
        cells["corners"], cells["gradients"] = (
            corners[column],
            coordinate_gradients(corners)[column],
        )
        place_cells(cells, supports, self._sections())
        strains = self._strains[column]
        cells["K"] = self._integral(self._sections()[:, None, :, :STRAINS] @ strains)

        self.settings = fem.Constant(sheets.mesh, np.zeros(slots.SIZE))
        self.settings.value[[slots.ELASTIC, slots.GEOMETRIC]] = 1
        self._given = np.zeros((len(interfaces.all), 2, SHAPE_ROWS))  # stress-free and predicted Δ
        self._initial = sheets.zeros()
        self.set_loads([], np.empty(0))
        self.follow_laws()

    def set_loads(self, loads: GroupedLoads, levels: Array) -> None:
        """Replace the loads. The kernels read `levels` in place."""
        self.loaded, self._loads = load_table(self._sheets, loads, len(levels))
        self.levels = levels
        self.cells["load"] = -1
        self.cells["load"][self.loaded] = len(levels) * np.arange(len(self.loaded))
        self._renew_handles()

    def nodal_forces(self, load: CellForces) -> Array:
        """Of a load on the stress-free shape. Collective."""
        sheets, forces = self._sheets, self._sheets.zeros()
        rows = load_rows(sheets, load)
        passes.add_nodal_loads(forces, self.constant(), sheets.dofs, load.cells.astype(int), rows)
        return sheets.summed(forces)

    def set_expansion(self, fields: fem.Function) -> Array:
        """Take `Expansion.values`, and give their forces on the stress-free shape. Collective."""
        e = fields.x.array.reshape(-1, FIELDS)[fields.function_space.dofmap.list]
        resultants = self._sections()[:, None, :, STRAINS:] @ e[:, EDGES].mean(axis=2)[..., None]
        self.cells["expansion"] = -self._integral(resultants)[..., 0]
        sheets, forces = self._sheets, self._sheets.zeros()
        passes.move_cells(self.constant(), sheets.dofs, forces)
        rates = self.cells["rates"][:, :, : sheets.dofs.shape[1]]
        np.add.at(forces, sheets.dofs, np.einsum("cmd,cm->cd", rates, self.cells["expansion"]))
        return sheets.summed(forces)

    def set_initial_shape(self, values: Array) -> None:
        """Make these dof values free of stress. They open pre-cracks, and no bonded interface."""
        self._initial, cracked = values, self._interfaces.cracked
        perfect = self._take_shape(self._sheets.zeros())
        deltas = self._take_shape(values) if values.any() else perfect
        # With no negative Bernstein coefficient, the faces start without pressure.
        gaps = np.maximum((deltas - perfect)[cracked, :CUBIC] @ TO_BERNSTEIN.T, 0.0)
        deltas[cracked, :CUBIC] -= gaps @ FROM_BERNSTEIN.T
        self._given[:, 0] = deltas
        self._renew_handles()

    def using(self, **settings: float) -> AbstractContextManager[None]:
        """Change settings of the forms for a while; see `elements.nonlinear.cells`."""
        return changing(self.settings, slots, settings)

    def constant(self) -> Array:
        """What the passes take for the constants of a form."""
        return np.concatenate([self._interfaces.settings.value, self.settings.value])

    def form(
        self,
        rank: int,
        cells: Array,
        pairs: Array,
        u: fem.Function,
        cohesive_settings: fem.Constant,
    ) -> fem.Form:
        """The residual (rank 1) or the tangent (rank 2) of these cells and pairs at u."""
        kernels = [(m.residual if rank == 1 else m.tangent) for m in (shell, cohesive)]
        entities = cells, self._interfaces.cells[pairs]
        # DOLFINx communicates to lay out a matrix with pairs, so all ranks must list that integral.
        always = False, rank == 2 and bool(self._sheets.layout.bonds)
        listed = zip(kernels, entities, always, strict=True)
        integrals = [(kernel(), e) for kernel, e, kept in listed if kept or len(e)]
        coefficients, constants = [self._sheets.cell_index, u], [cohesive_settings, self.settings]
        return tabulated_form(self._sheets.space, rank, integrals, coefficients, constants, self)

    def openings(self, u: Array, chosen: Array) -> Array:
        """The coefficients of Δ of these pairs."""
        constant, dofs = self.constant(), self._sheets.dofs
        if not np.array_equal(u, self._opened[0]):  # an iteration asks for them several times
            if len(chosen) < len(self._interfaces.all):
                return passes.openings(constant, dofs, u, chosen)
            self._opened = u.copy(), passes.openings(constant, dofs, u, self._interfaces.all)
        return self._opened[1][chosen]

    def modes(self, u: Array) -> Array:
        """Each cell's natural modes, less those of the stress-free shape."""
        if self.settings.value[slots.LINEAR]:
            return self.mode_rates(self._sheets.zeros(), u)
        passes.move_cells(self.constant(), self._sheets.dofs, u)
        return self.cells["modes"] - self.cells["unstressed"]

    def normals(self, u: Array) -> Array:
        """At each cell's corners, in its axes."""
        passes.move_cells(self.constant(), self._sheets.dofs, u)
        return self.cells["y"][:, NORMALS:EDGE_BUBBLES].reshape(-1, 3, 3) + np.eye(3)[2]

    def displacements(self, u: Array, corners: Array, heights: Array | float) -> Array:
        """From the perfect part, of the points at these heights over these corners of cells."""
        cells, at = self.cells, np.divmod(corners, 3)
        turned = np.asarray(heights)[..., None] * (self.normals(u)[at] - cells["normals"][at])
        moved = cells["y"][:, :NORMALS].reshape(-1, 3, 3)[at] + turned
        moved[..., 2] -= cells["warp"][at]
        return self._in_space(at[0], moved)

    def small_displacements(self, u: Array, corners: Array, heights: Array | float) -> Array:
        """The same to first order."""
        cells, at = self.cells, np.divmod(corners, 3)
        q = u[self._sheets.vertex_dofs[at]][..., None]
        phi = (q[..., 3:, :] * cells["turns"][at][..., : q.shape[-2] - 3, :]).sum(axis=-2)
        arms = cells["links"][at] + np.asarray(heights)[..., None] * cells["normals"][at]
        moved = (q[..., :3, :] * cells["moves"][at]).sum(axis=-2)
        return self._in_space(at[0], moved + np.cross(phi, arms))

    @contextmanager
    def without_slack(self, chosen: Array) -> Iterator[None]:
        """Let these cells of a surface feel all dofs of their vertices for a while."""
        cells, sheets = self.cells, self._sheets
        before = cells[chosen]
        axes = sheets.layout.surface.frames[sheets.triangle[chosen], None].swapaxes(2, 3)
        cells["moves"][chosen] = cells["turns"][chosen] = axes
        cells["q"][chosen] = np.nan
        try:
            yield
        finally:
            cells[chosen] = before

    def strains(self, u: Array) -> Strains:
        """The modes and the openings at u."""
        return Strains(self.modes(u), self.openings(u, self._interfaces.all))

    def strain_rates(self, u: Array, step: Array) -> Strains:
        """Their rates along a step."""
        rates = passes.opening_rates(self.constant(), self._sheets.dofs, u, step)
        return Strains(self.mode_rates(u, step), rates)

    def predict(self, strains: Strains) -> None:
        """Let the geometric stiffness take the forces of these strains."""
        self.cells["predicted"], self._given[:, 1] = self.forces(strains.modes), strains.openings

    def mode_rates(self, u: Array, step: Array) -> Array:
        """The rates of the modes along a step."""
        passes.move_cells(self.constant(), self._sheets.dofs, u)
        return passes.mode_rates(self.constant(), self._sheets.dofs, step)

    def stress_stiffness(self, u: Array, step: Array, turn: float) -> float:
        """The predicted forces' stiffness along a step that turns by this angle, on this rank."""
        small = min(1.0, 1e-3 / (turn or 1.0))
        second = self.modes(u + small * step) + self.modes(u - small * step) - 2 * self.modes(u)
        return float(np.vdot(self.cells["predicted"], second)) / small**2

    def times_stiffness(self, modes: Array) -> Array:
        """K modes, for each cell."""
        return passes.times_stiffness(self.constant(), modes)

    def forces(self, modes: Array) -> Array:
        """The forces on these modes."""
        return self.times_stiffness(modes) - self.cells["expansion"]

    def largest_strain(self, forces: Array) -> float:
        """Of the edges on all ranks, that these forces on the modes stand for."""
        cells = self.cells
        stretch = np.linalg.solve(cells["K"][:, :ANGLES, :ANGLES], forces[:, :ANGLES, None])
        lengths = np.linalg.norm(np.diff(cells["corners"][:, EDGES], axis=2), axis=3)
        return self._sheets.largest(float(np.abs(stretch / lengths).max(initial=0.0)))

    def linear_dofs(self, modes: Array) -> Array:
        """For each cell, dofs that strain the linear element as these modes do."""
        return np.einsum("cdm,cm->cd", self._mode_dofs[self._interfaces.column], modes)

    def follow_laws(self) -> None:
        """The laws' stiffnesses choose the slope that enters the slip."""
        column = self._interfaces.column
        corners = self._sheets.vertices(np.unique(column, return_index=True)[1])
        self.cells["bending"] = angle_shapes(corners, self._interfaces.shapes)[column]
        self.set_initial_shape(self._initial)

    def _take_shape(self, values: Array) -> Array:
        """Free the shells of stress at these dof values, and give the whole openings there."""
        sheets, interfaces, cells = self._sheets, self._interfaces, self.cells
        self._given[:] = 0.0
        cells["initial"][:, : sheets.dofs.shape[1]], cells["q"] = values[sheets.dofs], np.nan
        with self.using(linear=False):
            passes.move_cells(self.constant(), sheets.dofs, sheets.zeros())
            cells["unstressed"] = cells["modes"]
            return passes.openings(self.constant(), sheets.dofs, sheets.zeros(), interfaces.all)

    def _in_space(self, cells: Array, vectors: Array) -> Array:
        frames = self._sheets.layout.surface.frames[self._sheets.triangle[cells]]
        return (vectors[..., None] * frames).sum(axis=-2)

    def _sections(self) -> Array:
        return self._shells.sections[self._shells.section_of_cell, :STRAINS]

    def _integral(self, resultants: Array) -> Array:
        """The work on each mode of resultants at the edges' midpoints: (cells, MODES, columns)."""
        sheets, count = self._sheets, len(resultants)
        strains = self._strains[self._interfaces.column].reshape(count, 3 * STRAINS, MODES)
        work = strains.transpose(0, 2, 1) @ resultants.reshape(
            count, 3 * STRAINS, resultants.shape[3]
        )
        return sheets.area[:, None, None] / 3 * work

    def _renew_handles(self) -> None:
        self._opened = np.full(1, np.nan), np.empty(0)
        tables = self.cells, self._loads, self._given, self.levels
        self.settings.value[slots.HANDLES :] = handle_of(*tables)
