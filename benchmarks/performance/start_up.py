"""A coupon's whole run, most of which is start-up, beside another release's."""

from pathlib import Path

from .parts import Table
from .processes import beside_release, structce


def default_dcb(repeats: int, release: Path) -> Table:
    """`structce solve` on the default DCB, with all its output."""
    old, new = beside_release(repeats, release, structce("dcb"))
    rows = [
        [name, f"{run.result['peak_load']:.2f}", f"{run.cpu:.2f}", f"{run.megabytes:.0f}"]
        for name, run in (("The other release", old), ("This one", new))
    ]
    ratios = (new.cpu / old.cpu, new.megabytes / old.megabytes)
    return [
        ["DCB", "Peak, N", "CPU, s", "Memory, MB"],
        *rows,
        ["**Ratio**", "", *(f"× {ratio:.2f}" for ratio in ratios)],
    ]
