"""An estimate of a run's peak memory."""

import math

from .layout import Layout

# Fitted to the peak resident size of whole runs; docs/how-to/clusters.md has them.
LIBRARIES = 330e6
_PER_DOF = {1: 450.0, 2: 690.0}  # by the membrane's degree, times log₂ dofs
_PER_MODAL_CELL = 28e3  # the tables of natural modes, on a surface or at finite rotations


def estimated_bytes(layout: Layout) -> float:
    """On one rank. The factors of a plate's matrix fill in as n log n, and the rest is less."""
    total = LIBRARIES + _PER_DOF[layout.degree] * layout.dofs * math.log2(layout.dofs)
    if layout.surface.in_plane and layout.options.geometry == "linear":
        return total
    return total + _PER_MODAL_CELL * int((layout.stack.thickness[layout.stack.zone] > 0).sum())
