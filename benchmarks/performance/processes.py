"""Whole processes, timed from outside."""

import json
import os
import shutil
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.paths import CASES
from benchmarks.process import run_timed

PANEL = Path(__file__).with_name("panel.toml")
_SIDE = 400 / 10**0.5
TENTH_OF_PANEL = (
    *(f"mesh.{key}={_SIDE}" for key in ("length", "width")),
    *(f"mesh.regions.{key}={[_SIDE / 2] * 2}" for key in ("centre.at", "delamination.center")),
)


@dataclass(frozen=True)
class Measured:
    """Seconds, the largest process's peak memory, and the JSON that it wrote."""

    wall: float
    cpu: float
    megabytes: float
    result: Any


type Command = Callable[[Path], list[str]]
"""The arguments of a process that writes summary.json into the given folder, or prints it."""


def measure(command: Command, environment: Mapping[str, str] = {}) -> Measured:
    """Run a command once."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        log, summary = folder / "log.txt", folder / "summary.json"
        arguments = command(folder)
        used = run_timed(arguments, log, environment)
        if used.exit_code:
            raise SystemExit(f"{' '.join(arguments)} failed:\n{log.read_text()[-2000:]}")
        text = summary.read_text() if summary.exists() else log.read_text().splitlines()[-1]
    return Measured(used.wall, used.cpu, used.megabytes, json.loads(text))


def side_by_side(repeats: int, *commands: Command) -> list[Measured]:
    """The medians of each command. They take turns, so that a drift hits all alike."""
    rounds = [[measure(command) for command in commands] for _ in range(repeats)]
    return [
        Measured(
            median(run.wall for run in runs),
            median(run.cpu for run in runs),
            median(run.megabytes for run in runs),
            sorted(runs, key=lambda run: run.wall)[len(runs) // 2].result,
        )
        for runs in zip(*rounds, strict=True)
    ]


def on_release(release: Path, command: Command) -> Command:
    """The same process on the package and benchmarks of another checkout, with our case files."""
    # Without the safe path, `python -m` would take the modules of the current folder first.
    prefix = ["env", f"PYTHONPATH={release.absolute()}", "PYTHONSAFEPATH=1"]
    return lambda folder: [*prefix, *command(folder)]


def beside_release(repeats: int, release: Path, command: Command) -> list[Measured]:
    """The medians of a command on another checkout, and on this one."""
    return side_by_side(repeats, on_release(release, command), command)


def launcher(ranks: int) -> list[str]:
    """What goes before a command to run it on so many ranks."""
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return [shutil.which("mpirun", path=search) or "mpirun", "-n", str(ranks)] * (ranks > 1)


def structce(case: str, *overrides: str, ranks: int = 1) -> Command:
    """`structce solve`, with all its output."""
    path = CASES / f"{case}.toml"
    start = [*launcher(ranks), sys.executable, "-m", "dolfinx_structce", "solve", str(path)]
    return lambda folder: [*start, *(f"--set={o}" for o in overrides), "--out", str(folder)]


def curve_only(case: str | Path, *overrides: str, ranks: int = 1) -> Command:
    """The structural model, writing no more than the solid one does."""
    path = case if isinstance(case, Path) else CASES / f"{case}.toml"
    start = [*launcher(ranks), sys.executable, "-m", "benchmarks.performance.curve_only", str(path)]
    return lambda folder: [*start, str(folder / "summary.json"), *overrides]


def solid(case: str, size: float, *options: str) -> Command:
    """The solid reference model."""
    start = [sys.executable, "-m", "benchmarks.solid", str(CASES / f"{case}.toml")]
    return lambda folder: [
        *start,
        f"--set=mesh.size={size}",
        *options,
        "--json",
        str(folder / "summary.json"),
    ]


def oofem(_folder: Path) -> list[str]:
    """OOFEM's DCB in two dimensions."""
    return [sys.executable, "-m", "benchmarks.oofem_dcb"]
