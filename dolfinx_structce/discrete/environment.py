"""Temperature and moisture, and the nodal forces with which they expand the plies."""

from collections.abc import Callable
from typing import Any

import numpy as np
from dolfinx import fem

from ..elements.compiling import Array
from ..errors import InputError
from .shells import Shells

FIELD_NAMES = ("temperature", "temperature_gradient", "moisture", "moisture_gradient")

type Source = float | fem.Constant | fem.Function | Callable[[Array], Any]


class Expansion:
    """The model's environment plus the fields given from Python, as they are at each update.

    Attributes:
        sources: The fields from Python, by name.
        values: All four fields as one linear Function, or None while they have all been zero.
        force, energy: f and U₀ in the shells' energy ½ u·K u − f·u + U₀.
    """

    def __init__(self, shells: Shells) -> None:
        self._shells, sheets = shells, shells.sheets
        environment = sheets.layout.model.environment
        given = np.array([getattr(environment, name) for name in FIELD_NAMES])
        self._constant = given * environment.constant
        self.rate = given - self._constant
        self.sources: dict[str, Source] = {}
        self.values: fem.Function | None = None
        self.force, self.energy = sheets.zeros(), 0.0

    def update(self, factor: float) -> None:
        """Read the sources, and reassemble the forces if anything has changed."""
        sheets, uniform = self._shells.sheets, self._constant + factor * self.rate
        if self.values is None:
            if not (self.sources or uniform.any()):
                return
            space = fem.functionspace(sheets.mesh, ("Lagrange", 1, (len(FIELD_NAMES),)))
            self.values = fem.Function(space, name="environment")
        stored = self.values.x.array.reshape(-1, len(FIELD_NAMES))
        values = np.tile(uniform, (len(stored), 1))
        for name, source in self.sources.items():
            values[:, FIELD_NAMES.index(name)] += self._at_vertices(name, source)
        if sheets.total(not np.isfinite(values).all()):
            raise InputError(f"{', '.join(self.sources)}: a field holds NaN or infinity")
        if sheets.total(not np.array_equal(values, stored)):
            stored[:] = values
            self.force, self.energy = self._shells.expansion(self.values)

    def _at_vertices(self, name: str, source: Source) -> Array | float:
        if isinstance(source, fem.Constant):
            return float(source.value)
        if not callable(source):
            return float(source)
        assert self.values is not None
        check_source(name, source, self._shells.sheets.mesh)
        space = self.values.function_space
        linear = fem.Function(fem.functionspace(space.mesh, ("Lagrange", 1)))
        linear.interpolate(source)
        linear.x.scatter_forward()
        nodal = np.empty(len(linear.x.array))
        nodal[space.dofmap.list] = linear.x.array[linear.function_space.dofmap.list]
        return nodal


def check_source(name: str, source: Source, mesh: object) -> None:
    """Refuse a Function that is not a scalar on the layered mesh."""
    if isinstance(source, fem.Function) and (
        source.function_space.mesh is not mesh or source.ufl_shape
    ):
        raise InputError(
            f"{name}: expected a scalar Function on problem.mesh; bring a field from another "
            "mesh over with Transfer"
        )
