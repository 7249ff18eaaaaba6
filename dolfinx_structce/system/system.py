"""The discrete equations R(u) = K₀ u + correction(u) + forms(u) + offset − f = 0.

K₀ holds the shells and each interface point's base stiffness. The correction is what the cohesive
elements add to it, and vanishes away from where damage or contact has changed. At finite rotations
nothing is constant: K₀ is zero, and the correction is the whole of the elements and their loads.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from mpi4py import MPI

import numpy as np
from dolfinx import fem

from ..arrays import Array
from ..assembly.compat import add_matrix, add_vector, create_matrix
from ..assembly.sheets import Sheets
from ..curve import Step
from ..discretise.layout import Layout
from ..elements.pairs import INTACT
from ..model.conditions import Load
from ..model.schedule import Levels, Schedule, StageEnd
from ..terms.expansion import Expansion
from ..terms.interfaces import Interfaces
from ..terms.kinematics import Kinematics
from ..terms.lever import Lever, lever_of
from ..terms.loads import Loads
from ..terms.point_history import restoring, stored_history
from ..terms.released import ReleasedForces
from ..terms.shells import Shells
from ..terms.supports import Supports
from ..terms.term import Term
from .flat import FlatKinematics
from .state import FORCES, State

if TYPE_CHECKING:
    from .modal.kinematics import ModalKinematics


class System:
    """The sum of a model's `terms` in one stage. Arrays of dof values are local, with ghosts.

    A stage has its own supports, kinematics, loads and expansion, so read those each time.

    Attributes:
        finite: Whether rotations are.
        fixed, motion: The prescribed dofs, and how all that is prescribed moves with the factor.
        committed, previous: u at the last commit, and at the one before.
        force: f at the current load factor, with the forces of free expansion.
        kept, ramp: The shares that act of what earlier stages have left, and of new constants.
        unreleased, release_factor: What the stage has yet to release, by that load factor.
        rest_size: For each dof, the size of the stress-free values from which the kernels count.
        user_bcs, user_terms: Dirichlet conditions and terms from Python.
    """

    sheets_class: Callable[[Layout, MPI.Comm], Sheets] = Sheets
    kept = ramp = 1.0
    rest_size: Array | float = 0.0
    sheets: Sheets
    u: fem.Function
    kinematics: Kinematics
    lever: Lever | None

    def __init__(
        self,
        layout: Layout,
        comm: MPI.Comm,
        finite: bool | None = None,
        like: "System | None" = None,
    ) -> None:
        """`like` shares its mesh and u, and lends what Python has added to it."""
        self.layout, self.sheets = layout, like.sheets if like else self.sheets_class(layout, comm)
        self.finite = layout.options.geometry == "nonlinear" if finite is None else finite
        self.u = like.u if like else fem.Function(self.sheets.space, name="u")
        self.committed, self.previous, self.force = (self.sheets.zeros() for _ in range(3))
        self.user_bcs: list[fem.DirichletBC] = [*like.user_bcs] if like else []
        self.user_terms: list[Term] = [*like.user_terms] if like else []
        self.on_factor: list[Callable[[], None]] = []
        self._shape: Array | None = None
        self._add_elements(like)
        self._enter(Schedule(layout.model))
        if like:
            self.expansion.set_sources(like.expansion.sources)
        self.K = create_matrix(self.whole_form(2))
        self._x, self._y = self.K.createVecs()
        self.reset()

    @property
    def terms(self) -> list[Term]:
        """Those of this stage, then the user's."""
        return [*self._own_terms, *self.user_terms]

    @property
    def modal(self) -> "ModalKinematics":
        """The kinematics, for code that runs only at finite rotations or on a surface."""
        return self.kinematics  # type: ignore[return-value]

    def _add_elements(self, like: "System | None") -> None:
        self.shells, self.interfaces = Shells(self.sheets), Interfaces(self.sheets, self.u)
        if like:
            self.interfaces.set_laws(like.interfaces.laws)

    def _enter(self, schedule: Schedule) -> None:
        """Make the terms of a stage."""
        self.schedule, self.release_factor = schedule, schedule.release_factor
        self._own_terms = self._terms_of(schedule)
        self.fixed = self.supports.fixed.copy()
        self.motion = _motion(self.supports, self.lever)
        for bc in self.user_bcs:
            self._fix(bc)
        self._corrections: dict[int, fem.Form] = {}

    def _terms_of(self, schedule: Schedule) -> list[Term]:
        sheets, shells, interfaces, u = self.sheets, self.shells, self.interfaces, self.u.x.array
        self.supports = supports = Supports(sheets, schedule, u, self.finite)
        shells.set_springs(supports.springs, supports.spring_cells)
        interfaces.set_shell_handle(shells.handle)
        self.kinematics = shells.kinematics = kinematics = self._kinematics()
        interfaces.set_kinematics(kinematics)
        if self._shape is not None:
            self.modal.set_initial_shape(kinematics.with_pivots(self._shape))
        sources = self.expansion.sources if hasattr(self, "expansion") else {}
        self.expansion: Expansion = Expansion(shells, kinematics, schedule, u)
        self.expansion.sources = sources
        self.loads = Loads(interfaces, kinematics, schedule)
        self.lever = lever_of(sheets, kinematics, schedule, supports.fixed)
        self.releases = ReleasedForces(sheets) if schedule.index else None
        terms = shells, interfaces, supports, self.loads, self.expansion, self.lever, self.releases
        return [term for term in terms if term is not None]

    def _kinematics(self) -> Kinematics:
        layout = self.layout
        if layout.surface.in_plane and not self.finite:
            return FlatKinematics(self.shells, self.interfaces)
        from .modal.kinematics import ModalKinematics  # a flat linear run does without its kernels

        modal = ModalKinematics(self.shells, self.interfaces, self.supports, self.finite)
        if self.finite and not layout.surface.in_plane:  # turning the axes rounds the normals
            sizes = np.full(3, 0.1 * layout.stack.laminate.thickness), np.full(3, 0.1)
            self.rest_size = modal.vertices.as_dofs(*sizes)
        return modal

    def reset(self, schedule: Schedule | None = None) -> None:
        """Return to the unloaded, undamaged state: in the first stage, unless another is given."""
        if (schedule := schedule or self.schedule.stage(0)).ends != self.schedule.ends:
            self._enter(schedule)
        self.u.x.array[:] = self.committed[:] = self.previous[:] = self.factor = 0.0
        self.release_factor, self.unreleased = schedule.release_factor, 1.0
        self.interfaces.reset()
        self.follow_history()
        if self.finite:
            self._apply(Levels())
        self.K.zeroEntries()
        self._add_base()
        self.K.assemble()
        self.diagonal = self.K.getDiagonal().array.copy()
        if self.finite:
            self.K.zeroEntries()

    def _add_base(self) -> None:
        add_matrix(self.K, self.whole_form(2))

    def set_initial_shape(self, values: Array) -> None:
        """Make these dof values, which know no pivots, the stress-free shape."""
        self._shape = values
        self.modal.set_initial_shape(self.kinematics.with_pivots(values))

    def add_bc(self, bc: fem.DirichletBC) -> None:
        """Prescribe dofs to a user's values, which the load factor does not scale."""
        self.user_bcs.append(bc)
        self._fix(bc)

    def _fix(self, bc: fem.DirichletBC) -> None:
        dofs = bc.dof_indices()[0]
        self.fixed[dofs], self.motion[dofs] = True, 0.0

    # The loading

    def levels_at(self, factor: float) -> Levels:
        """What the terms follow at a load factor."""
        fading = self.unreleased * max(0.0, 1 - factor / self.release_factor)
        return Levels(self.kept, self.kept * fading, self.ramp, factor)

    def level_of(self, load: Load) -> float:
        """The factor on a load now."""
        return float(np.dot(self.schedule.shares(load), self.levels_at(self.factor)))

    def set_factor(self, factor: float) -> None:
        """Apply the loads and prescribed values of this load factor."""
        self.factor, u, levels = factor, self.u.x.array, self.levels_at(factor)
        self._apply(levels)
        np.copyto(u, self.supports.values(levels), where=self.supports.fixed)
        for bc in self.user_bcs:
            bc.set(u, alpha=self.schedule.level_of_added(levels))
        if self.lever is not None:
            u += self.lever.shortfall(u - self.supports.start, factor)
        for listener in self.on_factor:
            listener()

    def scale_loads(self, factor: float) -> None:
        """Apply the loads and the expansion of this load factor, and leave u as it is."""
        self._apply(self.levels_at(factor))

    def _apply(self, levels: Levels) -> None:
        for term in self.terms:
            term.apply(levels)
        if not self.finite:  # or it depends on u
            self.force = self._sum(term.force() for term in self.terms)

    def force_rate(self) -> Array:
        """∂f/∂(load factor), with linear geometry."""
        now = self.levels_at(self.factor)
        fading = now.fading - self.unreleased * now.kept / self.release_factor
        self._apply(now._replace(fading=fading, factor=now.factor + 1))
        ahead = self.force
        self._apply(now)
        return ahead - self.force

    def motion_in(self, schedule: Schedule) -> Array:
        """`motion` as it was in an earlier stage."""
        supports = Supports(self.sheets, schedule, self.u.x.array, self.finite)
        return _motion(supports, lever_of(self.sheets, self.kinematics, schedule, supports.fixed))

    @property
    def is_forced(self) -> bool:
        """Whether the load factor scales a load."""
        loads = self.schedule.model.loads
        return any(
            self.schedule.scales(each) and np.any(getattr(each, each.kind)) for each in loads
        )

    @property
    def is_driven(self) -> bool:
        """Whether it scales anything."""
        moves = self.sheets.total(self.motion.any())
        return bool(moves or self.is_forced or self.expansion.is_scaled)

    @property
    def has_opaque_terms(self) -> bool:
        """Whether a term may couple dofs that the elements do not."""
        return any(term.is_opaque for term in self.terms)

    @property
    def follows_factor(self) -> bool:
        """Whether nothing but the load factor changes the loading, as a program's fields may."""
        return not (self.has_opaque_terms or self.user_bcs or self.expansion.sources)

    # Forms and forces

    def whole_form(self, rank: int, force_share: fem.Function | None = None) -> fem.Form:
        """The elements' exact residual (rank 1) or tangent (rank 2), with nothing left to K₀."""
        interfaces, cells = self.interfaces, self.sheets.cells
        return self.kinematics.form(rank, cells, interfaces.all, interfaces.whole, force_share)

    def correction(self, rank: int, chosen: Array) -> fem.Form:
        """The correction (rank 1) or its tangent (rank 2), if only these pairs have one."""
        cells = self.sheets.cells
        if not self.finite:
            return self.kinematics.form(rank, cells[:0], chosen)
        if rank not in self._corrections:
            self._corrections[rank] = self.kinematics.form(rank, cells, self.interfaces.all)
        return self._corrections[rank]

    def unsymmetric(self, pairs: Array) -> fem.Form | None:
        """The form for the unsymmetric part of the correction's tangent, if any rank has one."""
        turning = self.finite and self.loads.turn
        cells = self.modal.elements.loaded if turning else self.sheets.cells[:0]
        exists = self.sheets.total(len(pairs) + len(cells))
        return self.kinematics.form(2, cells, pairs) if exists else None

    def forms(self, rank: int) -> list[fem.Form]:
        """Those of the terms beside the elements."""
        return [form for term in self.terms for form in term.forms(rank)]

    def skew_forms(self) -> list[fem.Form]:
        """The skew parts of their tangents."""
        return [form for term in self.terms for form in term.skew_forms()]

    @contextmanager
    def using(self, **settings: float) -> Iterator[None]:
        """Change the kernels' settings for a while."""
        with self.kinematics.using(settings) as others, self.interfaces.using(**others):
            yield

    def assembled(self, forms: list[fem.Form]) -> Array:
        """The sum of residuals at u. Collective."""
        local = self.sheets.zeros()
        for form in forms:
            add_vector(local, form)
        return self.sheets.summed(local)

    def varying(self, pairs: Array) -> Callable[[], Array]:
        """A function for the part of R that a Newton iteration must assemble again and again."""
        forms = [self.correction(1, pairs), *self.forms(1)]
        if not self.finite:
            return lambda: self.assembled(forms)
        terms = [term for term in self.terms if not term.in_kernels]
        return lambda: self.assembled(forms) + sum(each.offset() - each.force() for each in terms)

    def offset(self) -> Array | float:
        """The sum of the terms'."""
        return sum(term.offset() for term in self.terms)

    def times_base(self, values: Array) -> Array:
        """K₀ values, on the owned dofs."""
        self._x.array[:] = values[: self.sheets.owned]
        self.K.mult(self._x, self._y)
        return self._y.array.copy()

    def internal_force(self, changed: Array) -> Array:
        """On the owned dofs, given the pairs off their base. It brings `force` up to date."""
        terms = [term for term in self.terms if not term.is_opaque]
        forms = [self.correction(1, changed), *(form for term in terms for form in term.forms(1))]
        local = self.assembled(forms) + self.offset()
        if not self.finite:
            return self.times_base(self.u.x.array) + local[: self.sheets.owned]
        # The forces of free expansion stand on both sides. They give the tolerance a scale.
        in_kernels = self._sum(term.force() for term in terms if term.in_kernels)
        self.force = in_kernels + sum(term.force() for term in terms if not term.in_kernels)
        return (local + in_kernels)[: self.sheets.owned]

    def residual(self, internal_force: Array) -> Array:
        """R on the owned dofs. At prescribed dofs it is the reaction."""
        forms = [form for term in self.terms if term.is_opaque for form in term.forms(1)]
        rest = self.assembled(forms) - self.force if forms else -self.force
        return internal_force + rest[: self.sheets.owned]

    def strain_energy(self, internal_force: Array) -> float:
        """Stored in all terms at u, which has this internal force."""
        linear = 0.0 if self.finite else self.sheets.dot(internal_force, self.u.x.array) / 2
        return linear + sum(term.stored_energy() for term in self.terms)

    def step_error(self, step: Step) -> float:
        """The largest of the terms'."""
        return max(term.step_error(step) for term in self.terms)

    def _sum(self, parts: Iterator[Array | float]) -> Array:
        total = self.sheets.zeros()
        for part in filter(np.ndim, parts):
            total += part
        return total

    # Constraints

    @property
    def constraint(self) -> Array | None:
        """c, if c·u is prescribed as well as the fixed dofs."""
        return None if self.lever is None else self.lever.weights

    def active_dofs(self) -> Array:
        """The mask of those that no window may leave out."""
        return self._sum(term.active_dofs() for term in self.terms) > 0

    def keeps_constraint(self) -> bool:
        """Whether u does. The residual does not show that."""
        u = self.u.x.array
        size = abs(u) + abs(self.committed)
        return self.lever is None or self.lever.is_kept(u - self.supports.start, self.factor, size)

    def admissible(self, change: Array) -> Array:
        """Without what would change anything that is prescribed."""
        change = np.where(self.fixed, 0.0, change)
        return change if self.lever is None else change + self.lever.shortfall(change, 0.0)

    def unbalanced(self, residual: Array) -> Array:
        """The residual less what the supports and the constraint carry."""
        is_free = ~self.fixed[: self.sheets.owned]
        free = np.where(is_free, residual, 0.0)
        return free if self.lever is None else free - self.lever.reaction(free) * is_free

    def reactions(self, residual: Array) -> dict[str, float]:
        """The columns of the named supports."""
        if not self.supports.columns:
            return {}
        local, kinematics = self.sheets.zeros(), self.kinematics
        local[: len(residual)] = residual - (self.lever.reaction(residual) if self.lever else 0.0)
        released = self.releases.force() if self.releases else 0.0
        local += kinematics.slack_forces()
        return self.supports.reactions(local, released, kinematics.rigid_motions())

    # History

    def commit(self, changed: Array) -> None:
        """Store the history of the step to u, which has changed these pairs."""
        for term in self.terms:
            term.commit(self.committed, changed)
        self.previous[:] = self.committed
        if self.factor / self.release_factor > 1 - 1e-9:
            self.unreleased = 0.0

    def follow_history(self) -> None:
        """Let the terms follow the committed state."""
        for term in self.terms:
            term.follow_history()

    def rebase(self) -> None:
        """Move the committed damage and contact into K₀.

        At finite rotations this only notes which pairs are open, so that the kernels pass them by.
        """
        interfaces, trial = self.interfaces, self.u.x.array.copy()
        self.u.x.array[:] = self.committed
        chosen = np.flatnonzero(interfaces.pairs["base"] != INTACT)
        if not self.finite:
            with interfaces.using(frozen=True, as_base=True):
                chosen = chosen[interfaces.screen(chosen)[0]]
                add_matrix(self.K, self.correction(2, chosen))
            self.K.assemble()
        interfaces.rebase(chosen)
        self.u.x.array[:] = trial

    def state(self) -> State:
        """The committed one, on this rank."""
        sheets, nodal = self.sheets, self._nodal_history()
        nodal |= {name: self.without_pivots(nodal[name]) for name in nodal.keys() - FORCES}
        nodal |= {} if self._shape is None else {"shape": self._shape}
        return State(
            np.column_stack([sheets.layer, sheets.triangle]),
            {name: values[sheets.dofs] for name, values in nodal.items()},
            *stored_history(self.interfaces),
            self.schedule.ends,
            not self.unreleased,
        )

    def restore(self, state: State) -> None:
        """Make this rank's part of a state the committed one, and u."""
        sheets = self.sheets
        if state.ends != self.schedule.ends:
            self.reset(Schedule(self.schedule.model, state.ends))
        if "shape" in state.nodal:
            shape = state.values(sheets, "shape")
            if sheets.total(self._shape is None or not np.array_equal(shape, self._shape)):
                self.set_initial_shape(shape)
        for name, target in self._nodal_history().items():
            values = state.values(sheets, name)
            target[:] = values if name in FORCES else self._with_pivots(values)
        self.u.x.array[:], self.unreleased = self.committed, float(not state.released)
        with restoring(self.interfaces, state.pairs, state.history):
            self.rebase()
        self.supports.follow_history()

    def state_in_next_stage(self, step: int) -> State:
        """The committed state, which is that of this step and of `factor`, as that one's start."""
        state, left = self.state(), self.levels_at(self.factor).fading * bool(self.schedule.index)
        nodal = {name: rows for name, rows in state.nodal.items() if name not in FORCES}
        nodal |= dict.fromkeys(("start", "previous"), nodal["u"])
        ends = (*state.ends, StageEnd(step, self.factor, left))
        return replace(state, nodal=nodal, ends=ends, released=False)

    def release(self, residual: Array) -> None:
        """Let what the stage's supports leave of the residual at its start act, and fade."""
        assert self.releases is not None
        local = self.sheets.zeros()
        local[: len(residual)] = self.unbalanced(residual)
        self.releases.at_start[:] = self.supports.free_part(self.sheets.summed(local))

    def without_pivots(self, motion: Array) -> Array:
        """The dof values of a motion from the stress-free shape, as they are with no supports."""
        if self._shape is None:
            return self.kinematics.without_pivots(motion)
        return self.kinematics.without_pivots(motion + self.modal.vertices.initial) - self._shape

    def _with_pivots(self, motion: Array) -> Array:
        if self._shape is None:
            return self.kinematics.with_pivots(motion)
        return self.kinematics.with_pivots(motion + self._shape) - self.modal.vertices.initial

    def _nodal_history(self) -> dict[str, Array]:
        own = {name: values for term in self.terms for name, values in term.nodal_history().items()}
        return {"u": self.committed, "previous": self.previous} | own


def _motion(supports: Supports, lever: Lever | None) -> Array:
    return supports.rate + (0.0 if lever is None else lever.shortfall(supports.rate, 1.0))
