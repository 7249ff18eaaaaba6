"""The linear rest of the model, eliminated in two passes.

Each rank factorises its own *interior* without communicating. That leaves the *separator*, where
ranks meet, and the window's *rim*. All ranks together then eliminate the separator.
"""

from typing import Protocol

import numpy as np

from ...arrays import Array
from ...system.system import System
from ..blocks import numbered
from .separator import Separator


class Interior(Protocol):
    """K_II⁻¹ for the dofs I of the rest that one rank has to itself. Arrays are local."""

    def eliminate(self, interior: Array, shared: Array) -> tuple[Array, Array] | None:
        """The free dofs B that touch I, and −K_BI K_II⁻¹ K_IB; None if singular. Collective.

        The arguments are masks of I, and of all dofs that other ranks have too.
        """

    def pass_on(self, forces: Array) -> tuple[Array, Array]:
        """The forces outside I that do the same work, and what is left for `extend`."""

    def extend(self, values: Array, left: Array | None) -> None:
        """Fill in the values on I, so far zero, that balance what `pass_on` left, or no forces."""

    def limit(self, wanted: Array | None) -> None:
        """Let those two leave out all dofs but the masked ones, or with None leave out none."""

    def release(self) -> None:
        """Free what is of no use to the next window."""


class Condensation:
    """K_EE⁻¹, for the free dofs E outside a window. Masks are local, ghosts included.

    Attributes:
        rim_update: This rank's rows of −K_WE K_EE⁻¹ K_EW on the rim, dense.
        singular: Whether the elimination broke down.
        separator: The second pass, if ranks share dofs of the rest.
    """

    def __init__(
        self, system: System, rest: Array, rim: Array, interior: Interior, prefix: str
    ) -> None:
        self._sheets = sheets = system.sheets
        self._interior = interior
        self._rest, self._rim = (np.flatnonzero(mask[: sheets.owned]) for mask in (rest, rim))
        self.separator: Separator | None = None
        self._last: tuple[Array, Array, Array] | None = None
        shared = sheets.summed(sheets.zeros() + 1) > 1
        eliminated = interior.eliminate(rest & ~shared, shared)
        self.singular = bool(sheets.total(eliminated is None))
        if eliminated is None or self.singular:
            return
        border, update = eliminated
        counts = np.array(sheets.comm.allgather(len(self._rim)))
        on_rim = np.flatnonzero(rim[border])
        numbers = numbered(sheets, rim)[border[on_rim]]
        share = np.zeros((counts.sum(), counts.sum()))
        share[np.ix_(numbers, numbers)] = update[np.ix_(on_rim, on_rim)]
        if sheets.total((rest & shared).any()):
            self.separator = Separator(system, rest & shared, rim, border, update, prefix)
            self.singular = self.separator.singular
            if self.singular:
                return
            share -= self.separator.relief()
        self.rim_update = share
        if sheets.comm.size > 1:
            self.rim_update = np.empty((len(self._rim), counts.sum()))
            sheets.comm.Reduce_scatter(share, self.rim_update, counts * counts.sum())

    def condense(self, forces: Array, negligible: float) -> Array:
        """forces − K K_EE⁻¹ forces, which is valid on the window's owned dofs."""
        if self._is_small(forces, negligible):
            return forces
        passed = self._pass_on(forces, negligible)[0].copy()
        if self.separator is not None:
            passed[self._rim] -= self.separator.to_rim(passed)
        return passed[: len(forces)]

    def follow(self, change: Array, residual: Array, negligible: float) -> Array:
        """Extend a local change of the window so that it balances this residual on the rest."""
        passed = left = None
        if not self._is_small(residual, negligible):
            passed, left = (-part for part in self._pass_on(residual, negligible))
        if self.separator is not None:
            self.separator.extend(change, passed)
        change[self._sheets.owned :] = 0.0
        self._interior.extend(self._sheets.summed(change), left)
        return change

    def destroy(self) -> None:
        """Free the factors. Collective."""
        self._interior.release()
        if self.separator is not None:
            self.separator.destroy()

    def _is_small(self, forces: Array, negligible: float) -> bool:
        return self._sheets.total(float(forces[self._rest] @ forces[self._rest])) <= negligible**2

    def _pass_on(self, forces: Array, negligible: float) -> tuple[Array, Array]:
        """`follow` mostly asks for the same as `condense` did, so the last result is kept."""
        sheets, local = self._sheets, self._sheets.zeros()
        local[: len(forces)] = forces
        # Round-off would keep the interior from skipping the patches that have no forces.
        least = negligible / sheets.index_map.size_global**0.5
        local[self._rest[np.abs(forces[self._rest]) < least]] = 0.0
        if self._last is None or sheets.total(not np.array_equal(local, self._last[0])):
            passed, left = self._interior.pass_on(local)
            self._last = local, sheets.summed(passed), left
        return self._last[1:]
