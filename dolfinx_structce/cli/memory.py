"""An estimate of a run's peak memory."""

from ..discrete.layout import Layout


def estimated_bytes(layout: Layout) -> float:
    """On one rank."""
    return 3.5e8 + 5e3 * layout.dofs
