"""Run gmsh in a process of its own, so that it cannot disturb the caller's."""

from __future__ import annotations

import os
import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from ..errors import InputError, StructceError
from ..findings import Code, Finding

if TYPE_CHECKING:
    from mpi4py import MPI

# gmsh starts its own PETSc, which must not act on options that are meant for the solver.
PETSC_ENVIRONMENT = {"PETSC_OPTIONS": "-skip_petscrc", "PETSC_OPTIONS_YAML": ""}
# A gmsh that was built with MPI would otherwise try to join the caller's job.
LAUNCHER_PREFIXES = (
    *("PMI_", "PMI2_", "PMIX_", "OMPI_", "ORTE_", "PRTE_", "HYDRA_", "HYDI_", "MPI_LOCAL"),
    *("I_MPI_HYDRA_", "I_MPI_PMI", "MV2_COMM_", "MPIRUN_"),
    *("SLURM", "SRUN_", "PBS_", "LSB_", "JSM_", "SGE_", "PE_HOSTFILE", "FLUX_", "PALS_", "ALPS_"),
)
MOST_WARNINGS = 5


def run_gmsh(task: str, subject: str, **arguments: Any) -> dict[str, Any]:
    """The answer to one of `gmsh_worker`'s tasks, with gmsh's own `warnings`.

    Messages call the input `subject`.
    """
    environment = {k: v for k, v in os.environ.items() if not k.startswith(LAUNCHER_PREFIXES)}
    search = [*map(os.path.abspath, filter(None, sys.path)), str(Path(__file__).parent)]
    environment |= PETSC_ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(search)}
    # The worker ends when this pipe closes, which it does however this process ends.
    lifeline, held = os.pipe()
    with open(lifeline, "rb"), open(held, "wb"), TemporaryDirectory() as folder:
        job, result = Path(folder, "job"), Path(folder, "result")
        job.write_bytes(pickle.dumps((task, arguments)))
        process = subprocess.run(
            [sys.executable, "-P", "-m", "gmsh_worker", job, result, str(lifeline)],
            pass_fds=[lifeline],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        answer = pickle.loads(result.read_bytes()) if result.exists() else None
    if answer is None and "Traceback" in process.stderr:
        raise StructceError(f"gmsh could not be started: {process.stderr.splitlines()[-1]}")
    if answer is None:
        raise InputError(
            f"gmsh stopped (status {process.returncode}) before it had a mesh of {subject}. "
            "Check that it opens in gmsh itself, and that no script calls Exit."
        )
    if "error" in answer:
        raise InputError(f"gmsh could not make a mesh of {subject}: {answer['error']}")
    return answer | {"warnings": _warnings(process.stderr, subject)}


def _warnings(printed: str, subject: str) -> list[Finding]:
    found = list(dict.fromkeys(re.findall(r"^Warning *: *(.*\S)", printed, re.MULTILINE)))
    if not found:
        return []
    more = f"; and {len(found) - MOST_WARNINGS} more" if len(found) > MOST_WARNINGS else ""
    message = f"gmsh warns of {subject}: {'; '.join(found[:MOST_WARNINGS])}{more}"
    return [Finding(Code.GMSH_WARNING, message, "mesh")]


def once[T](comm: MPI.Comm | None, task: Callable[[], T]) -> T:
    """`on_root`, by default over all ranks. MPI starts here, and not when a case is only read."""
    from mpi4py import MPI

    from ..parallel import on_root

    return on_root(MPI.COMM_WORLD if comm is None else comm, task)
