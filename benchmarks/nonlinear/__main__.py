"""Run the checks of nonlinear geometry, and put their figures into docs/verification/nonlinear.md.

Checks that are not run keep their figures. The exit code is 1 if a figure is out of its range.
"""

import sys
from collections.abc import Callable

from benchmarks.figures import Checks, Figure, run_checks
from benchmarks.paths import DOCS

from . import coupons, elastic, flaws, growth

PAGE = DOCS / "verification" / "nonlinear.md"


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


if __name__ == "__main__":
    sys.exit(main())
