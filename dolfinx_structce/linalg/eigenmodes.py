"""A stiffness of the whole model with its inertia, and the modes in which others make it buckle."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from petsc4py import PETSc

from ..arrays import Array
from ..assembly.compat import add_matrix
from ..errors import ConvergenceError, StructceError
from ..system.system import System
from .petsc_options import PetscOptions
from .tangent import Tangent
from .window import Window

_RESTARTS = 200


class Stiffness:
    """The symmetric tangent at u with the damage held that u causes, in a factorisation of its own.

    A user's options may choose a solver that does not count pivots, so they do not apply here.
    """

    def __init__(self, system: System, window: Window) -> None:
        self._system, self._window = system, window
        self._petsc = PetscOptions("structce_stability_", {})
        self._ksp = PETSc.KSP().create(system.sheets.comm)
        self._ksp.setOptionsPrefix(self._petsc.prefix)
        with self._petsc.active():
            self._ksp.setFromOptions()
            self._tangent = Tangent(system, window, self._ksp, self._petsc)

    def factorise(self, *added: tuple[float, PETSc.Mat], **settings: float) -> bool:
        """With these settings of the kernels, plus multiples of matrices. Gives if it is stable."""
        system, nothing = self._system, np.zeros(len(self._window.dofs))

        def fill(P: PETSc.Mat, _settings: dict[str, float]) -> None:
            P.zeroEntries()
            add_matrix(P, system.correction(2, system.interfaces.all))
            P.assemble()
            for multiple, matrix in added:
                P.axpy(multiple, matrix, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)

        with self._petsc.active(), system.using(secant=True):
            self._tangent.factorise((settings,), nothing, fill)
        return self._tangent.is_stable(nothing)

    def unstable_modes(self) -> int:
        """How many the last factorisation has, among the motions that the constraint allows."""
        negative = int(self._ksp.pc.getFactorMatrix().getMumpsInfog(12))
        return negative - self._tangent.constraint_holds_a_mode

    def assemble(self, skew: bool = False) -> PETSc.Mat:
        """The geometric stiffness alone, as a new matrix: its symmetric or its skew part."""
        system, matrix = self._system, self._window.new_matrix(like_base=True)
        pairs = system.interfaces.all
        if form := system.unsymmetric(pairs[:0]) if skew else system.correction(2, pairs):
            with system.using(secant=True, elastic=False, mix=skew, only_mix=skew):
                add_matrix(matrix, form)
        matrix.assemble()
        return matrix

    def modes(
        self, geometric: PETSc.Mat, count: int, tolerance: float, known: Sequence[Array] = ()
    ) -> list[tuple[float, Array]]:
        """The least λ > 0 and their modes, for which K + λ `geometric` is singular.

        K is the stable stiffness last factorised. Modes are local dof values, of unit size in K.
        Those that are `known` are passed over.
        """
        found = []
        with self._eigensolver(geometric) as eps:
            eps.setDimensions(min(count, max(geometric.size[0] - 1, 1)))
            eps.setTolerances(tolerance, _RESTARTS)
            vector = geometric.createVecRight()
            vector.array[:] = self._tangent.solve(self.scattered(len(known))[self._window.dofs])
            eps.setInitialSpace(vector)
            passed = [vector.duplicate() for _ in known]
            for copy, mode in zip(passed, known, strict=True):
                copy.array[:] = mode[self._window.dofs]
            if passed:
                eps.setDeflationSpace(passed)
            with self._petsc.active():
                eps.solve()
            for index in range(min(count, eps.getConverged())):
                if (value := eps.getEigenpair(index, vector).real) < 0:
                    found.append((-1 / value, self._local(vector.array_r)))
            for used in (vector, *passed):
                used.destroy()
            if not (eps.getConverged() or known):
                raise ConvergenceError("no buckling mode converged")
        return found

    def apply(self, _pc: PETSc.PC, x: PETSc.Vec, y: PETSc.Vec) -> None:
        """y = K⁻¹ x with the constraint held, for PETSc."""
        y.array[:] = self._tangent.solve(x.array_r)

    def free(self) -> None:
        """Destroy the PETSc objects. Collective."""
        self._tangent.free()
        self._ksp.destroy()

    @contextmanager
    def _eigensolver(self, geometric: PETSc.Mat) -> Iterator["PETSc.Object"]:
        try:
            from slepc4py import SLEPc
        except ImportError as error:
            raise StructceError(
                f"buckling needs slepc4py, for the PETSc that DOLFINx uses: {error}"
            ) from None
        eps = SLEPc.EPS().create(geometric.comm)
        try:
            eps.setOperators(geometric, self._tangent.matrix)
            eps.setProblemType(SLEPc.EPS.ProblemType.GHEP)
            eps.setWhichEigenpairs(SLEPc.EPS.Which.SMALLEST_REAL)
            ksp = eps.getST().getKSP()
            ksp.setType("preonly")
            ksp.pc.setType("python")
            ksp.pc.setPythonContext(self)
            yield eps
        finally:
            eps.destroy()

    def scattered(self, seed: int) -> Array:
        """Local forces with no symmetry, which do not depend on the ranks."""
        vertices, values = self._system.modal.vertices, self._system.sheets.zeros()
        phases = vertices.node[:, None] ** 2 * 0.754877666 + vertices.x[:, 2:] * 37 + np.arange(3)
        values[vertices.dofs[:, :3]] = 0.5 + np.sin((seed + 1) * phases)
        return values

    def _local(self, values: Array) -> Array:
        local = self._system.sheets.zeros()
        local[self._window.dofs] = values
        return self._system.sheets.summed(local)
