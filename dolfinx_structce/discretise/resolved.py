"""What the rules chose for a model, as plain values that a checkpoint stores."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array


@dataclass(frozen=True, eq=False)
class Resolved:
    """A `Layout` that is given these takes them in place of its rules.

    Attributes:
        degree: Of the membrane.
        core_plies: The mask of the plies that are a soft core with shells of its own.
        layer_faces: Above the bottom of the full laminate.
        planes: As in `Stack`.
        stiffnesses: Kn and Ks of each bond.
        subdivisions: (lower layer, triangle, subdivisions) of the pairs that have a history.
    """

    degree: int
    core_plies: Array
    layer_faces: Array
    planes: Array
    stiffnesses: Array
    subdivisions: Array

    def agrees_with(self, other: "Resolved") -> bool:
        """But for round-off."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return all(np.shape(a) == np.shape(b) and np.allclose(a, b, 1e-9, 1e-12) for a, b in pairs)
