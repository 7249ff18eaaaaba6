"""Checks that give figures with limits, and the command that puts those into the manual."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .verification.markdown import Row, Update, fill

type Checks = dict[str, Callable[[], list[Figure]]]


class Figure(NamedTuple):
    """A measured value, and the range in which it must lie."""

    what: str
    value: float
    unit: str
    low: float = -np.inf
    high: float = np.inf

    @property
    def met(self) -> bool:
        return bool(self.low <= self.value <= self.high)

    @property
    def bounds(self) -> str:
        if np.isfinite([self.low, self.high]).all():
            return f"±{self.high:g}" if self.low == -self.high else f"{self.low:g} to {self.high:g}"
        if np.isfinite(self.low):
            return f"over {self.low:g}"
        return f"under {self.high:g}" if np.isfinite(self.high) else ""


def deviation(what: str, found: object, expected: object, limit: float) -> Figure:
    """The relative difference of the largest magnitude, in per cent."""
    errors = 100 * np.ravel(np.asarray(found) / np.asarray(expected) - 1)
    return Figure(what, float(errors[np.abs(errors).argmax()]), "%", -limit, limit)


def run_checks(
    module: str,
    purpose: str | None,
    tables: dict[str, Checks],
    page: Path,
    arguments: list[str] | None = None,
) -> int:
    """Run the checks that the arguments name, or all, and fill the page's tables."""
    names = [name for checks in tables.values() for name in checks]
    parser = argparse.ArgumentParser(prog=f"python -m {module}", description=purpose)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(names)}")
    chosen, met = parser.parse_args(arguments).names or names, True
    if unknown := set(chosen) - set(names):
        parser.error(f"there is no check {', '.join(unknown)}; choose from {', '.join(names)}")
    for table, checks in tables.items():
        for name in filter(chosen.__contains__, checks):
            figures = checks[name]()
            rows: list[Row] = []
            for other in checks:
                new = [[f"`{name}`", figure.what, _shown(figure)] for figure in figures]
                rows += new if other == name else [[f"`{other}`", None, None]]
            fill(page, {table: Update(["Check", "Figure", "Measured"], rows, labels=1)})
            for figure in figures:
                missed = "" if figure.met else f", but should be {figure.bounds}"
                print(f"{name}: {figure.what}: {_shown(figure)}{missed}", flush=True)
                met &= figure.met
    return 0 if met else 1


def _shown(figure: Figure) -> str:
    digits = 2 if figure.unit == "%" or abs(figure.value) < 1e-3 else 4
    return f"{figure.value:.{digits}g} {figure.unit}".replace(" °", "°").strip()
