"""The model's forms and conditions, for a user's own solver."""

import numpy as np
from dolfinx import fem

from ..errors import InputError
from .system import System


class PublicForms:
    """Forms that follow the system's load factor."""

    def __init__(self, system: System) -> None:
        self.system, sheets = system, system.sheets
        if system.constraint is not None:
            raise InputError("lever: its constraint is not part of the forms; solve with `attempt`")
        self._cells_at_dof = sheets.summed(
            np.bincount(sheets.dofs.ravel(), minlength=len(system.force)) * 1.0
        )
        self._force_share = fem.Function(sheets.space, name="force_share")
        self._prescribed = fem.Function(sheets.space, name="prescribed")
        self.residual = system.whole_form(1, self._force_share)
        self.jacobian = system.whole_form(2)
        dofs = np.flatnonzero(system.supports.fixed).astype(np.int32)
        self.bc = fem.dirichletbc(self._prescribed, dofs)
        system.on_factor.append(self._update)
        self._update()

    def _update(self) -> None:
        system = self.system
        self._force_share.x.array[:] = system.force / self._cells_at_dof
        self._prescribed.x.array[:] = system.supports.values(system.levels_at(system.factor))
