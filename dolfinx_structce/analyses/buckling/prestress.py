"""The state before buckling: that of small rotations, with contact and without damage."""

from typing import NamedTuple

import numpy as np
from petsc4py import PETSc

from ...errors import InputError
from ...linalg.eigenmodes import Stiffness
from ...stepping.nonlinear_stepper import NonlinearStepper
from ...system.system import System

_TINY = 1e-8  # the largest displacement over the thickness, where the part is still linear


class Prestress(NamedTuple):
    """What some loads do to the linear part.

    Attributes:
        geometric, skew: Their symmetric stiffness, and the norm of the rest.
        load: As in the curve.
        strain, turn, move: The largest membrane strain, rotation and displacement.
    """

    geometric: PETSc.Mat
    skew: float
    load: float
    strain: float
    turn: float
    move: float


def prestress(
    stepper: NonlinearStepper, stiffness: Stiffness, ramp: float, factor: float
) -> Prestress:
    """Under `ramp` times the constant loads and `factor` times the others. It leaves u = 0.

    So small a share of them is solved for that the part is linear, and is then scaled up.
    """
    system, elements, size = stepper.system, stepper.system.modal.elements, 1.0
    sheets, u = system.sheets, system.u.x.array

    def apply(share: float) -> None:
        system.ramp = size * share * ramp
        system.set_factor(size * share * factor)

    u[:] = 0.0
    with system.using(frozen=True, linear=True):
        if system.has_opaque_terms:
            apply(0.0)
            if sheets.total(stepper.equilibrium.forces().residual.any()):
                raise InputError("buckle: an added term loads the part; give that load as a Load")
        response = stepper.continuation.response(apply, 0.0, 1.0)
        largest = sheets.largest(float(np.abs(response).max(initial=0.0)))
        size = min(_TINY * system.layout.stack.laminate.thickness / (largest or 1.0), _TINY**0.5)
        apply(1.0)
        stepper.newton.set_guess(sheets.zeros(), size * response)
        load = stepper.balance.load(stepper.equilibrium.solve())

        skew = skew_norm(system, stiffness)
        geometric, modes = stiffness.assemble(), elements.modes(u)
    geometric.scale(1 / size)
    # Free expansion has strain without stress, and restrained expansion the reverse.
    strains = map(
        elements.largest_strain, (elements.forces(modes), elements.times_stiffness(modes))
    )
    move = sheets.largest(float(np.abs(u[system.modal.vertices.dofs[:, :3]]).max(initial=0.0)))
    measures = skew, load, max(strains), system.modal.vertices.largest_angle(u), move
    apply(0.0)
    u[:] = 0.0
    return Prestress(geometric, *(measure / size for measure in measures))


def skew_norm(system: System, stiffness: Stiffness) -> float:
    """That of the geometric stiffness's unsymmetric part at u."""
    if not system.loads.turn:
        return 0.0
    matrix = stiffness.assemble(skew=True)
    norm = float(matrix.norm())
    matrix.destroy()
    return norm
