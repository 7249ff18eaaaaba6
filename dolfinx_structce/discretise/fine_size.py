"""The length to which `mesh.adapt` refines the cells where a bond is to fail."""

import numpy as np

from ..arrays import Array
from .arm_stiffness import softness
from .bonds import Bond
from .coarse_mesh import largest_size
from .layout import Layout

# Of the largest advisable size, for a peak within 1 % and growth within 3 %. Measured by
# benchmarks/adaptive and benchmarks/element_size.py.
_FINE, _FINE_IN_STACKS, FEW_LAYERS = 0.5, 0.75, 4
SLACK = 1.25  # times its fine size, from which a cell is too coarse for damage to begin in it


def fine_sizes(layout: Layout) -> Array:
    """For each bond. It is infinite for one that cannot fail.

    Between unmarked plies it is no less than at the marks. The free edges of thin outer plies pass
    their strength long before they come apart, and would else call for the finest cells of all.
    """
    sizes, marked = np.full(len(layout.bonds), np.inf), np.zeros(len(layout.bonds), dtype=bool)
    for index, bond in enumerate(layout.bonds):
        if bond.law is not None:
            sizes[index] = layout.model.fine_size or _suitable_size(layout, bond)
            marked[index] = bool(layout.marks(bond))
    return sizes.clip(min(sizes[marked], default=0.0))


def _suitable_size(layout: Layout, bond: Bond) -> float:
    """The error of a stack falls faster with the size, so it needs less margin.

    Cells this fine hardly saw-tooth, so a straight front needs the same as a round one.
    """
    layers = np.count_nonzero(layout.stack.thickness[bond.zone])
    share = float(np.clip(_FINE * (layers / FEW_LAYERS) ** 0.2, _FINE, _FINE_IN_STACKS))
    soft = softness(layout)[bond.zone, bond.boundary]
    if_round = largest_size(layout, bond, soft._replace(size=soft.bending))
    return min(share * if_round, _FINE_IN_STACKS * largest_size(layout, bond))
