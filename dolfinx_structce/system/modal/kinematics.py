"""The kinematics of natural modes: at finite rotations, or kept at the stress-free state."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from dolfinx import fem

from ...arrays import Array
from ...assembly.compat import add_vector
from ...discretise.held_nodes import node_numbers
from ...elements.nonlinear import passes
from ...elements.nonlinear.cells import GEOMETRIC, LINEAR
from ...errors import RotationLimit
from ...limits import MAX_ROTATION
from ...terms.cell_forces import CellForces
from ...terms.interfaces import Interfaces
from ...terms.kinematics import GroupedLoads, Kinematics
from ...terms.shells import Shells
from ...terms.supports import Supports
from .elements import ModalElements
from .load_table import load_rows
from .vertices import Vertices

_OWN_SETTINGS = ("linear", "elastic", "geometric", "predicted", "negligible")


class ModalKinematics(Kinematics):
    """Its kernels hold the loads and the forces of expansion."""

    def __init__(
        self, shells: Shells, interfaces: Interfaces, supports: Supports, finite: bool
    ) -> None:
        self._sheets, self._interfaces, self._supports = shells.sheets, interfaces, supports
        self.finite, self._u = finite, interfaces.u
        self.elements = ModalElements(shells, interfaces, supports)
        self.elements.settings.value[[LINEAR, GEOMETRIC]] = not finite, finite
        self.vertices = Vertices(supports)

    def form(
        self,
        rank: int,
        cells: Array,
        pairs: Array,
        settings: fem.Constant | None = None,
        force_share: fem.Function | None = None,
    ) -> fem.Form:
        settings = self._interfaces.settings if settings is None else settings
        return self.elements.form(rank, cells, pairs, self._u, settings)

    def openings(self, u: Array, chosen: Array) -> Array:
        return self.elements.openings(u, chosen)

    def nodal_forces(self, forces: CellForces) -> Array:
        return self.elements.nodal_forces(forces)

    def expansion_forces(self, fields: fem.Function) -> Array:
        return self.elements.set_expansion(fields)

    def set_loads(self, loads: GroupedLoads, levels: Array) -> None:
        self.elements.set_loads(loads, levels)

    def load_forces(self, levels: Array) -> Array:
        elements, local = self.elements, self._sheets.zeros()
        if len(elements.loaded):
            before, elements.levels[:] = elements.levels.copy(), levels
            try:
                with elements.using(elastic=False):
                    add_vector(local, self.form(1, elements.loaded, self._interfaces.all[:0]))
            finally:
                elements.levels[:] = before
        return -self._sheets.summed(local)

    def probe(self, forces: CellForces) -> Callable[[], float]:
        sheets, u = self._sheets, self._u.x.array
        if not self.finite:
            weights = self.nodal_forces(forces)
            return lambda: sheets.dot(weights, u)
        rows = load_rows(sheets, forces)

        def work(values: Array) -> float:
            constant = self.elements.constant()
            return passes.loads_work(constant, sheets.dofs, values, forces.cells, rows)

        return lambda: sheets.total(work(u) - work(sheets.zeros()))

    def shell_energy(self) -> float:
        elements, modes = self.elements, self.elements.modes(self._u.x.array)
        forces = elements.times_stiffness(modes) / 2 - elements.cells["expansion"]
        return float(np.vdot(forces, modes))

    def traction_work(self) -> float:
        deltas = self._interfaces.openings(self._interfaces.all)
        return passes.traction_work(self.elements.constant(), deltas, deltas)

    def element_dofs(self) -> Array:
        return self.elements.linear_dofs(self.elements.modes(self._u.x.array))

    def small_displacements(self, u: Array, corners: Array, heights: Array | float) -> Array:
        return self.elements.small_displacements(u, corners, heights)

    def displacements(self, corners: Array, heights: Array | float) -> Array:
        if not self.finite:
            return self.small_displacements(self._u.x.array, corners, heights)
        moved = self.elements.displacements(self._u.x.array, corners, heights)
        return moved - self.initial_shape(corners, heights)

    def initial_shape(self, corners: Array, heights: Array | float) -> Array:
        if not self.finite:
            return super().initial_shape(corners, heights)
        return self.elements.displacements(self._sheets.zeros(), corners, heights)

    def set_initial_shape(self, values: Array) -> None:
        """Make these dof values the stress-free shape, from which u counts."""
        self.vertices.initial = values
        self.elements.set_initial_shape(values)

    def rigid_motions(self) -> Array:
        return self.vertices.rigid_motions(self._u.x.array) if self.finite else self._at_rest

    def slack_forces(self) -> Array | float:
        supports, sheets, interfaces = self._supports, self._sheets, self._interfaces
        slack = supports.held.nodes[supports.held.oblique.any(axis=(1, 2))]
        if not (supports.exact and len(slack)):
            return 0.0
        touched = np.isin(node_numbers(sheets.layout, sheets.layer, sheets.triangle), slack)
        cells = sheets.cells[np.isin(sheets.triangle, sheets.triangle[touched.any(axis=1)])]
        pairs = np.flatnonzero(np.isin(interfaces.cells[:, 0], cells))
        form = self.form(1, cells, pairs, interfaces.whole)
        add_vector(held := sheets.zeros(), form)
        with self.elements.without_slack(cells):
            add_vector(freed := sheets.zeros(), form)
        return sheets.summed(freed - held)

    def follow_laws(self) -> None:
        self.elements.follow_laws()

    def without_pivots(self, values: Array) -> Array:
        return values + self.vertices.pivot_shift(values, self.finite)

    def with_pivots(self, values: Array) -> Array:
        values = self.vertices.within_gauge(values, self.finite)
        return values - self.vertices.pivot_shift(values, self.finite)

    @contextmanager
    def using(self, settings: dict[str, float]) -> Iterator[dict[str, float]]:
        with self.elements.using(**{k: v for k, v in settings.items() if k in _OWN_SETTINGS}):
            yield {k: v for k, v in settings.items() if k not in _OWN_SETTINGS}

    def check_rotations(self) -> None:
        """Refuse a state whose rotations are near 180°, where they have no unique description."""
        vertices, limit, u = self.vertices, np.radians(MAX_ROTATION), self._u.x.array
        if (angle := vertices.largest_angle(u + vertices.initial)) > limit:
            raise RotationLimit(
                f"the part turns by more than {MAX_ROTATION:g}°, which is the limit. If it has "
                'collapsed, prescribe a displacement, or use loading.control = "arc-length"'
            )
        if angle > limit / 2:
            faces = self.elements.normals(u)[self._interfaces.cells]
            cosine = (faces[:, 0] * faces[:, 1]).sum(axis=2).min(initial=1.0)
            if self._sheets.largest(-cosine) > -np.cos(limit):
                raise RotationLimit(
                    f"the faces of a crack turn apart by more than {MAX_ROTATION:g}°, the limit"
                )

    @cached_property
    def _at_rest(self) -> Array:
        return self.vertices.rigid_motions(self._sheets.zeros())
