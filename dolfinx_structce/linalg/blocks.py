"""Numberings of chosen dofs, and blocks of a distributed matrix."""

import numpy as np
from petsc4py import PETSc

from ..arrays import Array
from ..assembly.sheets import Sheets


def numbered(sheets: Sheets, mask: Array) -> Array:
    """Global numbers for the masked dofs, rank by rank, and −1 for the others."""
    mine = np.flatnonzero(mask[: sheets.owned])
    numbers = sheets.zeros()
    numbers[mine] = (
        1 + sum(sheets.comm.allgather(len(mine))[: sheets.comm.rank]) + np.arange(len(mine))
    )
    return (sheets.summed(numbers) - 1).astype(PETSc.IntType)


def rows_of(K: PETSc.Mat, dofs: Array, square: bool = False) -> PETSc.Mat:
    """The rows of these owned dofs, with all columns or with their own."""
    rows = (K.getOwnershipRange()[0] + dofs).astype(PETSc.IntType)
    indices = PETSc.IS().createGeneral(rows, K.comm)
    block = K.createSubMatrix(indices, indices if square else None)
    indices.destroy()
    return block


def fetch(K: PETSc.Mat, rows: Array, columns: Array) -> PETSc.Mat:
    """A sequential copy of a block, whichever ranks own it. Collective."""
    sets = [PETSc.IS().createGeneral(part, PETSc.COMM_SELF) for part in (rows, columns)]
    (block,) = K.createSubMatrices(*sets)
    for index_set in sets:
        index_set.destroy()
    return block
