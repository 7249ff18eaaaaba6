"""Run the checks of nonlinear geometry, and put their figures into docs/verification/nonlinear.md.

Checks that are not run keep their figures. The exit code is 1 if a figure is out of its range.
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from benchmarks.parts import Figure
from benchmarks.process import ROOT
from benchmarks.verification.markdown import Row, Update, fill

from . import coupons, elastic, flaws, growth

PAGE = ROOT / "docs" / "verification" / "nonlinear.md"

type Checks = dict[str, Callable[[], list[Figure]]]


def _named(*checks: Callable[[], list[Figure]]) -> Checks:
    return {check.__name__: check for check in checks}


TABLES: dict[str, Checks] = {
    "elastic": _named(
        elastic.rigid_turn,
        elastic.rolled_stack,
        elastic.end_force,
        elastic.end_moment,
        elastic.cooled_cross_ply,
    ),
    "tension": _named(
        growth.thin_dcb,
        growth.peel,
        growth.membrane_blister,
        growth.cracked_lap,
        growth.single_lap,
    ),
    "compression": _named(
        growth.straight_blister,
        growth.round_blister,
        growth.compressed_flaw,
        growth.pyfem,
        growth.pyfem_whole,
    ),
    "flaws": _named(flaws.random_flaws),
    "tests": {**coupons.CHECKS},
}


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and give its exit code."""
    return run_checks("benchmarks.nonlinear", __doc__, TABLES, PAGE, arguments)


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


if __name__ == "__main__":
    sys.exit(main())
