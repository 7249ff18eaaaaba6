"""The discrete equations R(u) = K₀ u + correction(u) + user terms − f = 0.

K₀ holds the shells and each interface point's base stiffness. The correction is what the cohesive
elements add to it, and vanishes away from where damage or contact has changed.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

from mpi4py import MPI

import numpy as np
from dolfinx import fem

from ..arrays import Array
from ..assembly.compat import add_matrix, add_vector, create_matrix, tabulated_form
from ..assembly.sheets import Sheets
from ..discretise.constraints import constraints
from ..discretise.entity_sets import lever_sets
from ..discretise.layout import Layout
from ..elements import pairs, shell
from ..errors import InputError
from ..terms.cell_forces import CellForces
from ..terms.expansion import Expansion
from ..terms.interfaces import Interfaces
from ..terms.loads import Loads
from ..terms.shells import Shells
from ..terms.supports import Supports
from ..terms.surface_supports import SurfaceSupports


class UserTerm(NamedTuple):
    """A term of the residual, with the symmetric and skew parts of its Jacobian."""

    residual: fem.Form
    symmetric: fem.Form
    skew: fem.Form


class System:
    """A model on one communicator. Arrays of dof values are local, ghosts included.

    Attributes:
        constant_base: Whether K₀ holds all but the correction, so that a part can be condensed.
        rest_size: For each dof, the size of the stress-free values from which the kernels count.
        ramp: The share that acts of all that the load factor does not scale.
        committed: u at the last commit.
        force: f at the current load factor, with the forces of free expansion.
        user_bcs, user_terms: Dirichlet conditions, and terms of the residual from Python.
    """

    constant_base = True
    rest_size: Array | float = 0.0
    ramp = 1.0
    sheets: Sheets
    u: fem.Function

    def __init__(self, layout: Layout, comm: MPI.Comm) -> None:
        self._lay_out(layout, comm, None)
        self._assemble()

    def _lay_out(self, layout: Layout, comm: MPI.Comm, like: "System | None") -> None:
        """`like` shares its mesh and u, and lends what Python has added to it."""
        self.layout, self.sheets = layout, like.sheets if like else Sheets(layout, comm)
        sheets = self.sheets
        self.u = like.u if like else fem.Function(sheets.space, name="u")
        in_plane = layout.surface.in_plane
        self.supports = (
            Supports(sheets, constraints(layout)) if in_plane else SurfaceSupports(sheets)
        )
        self.shells = Shells(sheets, self.supports.springs)
        self.interfaces = Interfaces(sheets, self.shells, self.u)
        self._add_elements()
        self.loads = Loads(self.interfaces, lever_sets(layout), self.nodal_forces)
        self.expansion = Expansion(self.shells, self.expansion_forces)
        self.user_bcs: list[fem.DirichletBC] = []
        self.user_terms: list[UserTerm] = [*like.user_terms] if like else []
        self.on_factor: list[Callable[[], None]] = []
        self.fixed, self.motion = self.supports.fixed.copy(), self.supports.rate.copy()
        if (lever := self.loads.lever) is not None:
            self._add_lever(lever)
        self.committed, self.force, self.factor = sheets.zeros(), sheets.zeros(), 0.0
        if like:
            self.interfaces.set_laws(like.interfaces.laws)
            self.expansion.set_sources(like.expansion.sources)
            for bc in like.user_bcs:
                self.add_bc(bc)

    def _add_elements(self) -> None:
        """Prepare what the kernels need beyond the tables of the shells and interfaces."""

    def nodal_forces(self, forces: CellForces) -> Array:
        """Of a load on the unloaded part. Collective."""
        return forces.nodal(self.sheets)

    def expansion_forces(self, fields: fem.Function) -> Array:
        """Of free expansion under `Expansion.values`, on the unloaded part. Collective."""
        return self.shells.expansion(fields)

    def _assemble(self) -> None:
        self.K = create_matrix(self.jacobian())
        self._x, self._y = self.K.createVecs()
        self.reset()

    def reset(self) -> None:
        """Return to the unloaded, undamaged state."""
        self.u.x.array[:] = self.committed[:] = self.factor = 0.0
        self.interfaces.reset()
        self.update_loads()
        self.K.zeroEntries()
        add_matrix(self.K, self.jacobian())
        self.K.assemble()
        self.diagonal = self.K.getDiagonal().array.copy()

    def update_loads(self) -> None:
        """Let the pressure in cracks follow the committed damage."""
        self.loads.update()

    def jacobian(self) -> fem.Form:
        """The exact tangent of the shells and interfaces."""
        return self._whole_form(2, shell.stiffness(), [self.u])

    def exact_residual(self, force_share: fem.Function) -> fem.Form:
        """R without the user's terms, given each cell's share of `force` at its dofs."""
        return self._whole_form(1, shell.residual(), [self.u, force_share])

    def _whole_form(self, rank: int, shell_kernel: int, functions: list[fem.Function]) -> fem.Form:
        sheets, interfaces = self.sheets, self.interfaces
        integrals = [(shell_kernel, sheets.cells), interfaces.integral(rank, interfaces.all)]
        coefficients = [sheets.cell_index, *functions]
        return tabulated_form(
            sheets.space, rank, integrals, coefficients, [interfaces.whole], interfaces
        )

    def correction(self, rank: int, chosen: Array) -> fem.Form:
        """The correction (rank 1) or its tangent (rank 2), if only these pairs have one."""
        return self.interfaces.correction(rank, chosen)

    def unsymmetric(self, mixed: Array) -> fem.Form | None:
        """The form that gives the tangent's unsymmetric part, if any rank has one."""
        return self.correction(2, mixed) if self.sheets.total(len(mixed)) else None

    def using(self, **settings: float) -> AbstractContextManager[None]:
        """Change the kernels' settings for a while."""
        return self.interfaces.using(**settings)

    def add_bc(self, bc: fem.DirichletBC) -> None:
        """Prescribe dofs to a user's values, which the load factor does not scale."""
        self.user_bcs.append(bc)
        dofs = bc.dof_indices()[0]
        self.fixed[dofs], self.motion[dofs] = True, 0.0

    def set_factor(self, factor: float) -> None:
        """Apply the loads and prescribed values of this load factor."""
        self.factor, u, supports = factor, self.u.x.array, self.supports
        self.scale_loads(factor)
        np.copyto(u, self.ramp * supports.constant + factor * supports.rate, where=supports.fixed)
        for bc in self.user_bcs:
            bc.set(u, alpha=self.ramp)
        if (lever := self.loads.lever) is not None:
            u += (factor - self.sheets.dot(lever, u)) * self.lever_motion
        for listener in self.on_factor:
            listener()

    def scale_loads(self, factor: float) -> None:
        """Apply the loads and the expansion of this load factor, and leave u as it is."""
        self.expansion.update(factor)
        self.force = self.loads.constant + factor * self.loads.rate + self.expansion.force

    @property
    def is_driven(self) -> bool:
        """Whether the load factor scales anything."""
        moves = self.sheets.total(self.motion.any())
        return bool(moves or self.loads.reference or self.expansion.rate.any())

    def load_rate(self) -> Array:
        """The nodal forces of the loads that the load factor scales, for a factor of 1."""
        return self.loads.rate

    def swept_displacement(self) -> float:
        """The work of `load_rate` on the straight way from the unloaded state to u."""
        return self.sheets.dot(self.loads.rate, self.u.x.array)

    def force_rate(self) -> Array:
        """∂f/∂(load factor)."""
        before = self.expansion.force
        self.expansion.update(self.factor + 1.0)
        rate = self.loads.rate + self.expansion.force - before
        self.expansion.update(self.factor)
        return rate

    def times_base(self, values: Array) -> Array:
        """K₀ values, on the owned dofs."""
        self._x.array[:] = values[: self.sheets.owned]
        self.K.mult(self._x, self._y)
        return self._y.array.copy()

    def internal_force(self, changed: Array) -> Array:
        """The secant stiffness times u on the owned dofs, given the pairs off their base."""
        correction = self.sheets.zeros()
        add_vector(correction, self.correction(1, changed))
        return self.times_base(self.u.x.array) + self.sheets.summed(correction)[: self.sheets.owned]

    def residual(self, internal_force: Array) -> Array:
        """R on the owned dofs. At prescribed dofs it is the reaction."""
        rest = -self.force
        if self.user_terms:
            terms = self.sheets.zeros()
            for term in self.user_terms:
                add_vector(terms, term.residual)
            rest += self.sheets.summed(terms)
        return internal_force + rest[: self.sheets.owned]

    def strain_energy(self, internal_force: Array) -> float:
        """Stored in the shells and interfaces at u, which has this internal force."""
        forces = internal_force / 2 - self.expansion.force[: len(internal_force)]
        return self.sheets.dot(forces, self.u.x.array) + self.expansion.energy

    def expansion_terms(self) -> tuple[Array, Array]:
        """This rank's forces of free expansion, and the deformations on which they work."""
        owned = self.sheets.owned
        return self.expansion.force[:owned].copy(), self.u.x.array[:owned].copy()

    def element_dofs(self) -> Array:
        """For each cell, the dofs of a linear element that has its strains."""
        return self.u.x.array[self.sheets.dofs]

    def displacements(self, corners: Array, heights: Array | float) -> Array:
        """Of the points at these heights over corners, which are numbered 3 × cell + vertex."""
        return self.small_displacements(self.u.x.array, corners, heights)

    def small_displacements(self, u: Array, corners: Array, heights: Array | float) -> Array:
        """The same to first order, for any dof values."""
        values = u[self.sheets.vertex_dofs.reshape(-1, 5)[corners]]
        moved = values[..., :3].copy()
        moved[..., :2] -= np.asarray(heights)[..., None] * values[..., 3:]
        return moved

    @property
    def initial_values(self) -> Array | None:
        """The dof values of the stress-free shape, unless that is the perfect part."""
        return None

    def initial_shape(self, corners: Array, _heights: Array | float) -> Array:
        """How far those points lie from the perfect part when it is free of stress."""
        return np.zeros((*corners.shape, 3))

    def probes(self) -> dict[str, float]:
        """The probes' columns at u."""
        return self.loads.probes(self.u.x.array)

    def rigid_motions(self) -> Array:
        """The rates of the dofs under translations and rotations about the origin: (6, dofs)."""
        return self.supports.rigid_motions

    def unbalanced(self, residual: Array) -> Array:
        """The residual less what the supports and the lever carry."""
        owned = self.sheets.owned
        free = np.where(self.fixed[:owned], 0.0, residual)
        if (lever := self.loads.lever) is not None:
            free -= self._lever_force(free, lever) * ~self.fixed[:owned]
        return free

    def reactions(self, residual: Array) -> Array:
        """The residual less the lever's force, as a local array."""
        local = self.sheets.zeros()
        local[: len(residual)] = residual
        if (lever := self.loads.lever) is not None:
            local[: len(residual)] -= self._lever_force(residual, lever)
        return local

    def rebase(self) -> None:
        """Move the committed damage and contact into K₀."""
        interfaces, trial = self.interfaces, self.u.x.array.copy()
        self.u.x.array[:] = self.committed
        with interfaces.using(frozen=True):
            damaged = np.flatnonzero(interfaces.pairs["base"] != pairs.INTACT)
            changed = damaged[interfaces.screen(damaged)[0]]
            add_matrix(self.K, self.correction(2, changed))
        self.K.assemble()
        interfaces.rebase(changed)
        self.u.x.array[:] = trial

    def _lever_force(self, residual: Array, lever: Array) -> Array:
        return self.sheets.dot(residual, self.lever_motion) * lever[: len(residual)]

    def _add_lever(self, lever: Array) -> None:
        free = np.where(self.fixed, 0.0, lever)
        size = self.sheets.dot(free, free)
        if not size > 1e-12 * self.sheets.dot(lever, lever):
            raise InputError("lever: supports hold all its points; move it or remove them")
        self.lever_motion = free / size
        self.motion += (1 - self.sheets.dot(lever, self.motion)) * self.lever_motion
