import os
import subprocess
import sys
import warnings
from pathlib import Path

from mpi4py import MPI  # noqa: F401  (it loads the library that DOLFINx needs)

import pytest
from helpers.command_line import small_arguments, structce

import dolfinx_structce as ce
from dolfinx_structce.elements.caching import cache_directory

COMPILE = Path(__file__).parents[1] / "docker" / "compile_kernels.py"

# The tests' ranks outnumber the cores, so MPICH's should not spin while they wait.
os.environ.setdefault("MPIR_CVAR_ENABLE_HEAVY_YIELD", "1")
os.environ.setdefault("MPIR_CVAR_POLLS_BEFORE_YIELD", "10")


def pytest_configure(config):
    """Fill an empty cache first, or every worker and every rank would compile the same kernels."""
    starts_workers = config.getoption("numprocesses", 0) and not hasattr(config, "workerinput")
    if starts_workers and not cache_directory().exists():
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        halves = [subprocess.Popen([sys.executable, COMPILE, "--half", k], **quiet) for k in "01"]
        for half in halves:
            half.wait()  # the tests themselves report what is wrong


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The folder and the process of the small DCB, run from the command line. Do not change it."""
    folder = tmp_path_factory.mktemp("unbroken")
    result = structce(*small_arguments(folder))
    assert result.returncode == 0, result.stderr
    return folder, result


@pytest.fixture
def no_doubts():
    """Any warning fails a test, but that on coarse meshes, where most of these cracks stay put."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", ce.ModelWarning)
        warnings.simplefilter("error", RuntimeWarning)
        warnings.filterwarnings("ignore", ".*(too coarse|is read in|the buckling factors may)")
        yield
