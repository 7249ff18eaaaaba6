"""The forces before buckling in a later stage: those of the state that it starts from, and more.

With linear geometry the part buckles from its undeformed shape, as in a first stage. At finite
rotations it does so from the shape that it has.
"""

from typing import NamedTuple

import numpy as np
from petsc4py import PETSc

from ...arrays import Array
from ...linalg.eigenmodes import Stiffness
from ...stepping.stepper import Stepper
from ...system.system import System
from .prestress import Prestress, skew_norm

_SMALL = 1e-3  # the largest displacement over the thickness, in a step that is still linear
_TIGHT = 1e-10  # the solver's tolerance, since states are subtracted from each other


class _Sample(NamedTuple):
    """A solved state. `forces` are those on the modes, with and without free expansion."""

    geometric: PETSc.Mat
    skew: float
    load: float
    forces: Array
    u: Array


class StatePrestress:
    """Solves with `stepper`, and assembles with `modal`, which shares its u. Collective."""

    def __init__(self, stepper: Stepper, modal: System, stiffness: Stiffness) -> None:
        self._stepper, self._modal, self._stiffness = stepper, modal, stiffness
        stepper.equilibrium.options = stepper.options.model_copy(update={"tolerance": _TIGHT})
        self._start = self._sample(0.0)

    def __call__(self, ramp: float, factor: float) -> Prestress:
        """As `prestress`, for a `ramp` of 1, or of 0 for the rate by the load factor."""
        start = self._start
        if ramp:
            at = (
                self._sample(factor) if factor else start._replace(geometric=start.geometric.copy())
            )
            # A shape that is taken into account need not be warned of.
            return self._measured(at._replace(u=at.u - start.u * self._stepper.system.finite), 1.0)
        step = self._small_step()
        at = self._sample(step)
        at.geometric.axpy(-1.0, start.geometric)
        at.geometric.scale(1 / step)
        change = abs(at.skew - start.skew), at.load - start.load, at.forces - start.forces
        return self._measured(_Sample(at.geometric, *change, at.u - start.u), step)

    def close(self) -> None:
        """Free the matrix, and give the solver its tolerance back."""
        self._start.geometric.destroy()
        self._stepper.equilibrium.options = self._stepper.options

    def _small_step(self) -> float:
        stepper, system = self._stepper, self._stepper.system
        if not system.finite:
            return 1.0
        rate = stepper.continuation.response(system.set_factor, 0.0, 1.0)  # type: ignore[attr-defined]
        largest = system.sheets.largest(float(np.abs(rate).max(initial=0.0)))
        return min(_SMALL * system.layout.stack.laminate.thickness / (largest or 1.0), _SMALL)

    def _sample(self, factor: float) -> _Sample:
        """It leaves u at the shape from which the part buckles."""
        modal, elements, finite = (
            self._modal,
            self._modal.modal.elements,
            self._stepper.system.finite,
        )
        load, u = self._stepper.attempt(factor)["load"], modal.u.x.array
        modal.scale_loads(factor)
        with modal.using(frozen=True, linear=not finite):
            skew, modes = skew_norm(modal, self._stiffness), elements.modes(u)
            forces = np.array([elements.forces(modes), elements.times_stiffness(modes)])
            sample = _Sample(self._stiffness.assemble(), skew, load, forces, u.copy())
        self._stepper.roll_back()
        u *= finite
        return sample

    def _measured(self, sample: _Sample, factor: float) -> Prestress:
        kinematics, sheets = self._modal.modal, self._modal.sheets
        move = sheets.largest(
            float(np.abs(sample.u[kinematics.vertices.dofs[:, :3]]).max(initial=0))
        )
        strain = max(map(kinematics.elements.largest_strain, sample.forces))
        turn = kinematics.vertices.largest_angle(sample.u)
        measures = sample.skew, sample.load, strain, turn, move
        return Prestress(sample.geometric, *(measure / factor for measure in measures))
