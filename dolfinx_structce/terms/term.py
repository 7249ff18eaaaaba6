"""What a piece of physics has to say to the system that sums it with the others."""

from collections.abc import Sequence

from dolfinx import fem

from ..arrays import Array
from ..curve import Step
from ..model.schedule import Levels


class Term:
    """A part of R(u) = K₀ u + correction(u) + forms(u) + offset − f. By default it adds nothing.

    K₀ and the correction are those of the elements: the shells and the interfaces. Arrays of dof
    values are local, with their ghosts, and 0.0 stands for zeros. Methods are collective.

    Attributes:
        is_opaque: Whether it is a user's, which may couple any dofs and change at any time. Its
            work counts as external.
        in_kernels: Whether the correction holds its f already, as it depends on u.
        columns: Those that it adds to the curve.
    """

    is_opaque = in_kernels = False
    columns: Sequence[str] = ()

    def apply(self, levels: Levels) -> None:
        """Follow the loading."""

    def force(self) -> Array | float:
        """f."""
        return 0.0

    def offset(self) -> Array | float:
        """Its internal force at u = 0."""
        return 0.0

    def forms(self, rank: int) -> list[fem.Form]:
        """Its residual (rank 1), or the symmetric part of its tangent (rank 2)."""
        return []

    def skew_forms(self) -> list[fem.Form]:
        """The rest of its tangent."""
        return []

    def active_dofs(self) -> Array | bool:
        """The mask of the dofs that must not be condensed."""
        return False

    def stored_energy(self) -> float:
        """At u. With linear geometry: beyond ½ u·(internal force), which counts for all terms."""
        return 0.0

    def nodal_history(self) -> dict[str, Array]:
        """Its arrays that belong to a state, by name. They are restored in place."""
        return {}

    def commit(self, committed: Array, changed: Array) -> None:
        """Store what the step from these dof values to u has done, which changed these pairs."""

    def follow_history(self) -> None:
        """Bring what depends on the committed history up to date."""

    def step_error(self, step: Step) -> float:
        """How long a step is, as a multiple of the longest that this term would choose."""
        return 0.0
