"""Linear buckling: the load factors at which the perfect, undamaged part loses its stiffness.

The forces before buckling are those of small rotations, with contact. In the modes, the faces of
pre-cracks are free of each other, so a mode may make them pass through each other.
"""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...elements.pairs import INTACT
from ...elements.polynomials import AT_NODES, CUBIC, EDGES
from ...equilibrium.stability import oriented
from ...errors import InputError
from ...findings import Code, Finding
from ...linalg.eigenmodes import Stiffness
from ...linalg.petsc_options import PetscOptions
from ...model.options import SolverOptions
from ...stepping.nonlinear_stepper import NonlinearStepper
from ...stepping.stepper import Stepper
from ...system.system import System
from .prestress import Prestress, prestress
from .spectrum import lowest_modes
from .state_prestress import StatePrestress

_LARGEST_STRAIN, _LARGEST_TURN = 0.1, np.pi / 2  # beyond which a factor means nothing
_NOTABLE_TURN = np.radians(10)
_PENETRATES = 0.05  # of the mode's largest displacement
_COARSE = 0.95  # the change of slope along an edge, over the mode's largest slope
_SIDEWAYS = 0.5  # of the mode's largest displacement
_UNSYMMETRIC = 0.01
_SETTLED, _MOST_PASSES = 1e-4, 12  # of the lowest factor, as the contact is found for it


class Mode(NamedTuple):
    """A buckling mode. Its local dof values have 1 mm as their largest displacement.

    `load` is the curve's at that factor. A `coarse` mode has too few elements to a wave, and a
    `locked` one bends a linear membrane in its own plane.
    """

    factor: float
    load: float
    values: Array
    penetrates: bool
    coarse: bool
    locked: bool


class Spectrum(NamedTuple):
    """The lowest modes, and the factor up to which they were sought."""

    modes: list[Mode]
    limit: float


def buckling_modes(system: System, options: SolverOptions, count: int) -> Spectrum:
    """The lowest modes with a positive factor, of which there may be fewer or none. Collective.

    They are those of the system's stage by itself, with nothing that earlier ones have left.
    """
    with ExitStack() as cleanup:
        stepper = _perfect_twin(system, options, cleanup)
        stepper.system.kept = 0.0
        stiffness = _stiffness(stepper, cleanup)
        loaded = partial(prestress, stepper, stiffness)
        return _spectrum(stepper.system, stiffness, loaded, count, cleanup)


def modes_from_state(stepper: Stepper, count: int) -> Spectrum:
    """Those of a later stage that has just been entered, from the committed state. Collective."""
    system = stepper.system
    with ExitStack() as cleanup:
        cleanup.enter_context(system.using(frozen=True))
        stepper.attempt_start(release=True)
        stepper.commit()
        twin = stepper if system.finite else _perfect_twin(system, stepper.options, cleanup)
        if twin is not stepper:
            twin.system.restore(system.state())
        stiffness = _stiffness(twin, cleanup)
        loaded = cleanup.enter_context(closing(StatePrestress(stepper, twin.system, stiffness)))
        return _spectrum(twin.system, stiffness, loaded, count, cleanup, not system.finite)


def _perfect_twin(system: System, options: SolverOptions, cleanup: ExitStack) -> NonlinearStepper:
    """The same stage with the modal kernels, and with no initial shape. It shares u."""
    cleanup.callback(np.copyto, system.u.x.array, system.u.x.array.copy())
    perfect = System(system.layout, system.sheets.comm, finite=True, like=system)
    cleanup.callback(perfect.K.destroy)
    stepper = NonlinearStepper(perfect, options, PetscOptions("structce_buckling_", {}))
    cleanup.callback(stepper.newton.snes.destroy)
    cleanup.callback(stepper.equilibrium.forget_window)
    if system.schedule.index:
        perfect.reset(system.schedule)
        perfect.unreleased = 0.0
        stepper.balance.follow_stage([])
    return stepper


def _stiffness(stepper: Stepper, cleanup: ExitStack) -> Stiffness:
    if not stepper.system.is_driven:
        raise InputError(
            "buckling factors multiply the loads and supports that are not constant, and there "
            f"are none{stepper.system.schedule.label}; for a temperature, set "
            "environment.constant = false"
        )
    stepper.equilibrium.require_window()
    stiffness = Stiffness(stepper.system, stepper.newton.window)
    cleanup.callback(stiffness.free)
    return stiffness


