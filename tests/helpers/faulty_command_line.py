"""Given FAULT:STEP[:RANK] ARGUMENTS, this is the command line with a fault after that step."""

import errno
import os
import resource
import signal
import sys
from pathlib import Path

from mpi4py import MPI

import numpy as np

from dolfinx_structce.cli import main
from dolfinx_structce.stepping.stepper import Stepper


def kill(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def kill_in_checkpoint():
    save = np.savez

    def save_half(file, **arrays):
        save(file, **arrays)
        file.truncate(file.tell() // 2)
        kill()

    np.savez = save_half


def kill_in_frame():
    """Between the updates of two .pvd files."""
    replace = Path.replace

    def replace_one(source, target):
        replace(source, target)
        if Path(target).suffix == ".pvd":
            kill()

    Path.replace = replace_one


def bug():
    raise ZeroDivisionError("planted")


def file_size_limit():
    """The system itself refuses the writes, part of the way through a file."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))


def full_disk():
    def refuse(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    os.fsync = refuse


if __name__ == "__main__":
    name, step, *ranks = sys.argv[1].split(":")
    commit = Stepper.commit

    def commit_then_fail(analysis):
        row = commit(analysis)
        if row["step"] == int(step) and (not ranks or str(MPI.COMM_WORLD.rank) in ranks):
            globals()[name]()
        return row

    Stepper.commit = commit_then_fail
    sys.exit(main(sys.argv[2:]))
