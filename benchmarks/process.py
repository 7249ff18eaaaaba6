"""A child process on one thread, timed from outside."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from .paths import ROOT

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Usage(NamedTuple):
    """Seconds, with the CPU time of its children, and the largest process's peak memory."""

    wall: float
    cpu: float
    megabytes: float
    exit_code: int


def run_timed(arguments: Sequence[str], log: Path, environment: Mapping[str, str] = {}) -> Usage:
    """Run a command in the repository's root, and append what it prints to `log`."""
    start, variables = time.perf_counter(), {**os.environ, **_ONE_THREAD, **environment}
    with log.open("a") as output:
        child = subprocess.Popen(arguments, stdout=output, stderr=output, cwd=ROOT, env=variables)
    try:
        _, status, used = os.wait4(child.pid, 0)
    except KeyboardInterrupt:
        child.terminate()  # a solve writes a checkpoint first
        child.wait()
        raise
    child.returncode = os.waitstatus_to_exitcode(status)
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    wall, cpu = time.perf_counter() - start, used.ru_utime + used.ru_stime
    return Usage(wall, cpu, megabytes, child.returncode)
