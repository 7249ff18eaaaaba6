"""Temperature and moisture, and the nodal forces with which they expand the plies."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
import ufl
from dolfinx import fem

from ..arrays import Array
from ..errors import InputError
from ..parallel import collective
from .shells import Shells

FIELD_NAMES = ("temperature", "temperature_gradient", "moisture", "moisture_gradient")

type Source = float | fem.Constant | fem.Function | Callable[[Array], Any]


class Expansion:
    """The model's environment plus the fields given from Python, as they are at each update.

    Attributes:
        sources: The fields from Python, by name.
        values: All four fields as one DG1 Function, or None while they have all been zero.
        force, energy: f and U₀ in the shells' energy ½ u·K u − f·u + U₀.
    """

    def __init__(self, shells: Shells, forces: Callable[[fem.Function], Array]) -> None:
        self._shells, self._forces, sheets = shells, forces, shells.sheets
        environment = sheets.layout.model.environment
        given = np.array([getattr(environment, name) for name in FIELD_NAMES])
        self._constant = given * environment.constant
        self.rate = given - self._constant
        self.sources: dict[str, Source] = {}
        self.values: fem.Function | None = None
        self.force, self.energy = sheets.zeros(), 0.0

    def set_sources(self, sources: dict[str, Source]) -> None:
        """Add or replace fields, unless one of them cannot be read."""
        for name, source in sources.items():
            self._at_corners(name, source)
        self.sources.update(sources)

    def update(self, factor: float, ramp: float = 1.0) -> None:
        """Read the sources, and reassemble the forces if anything has changed.

        `ramp` is the share that acts of the sources and of a constant environment.
        """
        sheets, uniform = self._shells.sheets, ramp * self._constant + factor * self.rate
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
            self.force = self._forces(self.values)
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
