"""The results folder as rank 0 sees it: one run at a time, and nothing lost or half written."""

import errno
import fcntl
import os
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from mpi4py import MPI

from ..errors import InputError, OutputError
from ..parallel import collective

CHECKPOINT, SUMMARY, CURVE, PLOT = "checkpoint.npz", "summary.json", "curve.csv", "curve.png"
DEFORMED, REPORT, GROWTH = "deformed.png", "report.html", "growth.npz"
FRONT = "front.csv"
SWEEP, SWEEP_PLOT, VARIANTS = "sweep.csv", "sweep.png", "variants"

_SERIES = ("layers.pvd", "plies.pvd", "interfaces.pvd", "modes.pvd")
_PICTURE = re.compile(r"((interface_(ply|bond)?|mode_)\d+|front|margin)\.png")
_FRAME = re.compile(r"(layers|plies|interfaces|modes)_\d+(_rank\d+)?\.p?vtu")
_FULL = (errno.ENOSPC, errno.EDQUOT)
_LOCK_PATIENCE = 1.0  # seconds: the ranks of a killed run take a moment to go


def claim(directory: Path) -> BinaryIO:
    """Make the folder, and lock it until the file that this gives is closed or the process ends."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=directory).close()
        lock = (directory / ".lock").open("ab")
    except OSError as error:
        if error.errno in _FULL:
            raise output_error(directory, error) from None
        reason = "it is a file" if directory.is_file() else error.strerror
        raise InputError(
            f"cannot write to the results folder {directory}: {reason}; choose another with --out"
        ) from None
    deadline = time.monotonic() + _LOCK_PATIENCE
    while not _try_lock(lock):
        if time.monotonic() > deadline:
            lock.close()
            raise InputError(
                f"another run is writing to {directory}; let it end, or choose another folder "
                "with --out"
            )
        time.sleep(0.05)
    return lock


@contextmanager
def claimed(directory: Path, comm: MPI.Comm) -> Iterator[None]:
    """Hold the folder for a run on these ranks. Entering is collective."""
    with ExitStack() as stack:
        with collective(comm):
            if comm.rank == 0:
                stack.enter_context(claim(directory))
        yield


def back_up(directory: Path) -> Path | None:
    """Move an earlier run's files, and no others, to a new numbered subfolder."""
    earlier = _results_in(directory)
    if not earlier:
        return None
    backups = (directory / f"backup_{number}" for number in count(1))
    backup = next(path for path in backups if not os.path.lexists(path))
    for path in earlier:
        target = backup / path.relative_to(directory)
        target.parent.mkdir(parents=True, exist_ok=True)
        path.rename(target)
    for emptied in ("fields", VARIANTS):
        with suppress(OSError):
            (directory / emptied).rmdir()
    return backup


def make_room(directory: Path) -> str:
    """Back up an earlier run for one that has no checkpoints, and give what to say of it."""
    if (backup := back_up(directory)) is None:
        return ""
    hint = f" To continue that solve, use --out {backup} --resume."
    return (
        f"Moved the results of an earlier run to {backup}.{hint * (backup / CHECKPOINT).exists()}"
    )


@contextmanager
def replacing(path: Path, durable: bool = False) -> Iterator[BinaryIO]:
    """Write a file that takes the place of `path` only once it is whole."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def output_error(directory: Path, error: OSError, resumable: bool = True) -> OutputError:
    """What to tell the user about a failed write."""
    cure = ". Once that is mended, --resume continues from the last checkpoint" if resumable else ""
    return OutputError(f"cannot write the results in {directory}: {error.strerror or error}{cure}")


def _try_lock(file: BinaryIO) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        pass  # Some cluster file systems have no locks.
    return True


def _results_in(directory: Path) -> list[Path]:
    # The checkpoint goes first, so that a kill during the move cannot leave it without its frames.
    found = [directory / name for name in (CHECKPOINT, SUMMARY, CURVE, PLOT, DEFORMED, *_SERIES)]
    found += [directory / name for name in (REPORT, GROWTH, FRONT, SWEEP, SWEEP_PLOT)]
    found += directory.glob(f"{VARIANTS}/{'[0-9a-f]' * 12}")
    found += [path for path in directory.iterdir() if _PICTURE.fullmatch(path.name)]
    found += [path for path in directory.glob("fields/*") if _FRAME.fullmatch(path.name)]
    return [path for path in found if os.path.lexists(path)]
