"""The figures that are read off a load-displacement curve. Errors are in per cent."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from dolfinx_structce.analytical import AnalyticalCurve, analytical_curve
from dolfinx_structce.arrays import Array
from dolfinx_structce.case import Case, load_case

from .catalogue import RUNS

_GROWTH_START = 1.08  # times the critical displacement, as in AnalyticalCurve.growth_error
_TOOTH = 0.005  # the least fall of the load that ends a tooth


def error(found: float, expected: float) -> float:
    return 100 * (found / expected - 1)


@dataclass(frozen=True)
class Result:
    """A specimen's case, and the columns of its curve."""

    case: Case
    curve: Mapping[str, Array]

    @property
    def theory(self) -> AnalyticalCurve:
        assert self.case.specimen is not None
        limit = max(self.case.loading.path)
        return analytical_curve(self.case.specimen, self.case.build_laminate(), limit)

    @property
    def peak(self) -> float:
        """The highest load before the deepest fall, so never one of the rise beyond mid-span."""
        return float(self.curve["load"][self._peak_row])

    @property
    def tooth(self) -> int:
        """Which tooth of the curve has the peak, from 1; 0 if the load never falls."""
        load = self.curve["load"]
        below = load < (1 - _TOOTH) * np.maximum.accumulate(load)
        falls = np.diff(below[: self._peak_row + 1].astype(int)) > 0
        return int(falls.sum()) + 1 if below.any() else 0

    @property
    def stiffness(self) -> float:
        """Of the first step, in N/mm."""
        return float(self.curve["load"][1] / self.curve["displacement"][1])

    @property
    def growth_error(self) -> float:
        """The worst deviation from beam theory's falling branch."""
        return 100 * self.theory.growth_error(self.curve["displacement"], self.curve["load"])

    def growth_error_against(self, fine: "Result") -> float:
        """The worst deviation from a finer mesh, from past its peak to mid-span."""
        assert self.case.specimen is not None
        at, load = self.curve["displacement"], self.curve["load"]
        fine_at, theory = fine.curve["displacement"], self.theory
        counts = at >= _GROWTH_START * max(theory.critical_displacement, fine_at[fine._peak_row])
        if self.case.specimen.type != "dcb":
            short = theory.crack_length < self.case.specimen.length / 2
            counts &= at <= theory.displacement[short].max()
        deviation = np.abs(load[counts] / np.interp(at[counts], fine_at, fine.curve["load"]) - 1)
        return 100 * float(deviation.max()) if counts.any() else np.nan

    @property
    def imbalance(self) -> float:
        """The worst share of the work, at any step, that is neither stored nor dissipated."""
        lost, work = self.curve["lost_energy"][1:], self.curve["external_work"][1:]
        return 100 * float(np.abs(lost / work).max())

    def dissipation_per_area(self) -> tuple[float, float]:
        """Past the peak, in N/mm: by the law's own account, and as work minus stored energy."""
        gain = {key: column[-1] - column[self._peak_row] for key, column in self.curve.items()}
        released, area = gain["external_work"] - gain["strain_energy"], gain["delaminated_area"]
        return gain["dissipated_energy"] / area, released / area

    @property
    def _peak_row(self) -> int:
        load = self.curve["load"]
        fall = np.maximum.accumulate(load) - load
        return int(load[: fall.argmax() + 1].argmax() if fall.any() else load.argmax())


@cache
def result(name: str) -> Result | None:
    """The result of a run, if it has finished."""
    run = RUNS[name]
    if run.status != "finished":
        return None
    case = load_case(run.case_file, run.overrides)
    if run.kind == "solid":
        return Result(case, {key: np.array(run.summary[key]) for key in ("displacement", "load")})
    table = np.genfromtxt(run.folder / "curve.csv", delimiter=",", names=True)
    return Result(case, {key: table[key] for key in table.dtype.names or ()})
