"""Ways to solve a demo case, and to start Python on several ranks."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from helpers.paths import CASES

import dolfinx_structce as ce


def solve_case(name, *overrides):
    """The case and its curve, without writing results."""
    case = ce.load_case(CASES / f"{name}.toml", overrides)
    problem = ce.Problem(case.build_model(), case.model, case.solver)
    return case, problem.solve(case.loading)


def launcher(ranks):
    """The command that starts this Python on that many ranks."""
    if ranks == 1:
        return [sys.executable]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return [shutil.which("mpirun", path=path), "-n", str(ranks), sys.executable]


def mpirun(ranks, *arguments, timeout=300, **options):
    """Run Python on that many ranks. A hang fails the test through the timeout."""
    command = [*launcher(ranks), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
