"""How the long cells of a mesh that adapts get by with a linear membrane.

That membrane cannot cancel the curved part of the slope in the slip, whose energy grows with the
square of a cell's size. In long cells the part is scaled down, so that it costs about what a
quadratic membrane would spend to cancel it. Cells that may take damage keep the whole slip.
"""

import numpy as np

from ..arrays import Array
from ..mesh.planform import boundary_edges
from .fine_size import SLACK, fine_sizes
from .layout import Layout

_EASED = 0.7  # of the locking size, from which cells are eased. See benchmarks/adaptive/plates.py
_WIDE = 5  # cells across a long strip, or twice as many across a square


def curved_share(layout: Layout) -> Array:
    """For each triangle, how much of the slope's curved part enters the slip."""
    if layout.degree == 2 or not _can_ease(layout):
        return np.ones(len(layout.size))
    return np.minimum(max(_EASED * layout.locking_size, _damaged_size(layout)) / layout.size, 1.0)


def suits_eased_slip(layout: Layout) -> bool:
    """Whether to prefer it to a quadratic membrane, which a narrow part needs in its own plane."""
    if not _can_ease(layout) or _damaged_size(layout) > layout.locking_size:
        return False
    start, end = layout.surface.points[boundary_edges(layout.planform.triangles).T]
    width = 2 * layout.area.sum() / np.linalg.norm(end - start, axis=1).sum()
    return bool(width >= _WIDE * layout.size.max())


def _can_ease(layout: Layout) -> bool:
    may_lock = layout.enhanced and 0 < layout.locking_size < np.inf
    return layout.model.adapt and layout.rules.eased_slip and may_lock


def _damaged_size(layout: Layout) -> float:
    return SLACK * float(fine_sizes(layout).max())
