"""Every use of DOLFINx's low-level interface, which changes after version 0.11."""

from collections.abc import Sequence
from typing import Any

from mpi4py import MPI

import basix.ufl
import numpy as np
import ufl
from dolfinx import cpp, fem, graph, mesh
from petsc4py import PETSc

from ..arrays import Array


def create_mesh_in_place(comm: MPI.Comm, cells: Array, x: Array) -> tuple[mesh.Mesh, Array]:
    """A mesh of triangles in space whose cells stay on their rank, and each cell's input row."""

    def stay(*_: Any) -> Any:
        return graph.adjacencylist(np.full((len(cells), 1), comm.rank, np.int32))._cpp_object

    domain = ufl.Mesh(basix.ufl.element("Lagrange", "triangle", 1, shape=(3,)))
    made = mesh.create_mesh(
        comm, cells, domain, x, stay if comm.size > 1 else None, max_facet_to_cell_links=None
    )
    first = sum(comm.allgather(len(cells))[: comm.rank])
    return made, np.asarray(made.topology.original_cell_index) - first


def tabulated_form(
    space: fem.FunctionSpace,
    rank: int,
    integrals: Sequence[tuple[int, Array]],
    coefficients: Sequence[fem.Function],
    constants: Sequence[fem.Constant],
    tables: object,
) -> fem.Form:
    """A form of kernels, each given by its address and its cells (n,) or pairs of cells (n, 2).

    The form keeps `tables` alive, since the constants hold their addresses. Kernels see the
    constants one after another.
    """
    active = np.arange(len(coefficients), dtype=np.int8)
    data = {}
    for address, entities in integrals:
        if entities.ndim == 1:
            kind, flat = fem.IntegralType.cell, entities.astype(np.int32)
        else:
            # An interior facet is (cell, facet, cell, facet); DOLFINx lets the cells lie apart.
            kind, flat = fem.IntegralType.interior_facet, np.zeros(2 * entities.size, np.int32)
            flat[::2] = entities.ravel()
        data[kind] = [(0, address, flat, active)]
    made = cpp.fem.Form_float64(
        [space._cpp_object] * rank,
        data,
        [function._cpp_object for function in coefficients],
        [constant._cpp_object for constant in constants],
        False,
        [],
        space.mesh._cpp_object,
    )
    form = fem.Form(made)
    form._tables = (tables, coefficients, constants)  # type: ignore[attr-defined]
    return form


def create_matrix(form: fem.Form) -> PETSc.Mat:
    """A matrix with a form's pattern. `dolfinx.fem.petsc` would import a C parser, and Numba."""
    return cpp.fem.petsc.create_matrix(form._cpp_object, None)


def add_vector(local: Array, form: fem.Form) -> None:
    """Add a form's contributions to a local array, without communicating."""
    made = form._cpp_object
    cpp.fem.assemble_vector(
        local, made, cpp.fem.pack_constants(made), cpp.fem.pack_coefficients(made)
    )


def add_matrix(matrix: PETSc.Mat, form: fem.Form) -> None:
    """Add a form's contributions through the matrix's own local-to-global map, unassembled."""
    made = form._cpp_object
    constants, coefficients = cpp.fem.pack_constants(made), cpp.fem.pack_coefficients(made)
    cpp.fem.petsc.assemble_matrix(matrix, made, constants, coefficients, [])
