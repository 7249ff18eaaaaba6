"""What the membrane strains of second order, q, would change in a linear state u₀.

With N₀ the state's membrane forces, and S q those that remain of q once the part has relaxed, von
Kármán's energy at v is about ½ (v − u₀)·K (v − u₀) + N₀·q(v) + ½ q(v)·S q(v). It is minimised along
the direction in which it falls fastest, where it is a quartic.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ...arrays import Array
from .cells import Cells
from .compliance import Compliance

_SLIGHT = 0.1  # of the thickness: a twentieth of that offset changes a membrane's stress by 3 %


class Change(NamedTuple):
    """From the linear state to the nonlinear one.

    Attributes:
        deflection: The largest change in a deflection or a crack's opening, over the largest one.
        work, scaled_work: Added to load × displacement, by the turning of the membrane forces, and
            by their rise if the load factor scales them.
    """

    deflection: float
    work: float
    scaled_work: float


def change_of(
    cells: Cells, compliance: Compliance, dofs: Array, forces: Array, cracks: Array
) -> Change:
    """For a state with these cells' dofs and N. `cracks` are pairs of cells. Collective."""

    def relax(strain: Array) -> tuple[Array, Array]:
        moved = cells.dofs_of(compliance.solve(-cells.forces_of_strain(strain)))
        return moved, cells.membrane_forces(moved, strain)

    turns = cells.turns(dofs)
    strains = [cells.second_order(turns, turns)]
    relaxed = [relax(strains[0])]
    pressing = cells.forces_of_pressure(dofs)
    pull = pressing - cells.forces_of_turning(forces + relaxed[0][1], turns)
    response = compliance.solve(pull)
    step = cells.dofs_of(response)
    along = cells.turns(step)
    strains += [2 * cells.second_order(turns, along), cells.second_order(along, along)]
    relaxed += [relax(strain) for strain in strains[1:]]

    energy = np.array([0.0, 0.0, cells.sheets.dot(response, pull) / 2, 0.0, 0.0])
    energy[1] -= cells.sheets.dot(response, pressing)
    energy[2] -= cells.sheets.dot(response, cells.forces_of_pressure(step)) / 2
    for i, strain in enumerate(strains):
        energy[i] += cells.work(forces, strain)
        for j, (_, remaining) in enumerate(relaxed):
            energy[i + j] += cells.work(remaining, strain) / 2
    length = _first_minimum(Polynomial(energy))

    powers = length ** np.arange(3)
    moved, remaining = (np.tensordot(powers, part, 1) for part in zip(*relaxed, strict=True))
    work = cells.work(forces + remaining, 2 * strains[0] + length * strains[1])
    scaled_work = cells.work(forces, np.tensordot(powers, strains, 1))

    w, added = cells.deflections(dofs), cells.deflections(moved + length * step)
    lower, upper = cracks.T
    thinner = np.minimum(cells.thickness[lower], cells.thickness[upper])
    of_plates = _relative(cells, w, added, cells.thickness)
    of_cracks = _relative(cells, w[upper] - w[lower], added[upper] - added[lower], thinner)
    return Change(max(of_plates, of_cracks), work, scaled_work)


def _first_minimum(energy: Polynomial) -> float:
    """The step's length. It is that of the linear estimate if the energy falls without end."""
    if not np.isfinite(energy.coef).all():
        return 1.0
    slope = energy.deriv()
    roots: Array = slope.trim(1e-12 * np.abs(slope.coef).max()).roots()
    return float(min((root.real for root in roots if not root.imag and root.real > 0), default=1.0))


def _relative(cells: Cells, values: Array, added: Array, thickness: Array) -> float:
    largest = cells.largest(values)
    return cells.largest(added / np.maximum(largest, _SLIGHT * thickness)[:, None])
