"""The supports of a surface in space, on one rank's dofs."""

import numpy as np

from ..arrays import Array
from ..assembly.sheets import Sheets
from ..discretise.surface_nodes import SurfaceNodes
from .supports import Supports


class SurfaceSupports(Supports):
    """They need no springs, and their pivots are in `nodes`."""

    def __init__(self, sheets: Sheets) -> None:
        super().__init__(sheets, [])
        self.nodes = nodes = SurfaceNodes(sheets.layout)
        vertices, first = np.unique(nodes.vertices(sheets.layer, sheets.triangle), True)
        dofs = sheets.vertex_dofs.reshape(-1, 2, 3)[first]
        self.fixed[dofs] = nodes.fixed[vertices]
        self.constant[dofs], self.rate[dofs] = nodes.constant[vertices], nodes.rate[vertices]
        self._shares = {}
        for index in self._named.values():
            own = nodes.owner[vertices] == index
            held = own.any(axis=2) & (dofs[:, :, 0] < sheets.owned)
            columns = nodes.directions[vertices][held].swapaxes(1, 2)
            self._shares[index] = dofs[held], (columns * own[held, None]) @ np.linalg.pinv(columns)

    def _forces(self, index: int, residual: Array, _u: Array) -> Array:
        forces, (dofs, shares) = self.sheets.zeros(), self._shares[index]
        forces[dofs] = np.einsum("kij,kj->ki", shares, residual[dofs])
        return forces
