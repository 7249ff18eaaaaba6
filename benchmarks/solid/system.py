"""The solid's equations, in the form that the package's solver works on."""

from typing import Any

from mpi4py import MPI

import numpy as np
from dolfinx import fem
from dolfinx.fem import petsc

from dolfinx_structce.assembly.compat import add_matrix
from dolfinx_structce.system.system import System

from .bricks import Bricks
from .conditions import Loads, NoExpansion, Supports
from .grid import Grid
from .interface import RULE, Interface


class SolidSystem(System):
    """A `System` whose parts are replaced by the solid's, as far as the solver uses them."""

    layout: Any
    sheets: Bricks
    interfaces: Any
    supports: Any
    loads: Any
    expansion: Any

    def __init__(self, grid: Grid, rule: str = RULE, comm: MPI.Comm = MPI.COMM_WORLD) -> None:
        self.layout, self.sheets = grid, Bricks(grid, comm)
        bricks = self.sheets
        self.u = fem.Function(bricks.space, name="u")
        self.interfaces = Interface(bricks, self.u, rule)
        self.supports, self.loads = Supports(bricks), Loads(bricks)
        self.expansion = NoExpansion(bricks)
        self.user_bcs, self.user_terms, self.on_factor = [], [], []
        self.fixed, self.motion = self.supports.fixed.copy(), self.supports.rate.copy()
        if self.loads.lever is not None:
            self._add_lever(self.loads.lever)
        self.committed, self.force, self.factor = bricks.zeros(), bricks.zeros(), 0.0
        self.K = petsc.create_matrix(bricks.stiffness(bricks.cells))  # only its pattern is read
        self._x, self._y = self.K.createVecs()
        self.reset()

    def reset(self) -> None:
        """Return to the unloaded, undamaged state."""
        bricks, interface = self.sheets, self.interfaces
        self.u.x.array[:] = self.committed[:] = self.factor = 0.0
        interface.reset()
        self.K.zeroEntries()
        solids = np.delete(bricks.columns, bricks.grid.arm_elements, axis=1)
        add_matrix(self.K, bricks.stiffness(solids.ravel()))
        with interface.using(less_base=False):
            add_matrix(self.K, interface.correction(2, interface.all))
        self.K.assemble()
        self.diagonal = self.K.getDiagonal().array.copy()
