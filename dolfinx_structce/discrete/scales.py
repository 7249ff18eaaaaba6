"""A user's field at the integration points of the interfaces."""

import numpy as np
from dolfinx import fem

from ..elements.compiling import Array
from ..parallel import collective
from .environment import Source
from .interfaces import Interfaces


def at_points(interfaces: Interfaces, source: Source) -> Array:
    """One value for each row of the point table. A Function is read on the layer below."""
    chosen = np.flatnonzero(interfaces.pairs["count"] > 0)
    values = np.empty(len(interfaces.points))
    with collective(interfaces.sheets.comm):
        if isinstance(source, fem.Constant):
            values[:] = source.value
        elif not callable(source):
            values[:] = source
        elif len(values):
            x = interfaces.positions(chosen)
            if isinstance(source, fem.Function):
                cells = interfaces.cells[chosen, 0][interfaces.rule_rows(chosen)[0]]
                x[:, 2] = interfaces.layout.stack.plane[interfaces.sheets.layer[cells]]
                values[:] = source.eval(x, cells.astype(np.int32)).ravel()
            else:
                values[:] = source(x.T)
    return values
