"""Materials and ways to run things, shared by the tests."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import dolfinx_structce as ce

ROOT = Path(__file__).parents[1]
CASES = ROOT / "demos" / "cases"

T300 = ce.Orthotropic(E11=139400, E22=10160, nu12=0.3, nu23=0.436, G12=4600, G23=3540)
RESIN = ce.Bilinear(GIc=0.17, GIIc=0.494, eta=1.62, tauI=30, tauII=60)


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
