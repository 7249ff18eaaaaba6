"""Measure speed and memory on an idle machine, and write the tables of docs/performance.md."""

import argparse
import compileall
from functools import partial
from pathlib import Path

from benchmarks.paths import DOCS, ROOT
from benchmarks.verification.markdown import fill, table

from .adapting import adaptive_flaw, adaptive_panel, adaptive_plies
from .parts import against_oofem, against_solids, long_front, memory, nonlinear, panel
from .processes import measure, on_release, solid, structce
from .profile import profile
from .ranks import shares
from .releases import releases

PARTS = {
    "oofem": against_oofem,
    "solids": against_solids,
    "plies": adaptive_plies,
    "panel": panel,
    "adaptive-panel": adaptive_panel,
    "adaptive-flaw": adaptive_flaw,
    "ranks": shares,
    "long-front": long_front,
    "nonlinear": nonlinear,
    "memory": memory,
    "profile": profile,
}
# These also take the checkout of another release.
COMPARISONS = {
    "releases": releases,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.performance", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*PARTS, *COMPARISONS])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--against", type=Path, metavar="PATH", help="another release's checkout")
    options = parser.parse_args()
    parts, warm_ups = dict(PARTS), [structce("mmb")]
    if options.against:
        if not (options.against / "dolfinx_structce").is_dir():
            parser.error(f"{options.against} is no checkout of dolfinx_structce")
        parts |= {name: partial(run, release=options.against) for name, run in COMPARISONS.items()}
        warm_ups.append(on_release(options.against, structce("mmb")))
    names = options.only or list(parts)
    if missing := [name for name in names if name not in parts]:
        parser.error(f"--against is needed for {', '.join(missing)}")
    if "solids" in names:
        warm_ups.append(solid("mmb", 5))
    for checkout in filter(None, (ROOT, options.against)):
        for package in ("dolfinx_structce", "benchmarks"):
            compileall.compile_dir(checkout / package, quiet=1)  # as an installation does
    for command in warm_ups:
        measure(command)  # compiles the kernels
    for name in names:
        header, *rows = parts[name](options.repeats)
        print(f"{name}\n{table(header, rows)}", flush=True)
        fill(DOCS / "performance.md", {name: table(header, rows)})


if __name__ == "__main__":
    main()
