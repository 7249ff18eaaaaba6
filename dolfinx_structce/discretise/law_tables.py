"""The bonds' cohesive laws, as the tables that the kernels read."""

import numpy as np

from ..arrays import Array
from ..elements.pairs import MIX_ROWS
from ..errors import InputError
from ..materials import CohesiveLaw
from .bonds import Bond


def law_tables(found: list[Bond]) -> tuple[Array, Array]:
    """The distinct tables of these bonds, padded to one width, and each bond's table."""
    keys = [(id(bond.law), bond.Kn, bond.Ks) for bond in found]
    distinct = dict(zip(keys, found, strict=True))
    tables = {key: law_table(j.law, j.Kn, j.Ks) for key, j in distinct.items() if j.law}
    columns = max((table.shape[1] for table in tables.values()), default=5)
    padded = np.zeros((max(len(tables), 1), MIX_ROWS, columns))
    for index, table in enumerate(tables.values()):
        # Repeating the last corner adds segments of no length.
        padded[index] = np.hstack([table, np.tile(table[:, -2:], (columns - table.shape[1]) // 2)])
    place = {key: index for index, key in enumerate(tables)}
    return padded, np.array([place.get(key, 0) for key in keys], dtype=np.int64)


def law_table(law: CohesiveLaw, Kn: float, Ks: float) -> Array:
    """The envelope at equal steps of the mix, in the form that `elements.damage` reads."""
    lam, tau = (np.asarray(a) for a in law.envelope(np.linspace(0, 1, MIX_ROWS), Kn, Ks))
    name = type(law).__name__
    if not (lam.ndim == 2 and lam.shape == tau.shape and len(lam) == MIX_ROWS and lam.shape[1] > 1):
        raise InputError(f"{name}.envelope must return two arrays of shape (len(mix), corners)")
    if not (np.allclose(lam[:, 0], tau[:, 0]) and (lam > 0).all() and (tau[:, -1] == 0).all()):
        raise InputError(f"{name}.envelope must start at tau = lam > 0 and end at tau = 0")
    segments = (tau[:, :-1] * lam[:, 1:] - tau[:, 1:] * lam[:, :-1]) / 2
    if (np.diff(lam) <= 0).any() or (segments <= 0).any():
        raise InputError(
            f"interfaces: with Kn = {Kn:.4g} and Ks = {Ks:.4g} N/mm^3 the {name} law cannot soften "
            "at every mode mix: lam must rise and tau/lam fall from corner to corner. Raise Kn and "
            "Ks, and check the units of GIc, GIIc, tauI and tauII"
        )
    return np.column_stack([segments.sum(axis=1), np.dstack([lam, tau]).reshape(MIX_ROWS, -1)])
