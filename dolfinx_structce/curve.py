"""The history of a run, as columns."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray


class Curve(Mapping[str, NDArray[np.float64]]):
    """The columns of curve.csv by name, with an entry for each committed state."""

    def __init__(self, rows: Sequence[Mapping[str, float]]) -> None:
        names = rows[0] if rows else ()
        self._columns = {name: np.array([row[name] for row in rows], float) for name in names}

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    @property
    def peak_load(self) -> float:
        """The largest magnitude of the load."""
        return float(np.abs(self["load"]).max())
