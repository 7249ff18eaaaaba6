"""Passes over the cells and pairs outside assembly.

`constant` joins the kernels' constants, `dofs` is the cell dof map, and `u` and `p` are local
dof values.
"""

import numpy as np

from ...arrays import Array
from ..cohesive import fill_stiffness, fill_tractions
from ..compiling import compiled, plain
from ..matrices import fill_product, product
from ..pairs import tables
from ..shell import SHAPE_ROWS, STRAINS, midpoint_strains
from .cells import MODES, nonlinear_tables, reals
from .cohesive import move_pair, open_pair
from .loads import add_nodal_load, load_work
from .modes import move
from .pair_modes import PAIR_MODES, fill_mode_rates, fill_opening
from .rotations import factors, turning, turning_rate
from .vectors import vector_at


@plain
def _gather(q: Array, dofs: Array, u: Array, cells: tuple[int, ...]) -> None:
    """Fill q with the dof values of these cells, one after another."""
    for k, cell in enumerate(cells):
        for dof in range(dofs.shape[1]):
            q[k * dofs.shape[1] + dof] = u[dofs[cell, dof]]


@compiled
def mode_strains(corners: Array, degree: int, mode_dofs: Array) -> Array:
    """The linear element's strains for each mode, at the edge midpoints: (cells, 3, 6, MODES)."""
    result = np.empty((len(corners), 3, STRAINS, MODES))
    for cell in range(len(corners)):
        strains = midpoint_strains(corners[cell], degree)[1]
        for point in range(3):
            own = product(strains[point], mode_dofs[cell])
            for row in range(STRAINS):
                for mode in range(MODES):
                    result[cell, point, row, mode] = own[row, mode]
    return result


@compiled
def move_cells(constant: Array, dofs: Array, u: Array) -> None:
    """Bring the kinematics of all cells to u."""
    cells, q = nonlinear_tables(reals(constant))[1], np.empty(dofs.shape[1])
    for k in range(len(dofs)):
        _gather(q, dofs, u, (k,))
        move(cells[k], q, True)


@compiled
def mode_rates(constant: Array, dofs: Array, p: Array) -> Array:
    """The rates along p of the modes of all cells, where they have been moved to."""
    cells, q = nonlinear_tables(reals(constant))[1], np.empty(dofs.shape[1])
    rates = np.empty((len(dofs), MODES))
    for k in range(len(dofs)):
        _gather(q, dofs, p, (k,))
        fill_product(rates[k], cells[k].rates, q)
    return rates


@compiled
def times_stiffness(constant: Array, modes: Array) -> Array:
    """K modes, for each cell."""
    cells, forces = nonlinear_tables(reals(constant))[1], np.empty((len(modes), MODES))
    for k in range(len(modes)):
        fill_product(forces[k], cells[k].K, modes[k])
    return forces


@compiled
def openings(constant: Array, dofs: Array, u: Array, chosen: Array) -> Array:
    """The coefficients of Δ of these pairs."""
    c, q = reals(constant), np.empty(2 * dofs.shape[1])
    pairs, deltas = tables(c)[1], np.empty((len(chosen), SHAPE_ROWS))
    for k in range(len(chosen)):
        _gather(q, dofs, u, (pairs[chosen[k]].lower, pairs[chosen[k]].upper))
        open_pair(deltas[k], chosen[k], c, q)
    return deltas


@compiled
def opening_rates(constant: Array, dofs: Array, u: Array, p: Array) -> Array:
    """The rates along p of the coefficients of Δ, for all pairs."""
    c, q, modes = reals(constant), np.empty(2 * dofs.shape[1]), np.empty(PAIR_MODES)
    pairs, cells = tables(c)[1], nonlinear_tables(c)[1]
    rates = np.empty((len(pairs), SHAPE_ROWS))
    for k in range(len(pairs)):
        pair = pairs[k]
        both = cells[pair.lower], cells[pair.upper]
        _gather(q, dofs, u, (pair.lower, pair.upper))
        move_pair(pair, c, q)
        _gather(q, dofs, p, (pair.lower, pair.upper))
        fill_mode_rates(modes, pair, both, q)
        fill_opening(rates[k], pair, both, modes)
    return rates


@compiled
def traction_work(constant: Array, deltas: Array, rates: Array) -> float:
    """∫ t·rate dA over all pairs, with the tractions of the openings `deltas`."""
    c = reals(constant)
    pairs, moments, work = tables(c)[1], np.empty((SHAPE_ROWS, 1)), 0.0
    for k in range(len(pairs)):
        if fill_tractions(moments, deltas[k], pairs[k], c):
            for row in range(SHAPE_ROWS):
                work += pairs[k].area * moments[row, 0] * rates[k, row]
    return work


@compiled
def stiffness_work(constant: Array, deltas: Array, rates: Array) -> float:
    """∫ rate·(∂t/∂Δ) rate dA over all pairs, with the tangent that the settings choose."""
    c = reals(constant)
    pairs, M, work = tables(c)[1], np.empty((SHAPE_ROWS, SHAPE_ROWS)), 0.0
    for k in range(len(pairs)):
        if fill_stiffness(M, deltas[k], pairs[k], c):
            for i in range(SHAPE_ROWS):
                for j in range(SHAPE_ROWS):
                    work += pairs[k].area * rates[k, i] * M[i, j] * rates[k, j]
    return work


@compiled
def loads_work(constant: Array, dofs: Array, u: Array, chosen: Array, loads: Array) -> float:
    """The potential of one load on each of these cells."""
    c = reals(constant)
    cells, work, q = nonlinear_tables(c)[1], 0.0, np.empty(dofs.shape[1])
    for k in range(len(chosen)):
        _gather(q, dofs, u, (chosen[k],))
        move(cells[chosen[k]], q, True)
        work += load_work(loads[k], cells[chosen[k]])
    return work


@compiled
def add_nodal_loads(
    result: Array, constant: Array, dofs: Array, chosen: Array, loads: Array
) -> None:
    """Add the forces of one load on each of these cells, at rest, to local dof values."""
    cells, forces = nonlinear_tables(reals(constant))[1], np.empty(dofs.shape[1])
    for k in range(len(chosen)):
        forces.fill(0.0)
        move(cells[chosen[k]], forces, False)
        add_nodal_load(forces, 1.0, loads[k], cells[chosen[k]])
        for dof in range(len(forces)):
            result[dofs[chosen[k], dof]] += forces[dof]


@compiled
def turn_vectors(rotations: Array, vectors: Array, steps: Array) -> tuple[Array, Array]:
    """exp(φ) v − v for each row of φ and v, and its derivative along that row of steps."""
    changes, rates = np.empty((len(vectors), 3)), np.empty((len(vectors), 3))
    for k in range(len(vectors)):
        phi, v = vector_at(rotations[k], 0), vector_at(vectors[k], 0)
        f = factors(phi)
        change, rate = turning(phi, f, v), turning_rate(phi, f, v, vector_at(steps[k], 0))
        for axis in range(3):
            changes[k, axis], rates[k, axis] = change[axis], rate[axis]
    return changes, rates
