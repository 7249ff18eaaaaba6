"""The stresses on the two faces of each shell: (normal, shear along x, shear along y)."""

import numpy as np

from ...arrays import Array
from ...discretise.entity_sets import entity_set
from ...elements.pairs import INTACT
from ...elements.polynomials import CUBIC, MEANS, QUADRATIC
from ...system.system import System
from ..points import COLUMNS, Survey, survey


class Faces:
    """A face bears what its interface carries, and the pressure on it."""

    def __init__(self, system: System) -> None:
        self._system = system
        loads = enumerate(system.layout.model.loads)
        self._pressures = [
            (load, load.pressure * _unit_pressure(system, k)) for k, load in loads if load.pressure
        ]

    def stresses(self, found: Survey | None = None) -> Array:
        """On the bottom and the top of each cell at u: (cells, 2, 3). `found` is of all pairs."""
        system, cells = self._system, self._system.interfaces.cells
        faces = np.zeros((len(system.sheets.cells), 2, 3))
        faces[cells[:, 0], 1] = faces[cells[:, 1], 0] = _mean_tractions(system, found)
        for load, pressures in self._pressures:
            faces[:, :, 0] += system.level_of(load) * pressures
        return faces


def _mean_tractions(system: System, found: Survey | None) -> Array:
    """Of each pair, with the pressure in its crack."""
    interfaces, layout = system.interfaces, system.layout
    pairs, deltas = interfaces.pairs, interfaces.openings(interfaces.all)
    slips = deltas[:, CUBIC:].reshape(-1, 2, QUADRATIC) @ MEANS[:QUADRATIC]
    normal = pairs["Kn"] * (deltas[:, :CUBIC] @ MEANS[:CUBIC])
    tractions = np.column_stack([normal, pairs["Ks"][:, None] * slips])
    damaged = np.flatnonzero(pairs["base"] != INTACT)
    means = survey(system, damaged).means if found is None else found.means[damaged]
    tractions[damaged] = means[:, COLUMNS["traction"]]
    for load in layout.model.loads:
        if load.crack_pressure is not None:
            pressure = load.crack_pressure * system.level_of(load)
            filled = means[:, COLUMNS["spent"]] * interfaces.pressed(load.interface)[damaged]
            tractions[damaged, 0] -= pressure * filled
    return tractions


def _unit_pressure(system: System, index: int) -> Array:
    """What a load adds to the normal stress on each cell's bottom and top, for 1 MPa.

    The solver shares a pressure among the shells of a sublaminate. It acts on one face, so the
    bonds between those shells also carry the shares of the shells beyond them.
    """
    sheets, stack, load = system.sheets, system.layout.stack, system.layout.model.loads[index]
    assert load.region is not None
    where = entity_set(system.layout, f"loads.{index}", load.region, load.layer)
    together = stack.sublaminate[:, None] == stack.sublaminate
    below = where.shares @ np.triu(together)
    faces = -np.stack([below - where.shares, below], axis=2)
    if load.layer == "bottom":
        faces += (where.shares @ together)[..., None]
    loaded = np.isin(sheets.triangle, where.triangles)
    return faces[stack.zone[sheets.triangle], sheets.layer] * loaded[:, None]
