"""The tangent's assembly, which keeps the shells and the intact pairs while they hardly change.

Most iterations of a step only settle failing points and contact.
"""

import numpy as np
from petsc4py import PETSc

from ..arrays import Array
from ..assembly.compat import add_matrix
from ..elements.pairs import INTACT, OPEN
from ..elements.polynomials import CUBIC, TO_BERNSTEIN
from ..linalg.window import Window
from ..system.system import System

_NEAR = 0.8  # of the opening that causes damage: such pairs are assembled each time
_TURNED = 0.1  # of a step's energy norm, by which the kept part may misjudge its strains
_STRESSED = 0.01  # of the forces, by which they may differ from those in the kept part


class LaggedStiffness:
    """Assembles the symmetric tangent with the predicted forces. All methods are collective."""

    def __init__(self, system: System, window: Window) -> None:
        self._system, self._kept = system, window.new_matrix(like_base=True)
        self._is_kept: Array | None = None

    def expire(self) -> None:
        """Assemble everything next time."""
        self._is_kept = None

    def review(self, step: Array, energy: float) -> None:
        """Expire if the kept part would misjudge a step like the last, which has this p·P p."""
        if self._is_kept is None:
            return
        system, elements = self._system, self._system.modal.elements
        rates = elements.mode_rates(system.u.x.array, step)
        error = rates - (self._rates @ step[system.sheets.dofs, None])[..., 0]
        forces = elements.cells["predicted"]
        sums = [np.vdot(error, elements.times_stiffness(error))]
        sums += [np.vdot(f, self._compliance * f) for f in (forces - self._forces, forces)]
        turned, changed, stressed = system.sheets.total(np.array(sums))
        if not (turned <= _TURNED**2 * energy and changed <= _STRESSED**2 * stressed):
            self.expire()

    def fill(self, P: PETSc.Mat, settings: dict[str, float]) -> None:
        """Put the tangent at u into P, unassembled. The kernels have these settings."""
        system, interfaces = self._system, self._system.interfaces
        deltas, base = interfaces.openings(interfaces.all), interfaces.pairs["base"]
        apart = (base == OPEN) & (deltas[:, :CUBIC] @ TO_BERNSTEIN.T >= 0).all(axis=1)
        if "geometric" in settings:
            self.expire()
            P.zeroEntries()
            add_matrix(P, system.kinematics.form(2, system.sheets.cells, np.flatnonzero(~apart)))
            return
        intact = np.flatnonzero(base == INTACT)
        changed, near = interfaces.screen(intact, _NEAR)
        if self._is_kept is None or system.sheets.total(self._is_kept[intact[changed]].any()):
            self._keep(intact[~(changed | near)])
        assert self._is_kept is not None
        self._kept.copy(P, self._pattern)
        add_matrix(
            P,
            system.kinematics.form(
                2, system.sheets.cells[:0], np.flatnonzero(~(apart | self._is_kept))
            ),
        )

    def free(self) -> None:
        """Destroy the matrix."""
        self._kept.destroy()

    @property
    def _pattern(self) -> int:
        structure = PETSc.Mat.Structure
        same = not self._system.has_opaque_terms
        return int(structure.SAME_NONZERO_PATTERN if same else structure.SUBSET_NONZERO_PATTERN)

    def _keep(self, pairs: Array) -> None:
        system, cells = self._system, self._system.modal.elements.cells
        self._kept.zeroEntries()
        add_matrix(self._kept, system.kinematics.form(2, system.sheets.cells, pairs))
        self._kept.assemble()
        self._is_kept = np.zeros(len(system.interfaces.all), dtype=bool)
        self._is_kept[pairs] = True
        self._rates = cells["rates"][:, :, : system.sheets.dofs.shape[1]].copy()
        self._forces = cells["predicted"].copy()
        stiffness = np.einsum("cii->ci", cells["K"])
        self._compliance = 1 / np.where(stiffness > 0, stiffness, np.inf)
