"""Where the time of a whole process goes, by samples of its stack."""

import json
import os
import runpy
import signal
import sys
import time
from pathlib import Path
from types import FrameType

from .parts import Table
from .processes import PANEL, Command, curve_only, measure, structce

_INTERVAL = 0.005  # seconds
_ELSE = "Imports and all else"
_CHECKS = "Checks of geometry and strength"
# A sample counts for the innermost of these functions that it is in, but a check keeps its solves.
_PHASES = {
    "Meshing": ["case/case.py:build_model"],
    "Set-up, with loading the kernels": ["analyses/simulation.py:_build"],
    "Assembling matrices": ["assembly/compat.py:add_matrix"],
    "Factorising the rest: interiors": ["linalg/window.py:__init__"],
    "Factorising the rest: separator": ["rest/separator.py:__init__"],
    "Solves with the rest": ["rest/condensation.py:condense", "rest/condensation.py:follow"],
    "Forces of the whole model": ["equilibrium/equilibrium.py:forces"],
    "Factorising the window": ["linalg/tangent.py:factorise", "linalg/dense_factor.py:__init__"],
    "Its residuals, solves and line search": ["equilibrium/newton.py:solve"],
    _CHECKS: ["geometry/verdict.py:verdict", "checks/strength.py:_judge"],
    "Fields and pictures": ["paraview/series.py:write", "analyses/solve.py:_finish"],
}
_PHASE_OF = {function: phase for phase, functions in _PHASES.items() for function in functions}


def profile(_repeats: int) -> Table:
    """Seconds on rank 0, from one run each."""
    commands = {
        "DCB": structce("dcb"),
        "Panel, curve only": curve_only(PANEL),
        "The same, 2 ranks": curve_only(PANEL, ranks=2),
        "`hat_panel`": structce("hat_panel"),
        "`hat_panel`, 2 ranks": structce("hat_panel", ranks=2),
    }
    columns = [measure(sampled(command)).result["phases"] for command in commands.values()]
    if unseen := [phase for phase in _PHASES if not any(column[phase] for column in columns)]:
        raise SystemExit(f"No run called the functions of {unseen}. Were they renamed?")
    rows = [[phase, *(f"{column[phase]:.2f}" for column in columns)] for phase in columns[0]]
    return [["Phase, s", *commands], *rows]


def sampled(command: Command) -> Command:
    """The same `python -m` process, whose summary also gets the seconds of its `phases`."""

    def arguments(folder: Path) -> list[str]:
        words = command(folder)
        at = words.index("-m") + 1
        return [*words[:at], __name__, str(folder / "summary.json"), *words[at:]]

    return arguments


def _phase(frame: FrameType | None) -> str:
    found = []
    while frame:
        file = "/".join(frame.f_code.co_filename.split(os.sep)[-2:])
        if phase := _PHASE_OF.get(f"{file}:{frame.f_code.co_name}"):
            found.append(phase)
        frame = frame.f_back
    return _CHECKS if _CHECKS in found else next(iter(found), _ELSE)


def main() -> None:
    """Run a module with its arguments, and add the phases to the summary that it writes."""
    summary, sys.argv = Path(sys.argv[1]), sys.argv[2:]
    seconds: dict[str, float] = dict.fromkeys([_ELSE, *_PHASES], 0.0)
    last = time.perf_counter()

    def sample(_number: int, frame: FrameType | None) -> None:
        nonlocal last
        before, last = last, time.perf_counter()  # a compiled call delays the signal
        seconds[_phase(frame)] += last - before

    signal.signal(signal.SIGALRM, sample)
    signal.siginterrupt(signal.SIGALRM, False)
    signal.setitimer(signal.ITIMER_REAL, _INTERVAL, _INTERVAL)
    try:
        runpy.run_module(sys.argv[0], run_name="__main__")
    except SystemExit as end:
        if end.code:
            raise
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    from mpi4py import MPI

    if MPI.COMM_WORLD.rank == 0:
        phases = seconds | {"Total": sum(seconds.values())}
        summary.write_text(json.dumps(json.loads(summary.read_text()) | {"phases": phases}))


if __name__ == "__main__":
    main()
