"""Contact at the negative weight of Cowper's rule, which pulls a crack's faces together."""

import numpy as np

from ..elements.history import AREA_COLUMN, COLUMNS
from ..elements.pairs import INTACT
from ..findings import Code, Finding
from ..terms.interfaces import Interfaces

_NOTABLE = 0.1  # of the loads and reactions


def warn_of_false_contact(interfaces: Interfaces, force_scale: float) -> None:
    """If broken faces hold on to each other at u. Collective."""
    damaged = np.flatnonzero(interfaces.pairs["base"] != INTACT)
    rows = interfaces.sample(damaged)
    broken, peel = rows[:, COLUMNS["damage"]] >= 1, rows[:, COLUMNS["traction"]][:, 0]
    forces = np.bincount(interfaces.rule_rows(damaged)[0], broken * peel * rows[:, AREA_COLUMN])
    if interfaces.sheets.total(float(forces.clip(0).sum())) > _NOTABLE * force_scale > 0:
        Finding(
            Code.FALSE_CONTACT,
            "model.quadrature: contact at the negative weight of Cowper's rule holds a crack's "
            "faces together, so the load may be far too high.",
            place="model.quadrature",
            cure='Set model.quadrature = "adaptive"',
        ).warn()
