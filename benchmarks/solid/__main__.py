"""Solve a specimen with solids: python -m benchmarks.solid CASE.toml --json FILE.

The exit code is 2 for bad input, and 3 if the run could not converge.
"""

import argparse
import json
import sys
from pathlib import Path

from dolfinx_structce.cli.launch import load_libraries
from dolfinx_structce.errors import InputError
from dolfinx_structce.garbage import collection_paused


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and give its exit code."""
    with collection_paused(freeze=__name__ == "__main__"):
        load_libraries()  # as `structce` does
        from dolfinx_structce.case import load_case
        from dolfinx_structce.curve import Row

        from .grid import ARM_ELEMENTS
        from .interface import RULE, RULES
        from .run import Run

    parser = argparse.ArgumentParser(prog="python -m benchmarks.solid", description=__doc__)
    add = parser.add_argument
    add("case", type=Path)
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a key of the case")
    add("--width-size", type=float, metavar="S", help="mm across the width (default: mesh.size)")
    add("--arm-elements", type=int, default=ARM_ELEMENTS, metavar="N", help="through each arm")
    add("--rule", choices=RULES, default=RULE, help="the cohesive elements' points")
    add("--json", type=Path, required=True, metavar="FILE", help="rewritten after each step")
    options = parser.parse_args(arguments)

    def save() -> None:
        partial = Path(f"{options.json}.partial")
        partial.write_text(json.dumps(run.results()) + "\n")
        partial.replace(options.json)

    def report(row: Row) -> None:
        line = "step {step:4.0f} {displacement:8.4f} mm {load:9.3f} N {iterations:4.0f} iterations"
        print(line.format(**row), flush=True)
        save()

    try:
        case = load_case(options.case, options.set)
        run = Run(case, options.width_size, options.arm_elements, options.rule)
        options.json.parent.mkdir(parents=True, exist_ok=True)
        run.solve(report)
        save()
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if run.message:
        print(f"error: {run.message}", file=sys.stderr)
        return 3
    return 0


if __name__ == "__main__":
    sys.exit(main())
