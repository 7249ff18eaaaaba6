"""One run as a whole process, with a folder of its own."""

import json
import platform
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..paths import CASES, ROOT
from ..process import run_timed

FOLDER = ROOT / "benchmarks" / "runs" / "verification"

_ENDED = ("completed", "finished", "not_converged", "not converged")


@dataclass(frozen=True)
class Run:
    """A demo case with overrides, or one check of benchmarks/parts.py.

    Attributes:
        options: Further arguments of the command.
    """

    name: str
    case: str
    overrides: tuple[str, ...] = ()
    kind: Literal["structural", "solid", "part"] = "structural"
    options: tuple[str, ...] = ()

    @property
    def folder(self) -> Path:
        return FOLDER / self.name

    @property
    def case_file(self) -> Path:
        return CASES / f"{self.case}.toml"

    @property
    def summary(self) -> Any:
        """What the process wrote about itself, or None."""
        return _read(self.folder / "summary.json")

    @property
    def usage(self) -> dict[str, Any]:
        """CPU seconds and peak megabytes over all its processes, and where `--retime` ran it."""
        return _read(self.folder / "usage.json") or {}

    @property
    def status(self) -> str:
        """One of "not run", "unfinished", "not converged" and "finished"."""
        summary = self.summary
        if summary is None or self._is_outdated():
            return "not run"
        if self.kind == "part" or summary["status"] in ("completed", "finished"):
            return "finished"
        return "not converged" if summary["status"] in _ENDED else "unfinished"

    @property
    def is_due(self) -> bool:
        """Whether it has yet to end, well or badly."""
        return self.status in ("not run", "unfinished")

    def execute(self, afresh: bool = False, timed: bool = False) -> None:
        """Solve what is left. Only a structural run can continue from the middle."""
        if self.folder.exists() and (afresh or self.kind != "structural" or self._is_outdated()):
            shutil.rmtree(self.folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        used, before = run_timed(self._command(), self.folder / "log.txt"), self.usage
        usage = {
            "input": self._input(),
            "cpu_seconds": before.get("cpu_seconds", 0) + used.cpu,
            "peak_megabytes": max(before.get("peak_megabytes", 0), used.megabytes),
            "timed_on": _processor() if timed else None,
        }
        (self.folder / "usage.json").write_text(json.dumps(usage, indent=1) + "\n")

    def _input(self) -> list[str]:
        return [self.case, *self.overrides, *self.options]

    def _is_outdated(self) -> bool:
        return bool(self.usage.get("input", self._input()) != self._input())

    def _command(self) -> list[str]:
        case = [str(self.case_file), *(f"--set={o}" for o in self.overrides), *self.options]
        to_json = ["--json", str(self.folder / "summary.json")]
        if self.kind == "part":
            return [sys.executable, "-m", "benchmarks.parts", self.case, *to_json]
        if self.kind == "solid":
            return [sys.executable, "-m", "benchmarks.solid", *case, *to_json]
        output = ["--set=output.frames=0", "--out", str(self.folder), "--resume"]
        return [sys.executable, "-m", "dolfinx_structce", "solve", *case, *output]


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return named[1] if named else platform.machine()


def _read(path: Path) -> Any:
    return json.loads(path.read_text()) if path.exists() else None
