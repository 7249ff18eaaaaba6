"""A PETSc preconditioner that factorises a small distributed matrix on rank 0."""

from petsc4py import PETSc


class RootFactor:
    """For small windows, where parallel MUMPS would spend its time on messages.

    Attributes:
        negative_pivots: Of the last factorisation, on all ranks.
    """

    def __init__(self, matrix: PETSc.Mat, prefix: str) -> None:
        self._comm = matrix.comm.tompi4py()
        self._is_root = self._comm.rank == 0
        self._all = PETSc.IS().createStride(matrix.size[0] * self._is_root, 0, 1, PETSc.COMM_SELF)
        self._copies: list[PETSc.Mat] | None = None
        template = matrix.createVecRight()
        self._scatter, self._right = PETSc.Scatter.toZero(template)
        template.destroy()
        self._solution = self._right.duplicate()
        self._pc = PETSc.PC().create(PETSc.COMM_SELF)
        self._pc.setOptionsPrefix(prefix)
        self._pc.setFromOptions()
        self.negative_pivots = 0

    def setUp(self, pc: PETSc.PC) -> None:
        """Gather and factorise."""
        self._copies = pc.getOperators()[1].createSubMatrices(self._all, self._all, self._copies)
        if self._is_root:
            self._pc.setOperators(self._copies[0])
            self._pc.setUp()
            self.negative_pivots = self._pc.getFactorMatrix().getMumpsInfog(12)
        self.negative_pivots = self._comm.bcast(self.negative_pivots)

    def apply(self, _pc: PETSc.PC, x: PETSc.Vec, y: PETSc.Vec) -> None:
        """Solve."""
        self._scatter.scatter(x, self._right)
        if self._is_root:
            self._pc.apply(self._right, self._solution)
        self._scatter.scatter(self._solution, y, mode=PETSc.ScatterMode.REVERSE)

    def free(self) -> None:
        """Destroy the PETSc objects. Collective."""
        vectors = (self._right, self._solution)
        for item in (self._pc, self._scatter, self._all, *vectors, *(self._copies or ())):
            item.destroy()
