"""How the dofs move and strain the cells: what the terms need to know of the geometry."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from dolfinx import fem

from ..arrays import Array
from .cell_forces import CellForces

type GroupedLoads = Sequence[tuple[CellForces, int]]


class Kinematics(ABC):
    """Corners are numbered 3 × cell + vertex, and heights count from a cell's plane.

    Attributes:
        finite: Whether rotations are. Then K₀ is zero, and the kernels hold the loads.
    """

    finite = False

    @abstractmethod
    def form(
        self,
        rank: int,
        cells: Array,
        pairs: Array,
        settings: fem.Constant | None = None,
        force_share: fem.Function | None = None,
    ) -> fem.Form:
        """The residual (rank 1) or tangent (rank 2) of these cells and pairs at u.

        `settings` are those of the solver's forms by default. Kernels that do not know the loads
        take each cell's `force_share` off its residual.
        """

    @abstractmethod
    def openings(self, u: Array, chosen: Array) -> Array:
        """The coefficients of Δ of these pairs."""

    @abstractmethod
    def nodal_forces(self, forces: CellForces) -> Array:
        """Of a load on the unloaded part. Collective."""

    @abstractmethod
    def expansion_forces(self, fields: fem.Function) -> Array:
        """Of free expansion under `Expansion.values`, on the unloaded part. Collective."""

    @abstractmethod
    def probe(self, forces: CellForces) -> Callable[[], float]:
        """A function that gives the work of these forces at u. Both are collective."""

    @abstractmethod
    def element_dofs(self) -> Array:
        """For each cell, the dofs of a linear element that has its strains."""

    @abstractmethod
    def small_displacements(self, u: Array, corners: Array, heights: Array | float) -> Array:
        """Of the points at these heights over corners, to first order in any dof values."""

    @abstractmethod
    def displacements(self, corners: Array, heights: Array | float) -> Array:
        """The same at u, as the geometry has them."""

    @abstractmethod
    def rigid_motions(self) -> Array:
        """The rates of the dofs under translations and rotations about the origin: (6, dofs)."""

    def initial_shape(self, corners: Array, heights: Array | float) -> Array:
        """How far those points lie from the perfect part when it is free of stress."""
        return np.zeros((*corners.shape, 3))

    def set_loads(self, loads: GroupedLoads, levels: Array) -> None:
        """Give kernels that hold loads these, with the array of their groups' factors."""
        return

    def load_forces(self, levels: Array) -> Array:
        """The nodal forces of those loads at u, under other factors. Collective."""
        raise NotImplementedError

    def shell_energy(self) -> float:
        """This rank's, at finite rotations, less U₀ of free expansion."""
        raise NotImplementedError

    def traction_work(self) -> float:
        """This rank's ∫ t·Δ dA, at finite rotations."""
        raise NotImplementedError

    def slack_forces(self) -> Array | float:
        """The reactions on slack dofs, which the residual leaves out. Collective."""
        return 0.0

    def follow_laws(self) -> None:
        """Take up the interfaces' stiffnesses, which have changed."""
        return

    def without_pivots(self, values: Array) -> Array:
        """Dof values, as they would be with no supports."""
        return values

    def with_pivots(self, values: Array) -> Array:
        """The reverse."""
        return values

    @contextmanager
    def using(self, settings: dict[str, float]) -> Iterator[dict[str, float]]:
        """Change those settings that are its own for a while, and give the others."""
        yield settings
