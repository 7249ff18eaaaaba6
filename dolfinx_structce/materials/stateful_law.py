"""The base of a user's law that remembers more than its damage."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from .bilinear import Bilinear
from .cohesive_law import Array, CohesiveLaw


class StatefulLaw(CohesiveLaw):
    """A law that gives its own traction, from the opening and from variables that it keeps.

    A subclass names those variables in `state`, writes `update`, and may add fields of its own.
    It must be elastic with Kn and Ks up to `onset`, since a point is not visited before that. Its
    GIc, GIIc, tauI and tauII size the mesh, and are what `assess` compares G with.

    Once `update` gives a damage of 1, the point has only contact, and is not updated again.
    """

    state: ClassVar[tuple[str, ...]] = ()
    """The names of the variables. Each starts at zero."""

    @staticmethod
    @abstractmethod
    def update(
        opening: Array, state: Array, law: Any
    ) -> tuple[Sequence[float], Array, float, float]:
        """One point's response. Numba compiles this, and the tangent is taken by differences.

        Args:
            opening: Normal, then the slips along x and y, in mm.
            state: A copy of the variables at the last commit.
            law: Has the law's numbers as attributes, with the Kn and Ks that the model uses.

        Returns:
            The traction in MPa, in the order of the opening; the new state; the damage d, where
            unloading has the stiffnesses (1 - d) Kn and (1 - d) Ks; and the energy per area that
            has been dissipated since the last commit.
        """

    def envelope(self, mix: Array, Kn: float, Ks: float) -> tuple[Array, Array]:
        """The bilinear one, which stands for this law wherever a size or an onset is estimated."""
        return Bilinear.envelope(self, mix, Kn, Ks)  # type: ignore[arg-type]
