"""Whether an equilibrium is stable, and the way down from one that is not.

The faces of a perfect crack touch with no pressure, and their penalty would make any tangent look
stable. So the test leaves contact out. If it fails, and the contact's pressure is too low to be a
real barrier, the state is pushed along the lowest mode. The equilibrium that this leads to, with
contact, is kept if it has less energy.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..elements import history
from ..elements.nonlinear.passes import traction_work
from ..elements.pairs import INTACT
from ..errors import ConvergenceError, InputError
from ..findings import Code, Finding
from ..linalg.eigenmodes import Stiffness
from ..system.system import System
from .equilibrium import Equilibrium, Forces
from .nonlinear_newton import LONGEST_TURN, NonlinearNewton

_SHIFTS = (0.9, 0.0)  # of the geometric stiffness. Nearer to 1, the lowest mode stands out more
_NEUTRAL = 0.995  # a mode that buckles at a larger share of the load has no energy to give
_RETRY = 0.1  # of the load, at most, before a crack that contact holds shut is judged again
_NO_PRESSURE = 0.01  # as a barrier
_MOST_PUSHES = 5


class Push(NamedTuple):
    """A step along the lowest mode, with open cracks, that lands where the part is stable again.

    Attributes:
        share: Of its forces, at which the state buckles in this mode.
        barrier: The work of the step against the pressure of contact, over what buckling releases.
    """

    step: Array
    share: float
    barrier: float

    def margin(self) -> float:
        """The share by which the load may change before the barrier can have fallen to 1."""
        beyond = max(1 - self.share, 1 - _NEUTRAL)  # the barrier goes as its power −3/2
        return float(np.clip(beyond * (self.barrier ** (2 / 3) - 1), _RETRY / 10, _RETRY))


class Stability:
    """Judges the equilibria of one solver. All methods are collective.

    Attributes:
        pressed: Whether contact with some pressure bore on the last verdict of `holds`.
        earliest: The share of the load below which that verdict would have passed, if known.
    """

    def __init__(self, system: System, equilibrium: Equilibrium, newton: NonlinearNewton) -> None:
        self._system, self._equilibrium, self._newton = system, equilibrium, newton
        self._stiffness: Stiffness | None = None
        self._held_shut_at: float | None = None
        self.pressed, self.earliest, self._retry = False, 0.0, _RETRY

    def holds(self) -> bool:
        """Whether u is stable, as far as is known without pushing it."""
        touching, self.pressed = self._system.interfaces.count_active()[1] > 0, False
        if not touching:
            self._held_shut_at = None
            return self._newton.proved_stable or self._factorise()
        since = self._held_shut_at
        if since is None or abs(self._level() - since) > self._retry * abs(since):
            if self._factorise(released=True):
                self._held_shut_at = None
                return True
            if (push := self._lowest_push()) is not None and push.barrier < 1:
                self.pressed = push.barrier > _NO_PRESSURE
                self.earliest = max(push.share, (1 + self._retry) * (since or 0.0) / self._level())
                return False
            self._held_shut_at, self._retry = self._level(), push.margin() if push else _RETRY
        return self._newton.proved_stable or self._factorise()

    def holds_with_contact(self) -> bool:
        """Whether the tangent at u is stable, with all that touches held together."""
        return self._factorise()

    def descend(self, forces: Forces) -> Forces:
        """From the equilibrium u, which does not hold, to a stable one. It may be the same."""
        for _ in range(_MOST_PUSHES):
            push = self._lowest_push()
            if push is None or (lower := self._lower_state(forces, push.step)) is None:
                self._accept(push.share if push else 1.0)
                return forces
            forces, self._held_shut_at = lower, None
            if self.holds():
                return forces
        raise ConvergenceError("the part keeps buckling, and finds no stable state")

    def mode_to_branch(self) -> Array | None:
        """The lowest mode at u, of a size that stays close to the bifurcation."""
        push = self._lowest_push()
        return None if push is None else push.step

    def reset(self) -> None:
        """Forget what was found of earlier states."""
        self._held_shut_at = None

    def forget(self) -> None:
        """Free the factorisation, as when the window goes."""
        if self._stiffness is not None:
            self._stiffness.free()
            self._stiffness = None

    def _level(self) -> float:
        return self._system.factor or self._system.ramp

    def _factorise(self, **settings: float) -> bool:
        if self._stiffness is None:
            self._equilibrium.require_window()  # a resumed run has yet to solve
            self._stiffness = Stiffness(self._system, self._newton.window)
        self._newton.factorisations += 1
        return self._stiffness.factorise(**settings)

    def _lowest_push(self) -> Push | None:
        shift = next((s for s in _SHIFTS if self._factorise(released=True, geometric=s)), None)
        if shift is None:
            return None  # a part is loose
        assert self._stiffness is not None
        system, geometric = self._system, self._stiffness.assemble()
        try:
            if not (found := self._stiffness.modes(geometric, 1, 1e-3)):
                return None
            share, mode = shift + found[0][0], oriented(system, found[0][1])
            # A clamped strip's slope is 2 √(ε − εc). More than that lands where it is stable.
            angle = 3 * self._newton.buckling_angle() * max(1 - share, 0.01) ** 0.5
            step = min(angle, LONGEST_TURN) * mode
            vector, forces = geometric.createVecs()
            vector.array[:] = step[self._newton.window.dofs]
            geometric.mult(vector, forces)
            released = max(1 - share, 1 - _NEUTRAL) * abs(vector.dot(forces)) / 2
        finally:
            geometric.destroy()
        return Push(step, share, _contact_work(system, step) / released)

    def _lower_state(self, forces: Forces, push: Array) -> Forces | None:
        """The equilibrium that a push leads to, if that has less energy."""
        system, newton = self._system, self._newton
        start, energy = system.u.x.array.copy(), self._energy(forces)
        angle = system.modal.vertices.largest_angle(push)
        newton.set_guess(start, push)
        lower = self._equilibrium.solve()
        step = system.u.x.array - start
        outside = forces.internal - forces.residual + lower.internal - lower.residual
        work = system.sheets.dot(outside / 2 - system.expansion.forces[: len(outside)], step)
        if (
            system.modal.vertices.largest_angle(step) > 0.05 * angle
            and self._energy(lower) - work < energy
        ):
            return lower
        system.u.x.array[:] = start
        system.modal.elements.predict(system.modal.elements.strains(start))
        self._equilibrium.forces()
        return None

    def _energy(self, forces: Forces) -> float:
        return self._system.strain_energy(forces.internal) + self._newton.whole_dissipation(
            forces.changed
        )

    def _accept(self, share: float) -> None:
        """Judge a state that a push has led back to."""
        self._held_shut_at, self._retry = self._level(), _RETRY / 2
        if share > _NEUTRAL or self.holds_with_contact():
            return
        if not self._newton.counts_pivots:
            raise InputError(
                "solver.petsc: the part buckles, and only MUMPS's Cholesky factorisation can find "
                "the way to a stable state; remove pc_type and pc_factor_mat_solver_type"
            )
        if not self._system.loads.turn and not self._system.has_opaque_terms:
            raise ConvergenceError("the equilibrium is unstable, and no stable one was found")
        Finding(
            Code.POSSIBLE_FLUTTER,
            "loads that turn with the part have no potential here, and the symmetric part of the "
            "tangent has lost its stability. The part is in equilibrium, but may flutter",
        ).warn()


def _contact_work(system: System, step: Array) -> float:
    """∫ |pressure × change of the opening| dA, where broken faces touch."""
    interfaces = system.interfaces
    damaged = np.flatnonzero(interfaces.pairs["base"] != INTACT)
    rates = system.modal.elements.strain_rates(system.u.x.array, step).openings[damaged]
    now, moved = (
        interfaces.sample(damaged),
        history.sample(interfaces.settings.value, rates, damaged, 0),
    )
    broken, peel = now[:, history.COLUMNS["damage"]] >= 1, now[:, history.COLUMNS["traction"]][:, 0]
    forces = np.where(broken, -np.minimum(peel, 0.0), 0.0) * now[:, history.AREA_COLUMN]
    return system.sheets.total(float(forces @ np.abs(moved[:, history.COLUMNS["opening"]][:, 0])))


def oriented(system: System, mode: Array) -> Array:
    """A mode with 1 as its largest angle. It opens cracks if it can, and else mostly goes up."""
    vertices, total = system.modal.vertices, system.sheets.total
    moved = system.sheets.largest(float(np.abs(mode[vertices.dofs[:, :3]]).max(initial=0.0)))
    extent = float(np.ptp(system.layout.planform.points, axis=0).max())
    mode = mode / max(vertices.largest_angle(mode), moved / extent)
    deltas = system.modal.elements.strains(system.u.x.array).openings
    small = 1e-3 * system.modal.elements.strain_rates(system.u.x.array, mode).openings
    with system.using(frozen=True):
        constant = system.modal.elements.constant()
        up, down = (
            total(
                traction_work(constant, deltas + s * small, s * small)
                - traction_work(constant, deltas, s * small)
            )
            for s in (1, -1)
        )
    if abs(up - down) > 1e-3 * (up + down):
        return mode if up < down else -mode
    # Uneven weights, in the first cell's axes on a surface, so that they turn with the part.
    surface = system.layout.surface
    origin, axes = (0.0, np.eye(3)) if surface.in_plane else (surface.points[0], surface.frames[0])
    x, y, _ = axes @ (vertices.x - origin).T / extent
    weights = system.sheets.zeros()
    weights[vertices.dofs[:, :3]] = np.exp(-x - 0.7 * y)[:, None] * vertices.normals
    noise = 1e-6 * system.sheets.dot(weights, weights) * extent  # within which the sign stays
    return mode if system.sheets.dot(weights, mode) >= -noise else -mode
