"""Were the elements that the cracks crossed short enough, in the direction of their crossing?"""

import numpy as np

from ..arrays import Array
from ..discretise.coarse_mesh import largest_size, tally, typical_length, warn_of_worst
from ..discretise.element_size import dyads
from ..elements.pairs import INTACT
from ..elements.polynomials import AT_NODES, CUBIC, QUADRATIC
from ..terms.interfaces import Interfaces

# In cells longer than this many times the largest size, a front zigzags along their diagonals.
_ZIGZAG = 2.0


class CoarseGrowth:
    """Watches a run. The final state does not show which way a front passed through a cell."""

    def __init__(self, interfaces: Interfaces) -> None:
        self._interfaces = interfaces
        layout, triangle = interfaces.layout, interfaces.triangle
        self._across = layout.size[triangle]
        self._passed = np.zeros(len(triangle), dtype=bool)
        largest = np.array([largest_size(layout, bond) for bond in layout.bonds])
        excess = layout.lengths.long[triangle] / largest[interfaces.bond]
        self._long = excess > 1
        self._least = np.where(excess > _ZIGZAG, layout.size[triangle], 0.0)

    def watch(self) -> None:
        """Measure the long cells that a front is in, or has jumped, at a committed state."""
        interfaces = self._interfaces
        damaged = self._damaged()
        self._passed &= damaged  # a reset heals them
        chosen = np.flatnonzero(damaged & self._long & ~self._passed)
        if not len(chosen):
            return
        gradient = self._gradient_of_opening(chosen)
        opened = np.linalg.norm(gradient, axis=1) > 0
        triangles = interfaces.triangle[chosen[opened]]
        lengths = interfaces.layout.lengths.across(triangles, dyads(gradient[opened]))
        self._across[chosen[opened]] = lengths
        self._passed[chosen] = interfaces.shares(chosen)[1] > 1 - 1e-9

    def warn(self) -> None:
        """Judge each bond that has delaminated, by the cells that dissipated. Collective.

        Those include the cells at which a crack has stalled because they are too long.
        """
        interfaces = self._interfaces
        layout, bonds = interfaces.layout, interfaces.bonds
        grown = np.flatnonzero(self._damaged())
        spent, broken = interfaces.shares(grown) * interfaces.pairs["area"][grown]
        lengths = np.maximum(self._across, self._least)[grown]
        sums = np.zeros((len(bonds), 5))
        for index, bond in enumerate(bonds):
            on = interfaces.bond[grown] == index
            sums[index, 0] = broken[on].sum()
            sums[index, 1:] = tally(lengths[on], spent[on], largest_size(layout, bond))
        totals = zip(interfaces.sheets.total(sums), bonds, strict=True)
        warn_of_worst(layout, [(typical_length(s[1:]), bond) for s, bond in totals if s[0] > 0])

    def _damaged(self) -> Array:
        return (self._interfaces.pairs["base"] != INTACT) & ~self._interfaces.cracked

    def _gradient_of_opening(self, chosen: Array) -> Array:
        """The gradient of the effective opening between the corners. A front is its contour."""
        interfaces = self._interfaces
        pairs, delta = interfaces.pairs[chosen], interfaces.openings(chosen)
        normal = np.maximum(delta[:, :CUBIC] @ AT_NODES[:3].T, 0)
        slip = delta[:, CUBIC:].reshape(-1, 2, QUADRATIC) @ AT_NODES[:3, :QUADRATIC].T
        opening = np.sqrt(pairs["Kn"] * normal.T**2 + pairs["Ks"] * (slip**2).sum(axis=1).T).T
        corners = interfaces.sheets.vertices(interfaces.cells[chosen, 0])
        rises = (opening[:, 1:] - opening[:, :1])[..., None]
        axes = interfaces.layout.surface.frames[interfaces.triangle[chosen], :2]
        return (np.linalg.solve(corners[:, 1:] - corners[:, :1], rises) * axes).sum(axis=1)
