"""The discrete equations at finite rotations. Nothing is constant, so K₀ is zero."""

from mpi4py import MPI

import numpy as np
from dolfinx import fem

from ...arrays import Array
from ...assembly.compat import add_vector
from ...discretise.layout import Layout
from ...elements import pairs
from ...elements.nonlinear import passes
from ...elements.nonlinear.cells import CONSTANT, SCALED
from ...errors import RotationLimit
from ...limits import MAX_ROTATION
from ..system import System
from .load_table import load_rows
from .modal_system import ModalSystem


class NonlinearSystem(ModalSystem):
    """The correction is the whole residual, with the loads.

    `force` and the internal force both hold the linear forces of free expansion, which cancel. They
    give the tolerance a scale where nothing else loads the part.
    """

    constant_base = False

    def __init__(self, layout: Layout, comm: MPI.Comm, like: System | None = None) -> None:
        self._lay_out(layout, comm, like)
        interfaces, sheets = self.interfaces, self.sheets
        interfaces.settings.value[pairs.LESS_BASE] = 0
        self._probes = {
            name: (forces.cells, load_rows(sheets, forces))
            for name, forces in self.loads.probe_forces.items()
        }
        self._forms = {rank: self.form(rank, sheets.cells, interfaces.all) for rank in (1, 2)}
        if not layout.surface.in_plane:  # turning the cells' axes rounds their normals
            self.rest_size = self.vertices.as_dofs(
                np.full(3, 0.1 * layout.stack.laminate.thickness), np.full(3, 0.1)
            )
        self._assemble()

    def reset(self) -> None:
        """Return to the unloaded, undamaged state."""
        self.ramp = 0.0
        self.set_factor(0.0)
        super().reset()
        self.ramp = 1.0
        self.K.zeroEntries()

    def set_initial_shape(self, values: Array) -> None:
        """Make these dof values the stress-free shape, from which u counts."""
        self.vertices.initial = values
        self.elements.set_initial_shape(values)

    @property
    def initial_values(self) -> Array | None:
        values = self.vertices.initial
        return values if self.sheets.total(values.any()) else None

    def correction(self, rank: int, _chosen: Array) -> fem.Form:
        return self._forms[rank]

    def unsymmetric(self, mixed: Array) -> fem.Form | None:
        turning = self.elements.loaded if self.loads_turn else self.sheets.cells[:0]
        return (
            self.form(2, turning, mixed) if self.sheets.total(len(mixed) + len(turning)) else None
        )

    @property
    def loads_turn(self) -> bool:
        """Whether a load turns with the surface, and so may have no potential."""
        return any(forces.turning for forces, _ in self.loads.on_cells)

    def scale_loads(self, factor: float) -> None:
        self.expansion.update(factor, self.ramp)
        self.elements.settings.value[[CONSTANT, SCALED]] = self.ramp, factor

    def load_rate(self) -> Array:
        return self._load_forces(constant=0.0, scaled=1.0)

    def swept_displacement(self) -> float:
        u, work = self.u.x.array, 0.0
        end = u.copy()
        for gauss in (-(3**-0.5), 3**-0.5):  # exact for the volume under a faceted surface
            u[:] = (1 + gauss) / 2 * end
            work += self.sheets.dot(self.load_rate(), end) / 2
        u[:] = end
        return work

    def internal_force(self, _changed: Array) -> Array:
        """Also brings `force` up to date, as it depends on u."""
        self.force = self._load_forces() + self.expansion.force
        local = self.sheets.zeros()
        add_vector(local, self._forms[1])
        return (self.sheets.summed(local) + self.force)[: self.sheets.owned]

    def strain_energy(self, _internal_force: Array) -> float:
        elements, modes = self.elements, self.elements.modes(self.u.x.array)
        forces = elements.times_stiffness(modes) / 2 - elements.cells["expansion"]
        deltas = self.interfaces.openings(self.interfaces.all)
        energy = (
            np.vdot(forces, modes) + passes.traction_work(elements.constant(), deltas, deltas) / 2
        )
        return self.sheets.total(float(energy)) + self.expansion.energy

    def expansion_terms(self) -> tuple[Array, Array]:
        return self.elements.cells["expansion"].flatten(), self.elements.modes(
            self.u.x.array
        ).ravel()

    def displacements(self, corners: Array, heights: Array | float) -> Array:
        moved = self.elements.displacements(self.u.x.array, corners, heights)
        return moved - self.initial_shape(corners, heights)

    def initial_shape(self, corners: Array, heights: Array | float) -> Array:
        return self.elements.displacements(self.sheets.zeros(), corners, heights)

    def probes(self) -> dict[str, float]:
        constant, dofs, u = self.elements.constant(), self.sheets.dofs, self.u.x.array
        return {
            name: self.sheets.total(
                passes.loads_work(constant, dofs, u, *probe)
                - passes.loads_work(constant, dofs, self.sheets.zeros(), *probe)
            )
            for name, probe in self._probes.items()
        }

    def rigid_motions(self) -> Array:
        return self.vertices.rigid_motions(self.u.x.array)

    def check_rotations(self) -> None:
        """Refuse a state whose rotations are near 180°, where they have no unique description."""
        vertices, limit = self.vertices, np.radians(MAX_ROTATION)
        values = self.u.x.array + vertices.initial
        if vertices.largest_angle(values) > limit:
            raise RotationLimit(
                f"the part turns by more than {MAX_ROTATION:g}°, which is the limit. If it has "
                'collapsed, prescribe a displacement, or use loading.control = "arc-length"'
            )
        if vertices.largest_angle(values) > limit / 2:
            faces = self.elements.normals(self.u.x.array)[self.interfaces.cells]
            cosine = (faces[:, 0] * faces[:, 1]).sum(axis=2).min(initial=1.0)
            if self.sheets.largest(-cosine) > -np.cos(limit):
                raise RotationLimit(
                    f"the faces of a crack turn apart by more than {MAX_ROTATION:g}°, the limit"
                )

    def rebase(self) -> None:
        """Note which pairs are wholly open, so that the kernels can pass them by."""
        interfaces, trial = self.interfaces, self.u.x.array.copy()
        self.u.x.array[:] = self.committed
        interfaces.rebase(np.flatnonzero(interfaces.pairs["base"] != pairs.INTACT))
        self.u.x.array[:] = trial

    def _load_forces(self, **settings: float) -> Array:
        local = self.sheets.zeros()
        if len(self.elements.loaded):
            with self.elements.using(elastic=False, **settings):
                add_vector(local, self.form(1, self.elements.loaded, self.interfaces.all[:0]))
        return -self.sheets.summed(local)
