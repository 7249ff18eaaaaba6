"""Each demo asserts its own number."""

import re
import runpy

import pytest
from helpers.paths import ROOT
from helpers.running import mpirun

pytestmark = pytest.mark.slow

DEMOS = sorted((ROOT / "demos").glob("*.py"))
# DOLFINx's solvers free themselves collectively, so none may be left to the garbage collector.
RUN_ALL = """
import runpy, sys
kept = []
for demo in sys.argv[1:]:
    kept.append(runpy.run_path(demo))
    print("ran", demo)
"""


@pytest.mark.filterwarnings("error::dolfinx_structce.ModelWarning")
@pytest.mark.parametrize("demo", DEMOS, ids=lambda path: path.stem)
def test_on_one_rank(demo, capsys):
    runpy.run_path(str(demo))
    assert re.search(r"\d\.\d", capsys.readouterr().out)


def test_on_two_ranks():
    done = mpirun(2, "-m", "mpi4py", "-c", RUN_ALL, *DEMOS)
    assert done.returncode == 0, done.stdout + done.stderr
    assert all(done.stdout.count(str(demo)) == 2 for demo in DEMOS)
