"""The stress-free shape of a part: its lifted cracks, and a buckling mode."""

import numpy as np

from ...discretise.lift import lifted_shape
from ...errors import InputError
from ...findings import Code, Finding
from ...model.options import SolverOptions
from ...model.schedule import Schedule
from ...system.system import System
from .modes import buckling_modes, penetrates

_STEEPEST = 0.35  # radians: the elements have the stiffness of the flat part
_REPEATED = 1e-3  # between two factors, relative


def apply_imperfections(system: System, solver: SolverOptions) -> None:
    """Give the system its initial shape, if the model has one. Collective."""
    layout, imperfection = system.layout, system.layout.options.imperfection
    if imperfection is None and not any(crack.lift for crack in layout.model.cracks):
        return
    if has_stages := len(layout.model.stages) > 1:  # the shape suits the last one
        system.reset(Schedule.of_each_stage(layout.model)[-1])
    vertices = system.modal.vertices
    lifted = lifted_shape(layout)[vertices.layer, vertices.node]
    shape = vertices.as_dofs(lifted[:, :3], lifted[:, 3:])
    shape[vertices.dofs[:, 3:]] *= ~system.fixed[vertices.dofs[:, 3:]]  # no ridge along a mirror
    if imperfection is not None:
        number = imperfection.mode
        try:
            modes = buckling_modes(system, solver, number + 1).modes
        except InputError as error:
            raise InputError(f"model.imperfection: {error}") from None
        if len(modes) < number:
            raise InputError(
                f"model.imperfection.mode: the loads at load factor 1 give {len(modes)} buckling "
                f"modes, not {number}; structce buckle shows them"
            )
        factors = np.array([mode.factor for mode in modes])
        if (np.abs(factors / factors[number - 1] - 1) < _REPEATED).sum() > 1:
            Finding(
                Code.IMPERFECTION_MODE_REPEATED,
                f"model.imperfection.mode: mode {number} shares its factor with another, so its "
                "shape is one of their many combinations",
                place="model.imperfection.mode",
            ).warn()
        if penetrates(system, np.sign(imperfection.amplitude) * modes[number - 1].values):
            Finding(
                Code.IMPERFECTION_PENETRATES,
                f"model.imperfection: with this sign, mode {number} makes the faces of a crack "
                "pass through each other. They start closed there, with no pressure",
                place="model.imperfection",
            ).warn()
        shape += imperfection.amplitude * modes[number - 1].values
    if (angle := vertices.largest_angle(shape)) > _STEEPEST:
        raise InputError(
            f"the initial shape slopes by {np.degrees(angle):.0f}°, and may by "
            f"{np.degrees(_STEEPEST):.0f}°; lower cracks.N.lift or model.imperfection.amplitude"
        )
    shape = system.kinematics.without_pivots(shape)
    if has_stages:
        system.reset()
    system.set_initial_shape(shape)