def penetrates(system: System, mode: Array) -> bool:
    """Whether a mode, at u, makes the faces of a pre-crack pass through each other."""
    openings = system.modal.elements.strain_rates(system.u.x.array, mode).openings
    deepest = -(openings[system.interfaces.cracked, :CUBIC] @ AT_NODES.T).min(initial=0.0)
    return system.sheets.largest(float(deepest)) > _PENETRATES


def _spectrum(
    system: System,
    stiffness: Stiffness,
    prestress_under: Callable[[float, float], Prestress],
    count: int,
    cleanup: ExitStack,
    follows_contact: bool = True,
) -> Spectrum:
    """`prestress_under` takes the factors on what is constant and on what is scaled."""

    def loaded(ramp: float, factor: float) -> Prestress:
        state = prestress_under(ramp, factor)
        cleanup.callback(state.geometric.destroy)
        return state

    # Each by itself, so that neither is lost in the round-off of the other.
    constant, scaled = loaded(1.0, 0.0), loaded(0.0, 1.0)
    extent = float(np.ptp(system.layout.planform.points, axis=0).max())
    reach = max(scaled.strain / _LARGEST_STRAIN, scaled.turn / _LARGEST_TURN, scaled.move / extent)
    limit = 1 / reach if reach else np.inf
    found = lowest_modes(system, stiffness, constant.geometric, scaled.geometric, limit, count)
    rate = scaled.load

    # Contact does not add up, so it is taken under both together, at the lowest factor.
    cracked = system.sheets.total((system.interfaces.pairs["base"] != INTACT).any())
    if found and constant.strain + constant.move and cracked and follows_contact:
        for _ in range(_MOST_PASSES):
            both = loaded(1.0, factor := found[0][0])
            secant, rate = both.geometric, (both.load - constant.load) / factor
            secant.axpy(-1.0, constant.geometric)
            secant.scale(1 / factor)
            found = lowest_modes(system, stiffness, constant.geometric, secant, limit, count)
            secant.destroy()
            if not found or abs(found[0][0] / factor - 1) < _SETTLED:
                break
        else:
            _doubt_factors(
                Code.BUCKLING_CONTACT_UNSETTLED,
                "the contact in the cracks changes with the factor, and did not settle",
            )

    if found:
        factor = found[0][0]
        skew = constant.skew + factor * scaled.skew
        if skew > _UNSYMMETRIC * (constant.geometric.norm() + factor * scaled.geometric.norm()):
            _doubt_factors(
                Code.BUCKLING_FOLLOWER_LOAD,
                "a load that turns with the part acts on a free edge, and has no potential. Its "
                "unsymmetric stiffness is left out",
            )
        if (turn := constant.turn + factor * scaled.turn) > _NOTABLE_TURN:
            _doubt_factors(
                Code.BENDS_BEFORE_BUCKLING,
                f"the part bends by up to {np.degrees(turn):.0f}° before it buckles",
            )
    return Spectrum([_described(system, f, constant.load + f * rate, v) for f, v in found], limit)


def _doubt_factors(code: Code, reason: str) -> None:
    cure = 'check them with a solve with model.geometry = "nonlinear"'
    Finding(code, f"the buckling factors may be wrong: {reason};", cure=cure).warn()


def _described(system: System, factor: float, load: float, mode: Array) -> Mode:
    sheets, mode = system.sheets, oriented(system, mode)
    values = mode[sheets.vertex_dofs]
    bend = np.linalg.norm(np.diff(values[:, EDGES, 3:], axis=2), axis=3).max(initial=0.0)
    moved = sheets.largest(float(np.linalg.norm(values[..., :3], axis=2).max(initial=0.0)))
    # On a very coarse mesh, a mode may only turn its nodes.
    mode /= max(moved, 0.01 * system.modal.vertices.largest_angle(mode) * system.layout.size.min())
    coarse = sheets.largest(float(bend)) > _COARSE
    sideways = sheets.largest(float(np.abs(mode[sheets.vertex_dofs[..., :2]]).max(initial=0.0)))
    locked = system.layout.degree == 1 and system.layout.surface.in_plane and sideways > _SIDEWAYS
    return Mode(factor, load, mode, penetrates(system, mode), coarse, locked)
