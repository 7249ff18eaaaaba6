"""The history of a run, as columns, with its first growth, jumps and bifurcations."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PLACE = ("factor", "displacement", "load")
_BROKEN = 0.25  # of the newly delaminated area, from which on a crack counts as growing
_LARGER = 0.01  # and the least share of the pre-cracks, as a corner's few points break early
_SUDDEN = 0.08  # of the stored energy, dissipated while the load factor all but stands still
_STILL = 0.005
_UNSTABLE = 0.25  # lost over dissipated energy
_NOTABLE_LOSS = 0.02  # of the stored energy
_NOTABLE_GROWTH = 0.25  # of all that has been dissipated
STEP_GROWTH = 0.15  # of the broken area, in an ordinary step of nonlinear geometry
_SNAP = 0.005  # of the stored energy, lost beyond what the trapezoidal rule can explain
_UNSEEN_WORK = 0.004  # the share of a step's work that the trapezoidal rule may miss
_UNSEEN_SO_FAR = 1e-4  # of the energy that has been dissipated in other ways than by fracture

type Row = dict[str, float]


def fracture_energy(row: Mapping[str, float]) -> float:
    """The part of the dissipated energy that has gone into breaking the interfaces."""
    return row["dissipated_mode_I"] + row["dissipated_mode_II"]


class Step(NamedTuple):
    """From one row to another."""

    before: Mapping[str, float]
    after: Mapping[str, float]

    def change(self, name: str) -> float:
        """That of a column."""
        return self.after[name] - self.before[name]

    @property
    def fractured(self) -> float:
        """The change of the `fracture_energy`."""
        return fracture_energy(self.after) - fracture_energy(self.before)

    @property
    def stored(self) -> float:
        """The larger strain energy."""
        return max(self.before["strain_energy"], self.after["strain_energy"])

    @property
    def is_jump(self) -> bool:
        """Whether a crack ran unstably, by more than the snap of a few points."""
        lost, broken = self.change("lost_energy"), self.change("broken_area")
        still = self._stands_still("factor")
        if self.after.get("stage", 1) > 1 and self.change("displacement"):
            still |= self._stands_still("displacement")  # the factor has started again from 0
        sudden = self.fractured > _SUDDEN * self.stored and still
        grown = self.fractured > _NOTABLE_GROWTH * fracture_energy(self.after)
        if "bifurcations" in self.after and not still:
            grown = grown and broken > STEP_GROWTH * self.before["broken_area"]
        notable = lost > _NOTABLE_LOSS * self.stored or grown
        return broken > 0 and (sudden or (lost > _UNSTABLE * self.fractured and notable))

    @property
    def is_snap(self) -> bool:
        """Whether the part snapped through, which shows only as lost energy."""
        if "bifurcations" not in self.after:
            return False
        size = max(abs(self.before["factor"]), abs(self.after["factor"]))
        step = abs(self.change("factor")) / (size or 1.0)
        explained = (
            abs(self.change("load") * self.change("displacement")) / 2 + step**2 * self.stored
        )
        least = max(explained + _SNAP * self.stored, _UNSTABLE * self.fractured)
        still = 0 < step <= _STILL and self.change("broken_area") <= 0
        return (self.change("bifurcations") > 0 or still) and self.change("lost_energy") > least

    def work_error(self, round_off: float = 0.0) -> float:
        """How far a step with little fracture departs from a straight line, relative to the aim."""
        lost, work = abs(self.change("lost_energy")), abs(self.change("external_work"))
        by_snaps = 0.5 if self.change("broken_area") > 0 else 0.2
        # Without this floor, steps would shrink for ever as a load that dissipates goes to zero.
        floor = _UNSEEN_SO_FAR * (self.after["dissipated_energy"] - fracture_energy(self.after))
        if lost <= max(round_off, floor, by_snaps * abs(self.fractured)):
            return 0.0
        return lost / (_UNSEEN_WORK * max(work, 0.05 * abs(self.after["strain_energy"]), lost))

    def _stands_still(self, name: str) -> bool:
        return abs(self.change(name)) <= _STILL * abs(self.after[name])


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

    @property
    def first_growth(self) -> dict[str, float] | None:
        """The `factor`, `displacement` and `load` that it took to make a crack grow, if one has.

        That is the highest load until a quarter of the newly delaminated area is broken for good,
        and the pre-cracks have grown by a hundredth.
        """
        if not self:
            return None
        broken, spent = (self[name] - self[name][0] for name in ("broken_area", "delaminated_area"))
        excess = broken - np.maximum(_BROKEN * spent, _LARGER * self["broken_area"][0])
        if excess[-1] <= 0:
            return None
        last = np.flatnonzero(excess <= 0)[-1]
        share = excess[last] / (excess[last] - excess[last + 1])
        until = {
            name: np.append(
                self[name][: last + 1], self[name][last : last + 2] @ [1 - share, share]
            )
            for name in PLACE
        }
        highest = np.abs(until["load" if self["load"].any() else "factor"]).argmax()
        return {name: float(values[highest]) for name, values in until.items()}

    @property
    def jumps(self) -> list[dict[str, float]]:
        """Each jump's `step`, `area` and `lost_energy`, and where it began and ended.

        Those are `factor`, `displacement` and `load`, with `_before` and `_after`.
        """
        columns = (column.tolist() for column in self.values())
        rows = (dict(zip(self, row, strict=True)) for row in zip(*columns, strict=True))
        return [
            {
                "step": int(after["step"]),
                **{f"{name}_before": before[name] for name in PLACE},
                **{f"{name}_after": after[name] for name in PLACE},
                "area": after["delaminated_area"] - before["delaminated_area"],
                "lost_energy": after["lost_energy"] - before["lost_energy"],
            }
            for before, after in pairwise(rows)
            if (step := Step(before, after)).is_jump or step.is_snap
        ]

    @property
    def bifurcations(self) -> list[dict[str, float]]:
        """The `step`, `factor`, `displacement` and `load` of the last state before each.

        One that the constant loads have crossed is at step 0. Linear geometry has none.
        """
        crossed = np.diff(self.get("bifurcations", np.empty(0)), prepend=0.0).astype(int)
        steps = (np.repeat(np.arange(len(crossed)), crossed) - 1).clip(0).tolist()
        return [{"step": k, **{name: float(self[name][k]) for name in PLACE}} for k in steps]
