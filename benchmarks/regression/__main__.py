"""Record the curves of the examples and of seeded random parts, or compare two records.

    python -m benchmarks.regression record FOLDER examples specimens flaws
    python -m benchmarks.regression compare OLD_FOLDER NEW_FOLDER

Names of single runs, such as dcb or flaw_7, may stand in place of the groups. A run that the folder
has already is skipped. The exit code is 1 if a run failed, or a headline figure moved by over 1 %.
"""

import argparse
import json
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import dolfinx_structce as ce

from .jobs import JOBS, Job

_TOLERATED = 0.01


def record(folder: Path, names: list[str]) -> int:
    """Write a file for each run."""
    every = {name: job for group in JOBS.values() for name, job in group.items()}
    folder.mkdir(parents=True, exist_ok=True)
    failures = 0
    for name in (name for given in names for name in JOBS.get(given, [given])):
        if not (path := folder / f"{name}.json").exists():
            path.write_text(json.dumps(result := _run(every[name])))
            print(f"{name}: {result['seconds']:.2f} s {result['failure']}", flush=True)
            failures += bool(result["failure"])
    return int(failures > 0)


def _run(job: Job) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ce.ModelWarning)
        (problem, loading), failure, start = job(), "", time.process_time()
        with problem:
            try:
                problem.solve(loading)
            except ce.ConvergenceError as error:
                failure = str(error)
            seconds, curve = time.process_time() - start, problem.curve
    return {
        "failure": failure,
        "seconds": seconds,
        "peak": curve.peak_load,
        "first_growth": (curve.first_growth or {}).get("factor", 0.0),
        "columns": {name: column.tolist() for name, column in curve.items()},
    }


def compare(old: Path, new: Path) -> int:
    """Print a line for each run that both folders have."""
    print(f"{'run':20} {'curve':>8} {'peak':>8} {'growth':>8} {'iterations':>12} {'CPU time':>9}")
    faults = 0
    for path in sorted(path for path in new.glob("*.json") if (old / path.name).exists()):
        before, after = (json.loads((folder / path.name).read_text()) for folder in (old, new))
        moved = [_change(before[key], after[key]) for key in ("peak", "first_growth")]
        loads = [np.array(run["columns"]["load"]) for run in (before, after)]
        counts = " → ".join(f"{sum(run['columns']['iterations']):.0f}" for run in (before, after))
        curve = "steps"
        if len(loads[0]) == len(loads[1]):
            curve = f"{np.abs(loads[1] - loads[0]).max() / (before['peak'] or 1):.0e}"
        print(
            f"{path.stem:20} {curve:>8} {moved[0]:8.2%} {moved[1]:8.2%} {counts:>12} "
            f"{after['seconds'] / before['seconds']:9.2f} {after['failure']}"
        )
        faults += bool(after["failure"]) or max(map(abs, moved)) > _TOLERATED
    return int(faults > 0)


def _change(before: float, after: float) -> float:
    return (after - before) / (abs(before) or abs(after) or 1.0)


def main() -> int:
    """Run the command, and give its exit code."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("command", choices=["record", "compare"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("others", nargs="+")
    given = parser.parse_args()
    if given.command == "record":
        return record(given.folder, given.others)
    return compare(given.folder, Path(given.others[0]))


if __name__ == "__main__":
    sys.exit(main())
