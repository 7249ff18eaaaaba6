"""Start MPI and DOLFINx for a command, and see that it ends on all ranks with one message."""

import ctypes
import gc
import os
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from ..garbage import collection_paused
from ..installation import require_dolfinx
from .console import is_alone, is_first_rank, show_warnings_once

if TYPE_CHECKING:
    from mpi4py import MPI

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # from malloc.h


def launch(arguments: Namespace, started: float) -> int:
    """Run `solve`, `assess`, `buckle`, `sweep` or `check`, and give the exit status."""
    with collection_paused(freeze=True):
        _start_libraries()
        from mpi4py import MPI

        from .failure import fail

    comm = MPI.COMM_WORLD
    spare = comm.Dup()  # for failures, while other ranks may be stuck in a call on `comm`
    try:
        with warnings.catch_warnings():
            shown = show_warnings_once(comm.rank == 0)
            with collection_paused(freeze=True):
                command = _imported(arguments, comm, shown, started)
            command()
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except Exception as error:
        return fail(spare, error)
    finally:
        gc.freeze()  # The interpreter's last collections would only delay the exit.
    return 0


def _imported(
    arguments: Namespace, comm: "MPI.Comm", shown: list[str], started: float
) -> Callable[[], None]:
    """The command, ready to run. No other is imported."""
    if arguments.command == "check":
        from .check import check

        return partial(check, arguments, comm, shown)
    if arguments.command == "sweep":
        from .sweep.command import sweep

        return partial(sweep, arguments, comm, started)
    if arguments.command == "assess":
        from .assess import assess as run
    elif arguments.command == "buckle":
        from .buckle import buckle as run
    else:
        from .solve import solve as run
    return partial(run, arguments, comm, shown, started)


def _start_libraries() -> None:
    _quit_on_signals()
    load_libraries()
    _quit_on_signals()  # PETSc has put in handlers of its own


def load_libraries() -> None:
    """Import MPI, PETSc and DOLFINx for a process that runs none of a user's own code."""
    _keep_freed_memory()
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it would search all packages for them
    if is_alone():  # UCX spins for 40 ms as it hooks into mmap, for the sake of network cards
        os.environ.setdefault("UCX_MEM_EVENTS", "no")
    argv, sys.argv = sys.argv, sys.argv[:1]  # PETSc would read our arguments as its own
    try:
        require_dolfinx()
    finally:
        sys.argv = argv


def _keep_freed_memory() -> None:
    """Each factorisation allocates its workspace anew, and fresh pages cost a fifth of its time."""
    with suppress(OSError, AttributeError):  # only glibc has this
        mallopt = ctypes.CDLL(None).mallopt
        if not mallopt(_MMAP_THRESHOLD, 256 << 20):
            mallopt(_MMAP_THRESHOLD, 32 << 20)  # the most that older versions take
        mallopt(_TRIM_THRESHOLD, 512 << 20)


def _quit_on_signals() -> None:
    """Until the run takes the signals over, there is nothing to save."""

    def leave(number: int, _frame: object) -> None:
        if is_first_rank():
            os.write(2, f"Stopped by {signal.Signals(number).name}.\n".encode())
        os._exit(128 + number)

    signal.signal(signal.SIGINT, leave)
    signal.signal(signal.SIGTERM, leave)
    signal.signal(signal.SIGPIPE, signal.SIG_IGN)
