"""The condensation and the dense factor, against NumPy's own solves."""

import numpy as np
import pytest

from dolfinx_structce.installation import require_dolfinx

require_dolfinx()

from petsc4py import PETSc  # noqa: E402

from dolfinx_structce.equilibrium.line_search import search  # noqa: E402
from dolfinx_structce.linalg.dense_factor import DenseFactor  # noqa: E402
from dolfinx_structce.linalg.petsc_options import CONDENSED, PetscOptions  # noqa: E402
from dolfinx_structce.linalg.rest.schur import PartialFactor  # noqa: E402

SIZE = 30


def sparse(values):
    starts = np.arange(SIZE + 1, dtype=PETSc.IntType) * SIZE
    columns = np.tile(np.arange(SIZE, dtype=PETSc.IntType), SIZE)
    csr = (starts, columns, values.ravel())
    return PETSc.Mat().createAIJ((SIZE, SIZE), csr=csr, comm=PETSc.COMM_SELF)


def definite(rng):
    root = rng.normal(size=(SIZE, SIZE))
    return root @ root.T + np.eye(SIZE)


@pytest.mark.parametrize("factorisation", ["cholesky", "lu"])
def test_a_partial_factor_gives_the_schur_update_and_the_inner_solve(factorisation):
    rng = np.random.default_rng(1)
    A, right, kept = definite(rng), rng.normal(size=SIZE), np.array([2, 3, 11, 29])
    inner = np.setdiff1d(np.arange(SIZE), kept)
    with PetscOptions("test_", {CONDENSED + "pc_type": factorisation}).active():
        factor = PartialFactor(sparse(A), kept, "test_" + CONDENSED)
    inverse, coupling = np.linalg.inv(A[np.ix_(inner, inner)]), A[np.ix_(inner, kept)]
    assert factor.update == pytest.approx(-coupling.T @ inverse @ coupling)
    assert factor.solve(right)[inner] == pytest.approx(inverse @ right[inner])


@pytest.mark.parametrize("expected", [0, 7, SIZE])
def test_a_dense_factor_follows_a_changing_correction_and_counts_its_negative_pivots(expected):
    rng = np.random.default_rng(2)
    S, counts = definite(rng), set()
    factor = DenseFactor(sparse(S), sparse(np.diag(1.0 * (rng.permutation(SIZE) < expected))))
    pc = PETSc.PC().createPython(factor, PETSc.COMM_SELF)
    for touched, softening in [(0, 0), (3, 0.01), (6, 5), (2, 50), (9, 50), (SIZE, 1)]:
        dofs, root = rng.choice(SIZE, touched, replace=False), rng.normal(size=(touched, touched))
        C = np.zeros((SIZE, SIZE))
        C[np.ix_(dofs, dofs)] = -softening * root @ root.T
        matrix = sparse(C)
        right, solution = matrix.createVecs()
        right.array[:] = rng.normal(size=SIZE)
        pc.setOperators(matrix)
        pc.apply(right, solution)
        assert solution.array == pytest.approx(np.linalg.solve(S + C, right.array))
        negative = (np.linalg.eigvalsh(S + C) < 0).sum()
        assert factor.negative_pivots(count=True) == negative
        counts.add(negative)
    assert len(counts) > 2


@pytest.mark.parametrize("soft", [3, 20])
def test_a_dense_factor_refuses_a_base_that_is_not_definite_inside_or_outside_its_dofs(soft):
    S = np.eye(SIZE)
    S[soft, soft] = -1
    assert not DenseFactor(sparse(S), sparse(np.diag(1.0 * (np.arange(SIZE) < 10)))).usable


@pytest.mark.parametrize("least", [0.02, 1.0, 37.0])
def test_the_line_search_finds_a_valley_short_of_the_full_step_or_far_beyond(least):
    assert search(lambda step: step - least, -least, 256) == pytest.approx(least, rel=0.3)
