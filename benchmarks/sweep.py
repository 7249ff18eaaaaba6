"""The cost of a sweep of 20 DCBs, against a command for each.

python -m benchmarks.sweep [--commands N] [--run assess solve]
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from .paths import CASES
from .process import run_timed

KEY, VALUES = "specimen.crack_length", [str(21 + k) for k in range(20)]


def main() -> None:
    """Print the CPU seconds of both ways, on one rank."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commands", type=int, default=20, help="how many to run, of the 20")
    parser.add_argument("--run", nargs="+", default=["assess", "solve"])
    given = parser.parse_args()
    sample = [VALUES[(2 * k + 1) * 10 // given.commands] for k in range(given.commands)]
    print("| Run | 20 commands (s) | One sweep (s) | Share |\n|---|---|---|---|")
    for run in given.run:
        each = [_cpu(run, "--set", f"{KEY}={value}") for value in sample]
        separate = len(VALUES) * sum(each) / len(each)
        swept = _cpu("sweep", "--run", run, "--vary", f"{KEY}={','.join(VALUES)}")
        print(f"| `{run}` | {separate:.1f} | {swept:.1f} | {swept / separate:.2f} |", flush=True)


def _cpu(command: str, *options: str) -> float:
    case = str(CASES / "dcb.toml")
    with TemporaryDirectory() as folder:
        words = [sys.executable, "-m", "dolfinx_structce", command, case, *options, "--out", folder]
        usage = run_timed(words, log := Path(folder, "log"))
        if usage.exit_code:
            sys.exit(log.read_text())
    return usage.cpu


if __name__ == "__main__":
    main()
