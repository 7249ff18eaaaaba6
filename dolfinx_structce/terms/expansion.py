"""Temperature and moisture, and the nodal forces with which they expand the plies."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
import ufl
from dolfinx import fem

from ..arrays import Array
from ..errors import InputError
from ..model.schedule import Levels, Schedule
from ..parallel import collective
from .kinematics import Kinematics
from .shells import Shells
from .term import Term

FIELD_NAMES = ("temperature", "temperature_gradient", "moisture", "moisture_gradient")

type Source = float | fem.Constant | fem.Function | Callable[[Array], Any]


class Expansion(Term):
    """The model's environment plus the fields given from Python, as they are at each `apply`.

    Attributes:
        sources: The fields from Python, by name.
        values: All four fields as one DG1 Function, or None while they have all been zero.
        forces, energy: f and U₀ in the shells' energy ½ u·K u − f·u + U₀.
    """

    def __init__(
        self, shells: Shells, kinematics: Kinematics, schedule: Schedule, u: Array
    ) -> None:
        self._shells, self._kinematics, self._u = shells, kinematics, u
        environment, self.in_kernels = schedule.model.environment, kinematics.finite
        self._given = np.array([getattr(environment, name) for name in FIELD_NAMES])
        self._shares, self._schedule = schedule.shares(environment), schedule
        self.is_scaled = bool(self._shares.factor and self._given.any())
        self.sources: dict[str, Source] = {}
        self.values: fem.Function | None = None
        self.forces, self.energy = shells.sheets.zeros(), 0.0

    def force(self) -> Array:
        return self.forces

    def stored_energy(self) -> float:
        work = 0.0 if self.in_kernels else self._shells.sheets.dot(self.forces, self._u)
        return self.energy - work

    def set_sources(self, sources: dict[str, Source]) -> None:
        """Add or replace fields, unless one of them cannot be read."""
        for name, source in sources.items():
            self._at_corners(name, source)
        self.sources.update(sources)

    def apply(self, levels: Levels) -> None:
        """Read the sources, and reassemble the forces if anything has changed."""
        sheets, uniform = self._shells.sheets, np.dot(self._shares, levels) * self._given
        ramp = self._schedule.level_of_added(levels)
        if self.values is None:
            if not (self.sources or uniform.any()):
                return
            space = fem.functionspace(sheets.mesh, ("DG", 1, (len(FIELD_NAMES),)))
            self.values = fem.Function(space, name="environment")
        values = np.tile(uniform, (len(sheets.cells), 3, 1))
        for name, source in self.sources.items():
            values[:, :, FIELD_NAMES.index(name)] += ramp * self._at_corners(name, source)
        stored = self.values.x.array.reshape(-1, len(FIELD_NAMES))
        dofs = self.values.function_space.dofmap.list.reshape(-1, 3)
        if sheets.total(not np.array_equal(values, stored[dofs])):
            stored[dofs] = values
            self.forces = self._kinematics.expansion_forces(self.values)
            self.energy = self._shells.expansion_energy(self.values)

    def at_corners(self) -> Array | None:
        """A copy of `values` at each cell's corners: (cells, 3, 4)."""
        if self.values is None:
            return None
        dofs = self.values.function_space.dofmap.list.reshape(-1, 3)
        return self.values.x.array.reshape(-1, len(FIELD_NAMES))[dofs]

    def _at_corners(self, name: str, source: Source) -> Array:
        """Each cell reads a Function for itself, so a jump between cells stays sharp."""
        sheets = self._shells.sheets
        x = sheets.mesh.geometry.x[sheets.mesh.geometry.dofmaps[0].ravel()]
        with collective(sheets.comm):
            values = evaluate(name, source, x, np.repeat(sheets.cells, 3))
        return values.reshape(-1, 3)


def evaluate(name: str, source: Source, x: Array, cells: Array) -> Array:
    """A source at the points x (n, 3), which lie in these cells of the layered mesh."""
    if not len(x):
        return np.empty(0)
    if isinstance(source, fem.Function):
        values = source.eval(x, cells.astype(np.int32)).ravel()
    elif isinstance(source, fem.Constant):
        values = source.value
    else:
        values = source(x.T) if callable(source) else source
    values = np.asarray(values, dtype=float)
    if values.shape not in ((), (len(x),)):
        raise InputError(f"{name}: for x of shape (3, n), return n values, not {values.shape}")
    if not np.isfinite(values).all():
        raise InputError(f"{name}: the field holds NaN or infinity")
    return np.broadcast_to(values, len(x))


def check_source(name: str, source: Source, mesh: object) -> None:
    """Refuse what is not a scalar field on the layered mesh."""
    if isinstance(source, fem.Function) and source.function_space.mesh is not mesh:
        raise InputError(
            f"{name}: the Function must be on problem.mesh; bring it over with Transfer"
        )
    if isinstance(source, fem.Function | fem.Constant):
        if source.ufl_shape:
            raise InputError(f"{name}: expected a scalar, not the shape {source.ufl_shape}")
    elif isinstance(source, ufl.core.expr.Expr):
        raise InputError(f"{name}: interpolate the UFL expression into a Function first")
    elif not (isinstance(source, Real) or callable(source)):
        raise InputError(
            f"{name}: expected a number, a Constant, a Function or a function of x, not {source!r}"
        )
