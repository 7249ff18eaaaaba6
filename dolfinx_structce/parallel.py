"""Make failures collective, so that no rank waits for one that has raised."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mpi4py import MPI


@contextmanager
def collective(comm: MPI.Comm) -> Iterator[None]:
    """Raise on every rank if the block, which must not communicate, raises on any."""
    failure: Exception | None = None
    try:
        yield
    except Exception as error:
        failure = error
    if comm.size > 1 and comm.allreduce(failure is not None, MPI.LOR):
        first = next(e for e in comm.allgather(_portable(failure)) if e is not None)
        raise failure or first
    if failure is not None:
        raise failure


def on_root[T](comm: MPI.Comm, task: Callable[[], T]) -> T:
    """Run `task` on rank 0, and give every rank its result or its error."""
    result = None
    with collective(comm):
        if comm.rank == 0:
            result = task()
    return comm.bcast(result) if comm.size > 1 else result  # type: ignore[return-value]


def _portable(error: Exception | None) -> Exception | None:
    """The error itself if MPI can send it, and otherwise its text."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error
