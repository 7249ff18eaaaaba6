"""Write files so that a reader never finds half of one."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mpi4py import MPI

from ..errors import OutputError
from ..parallel import collective

UNFINISHED = ".part"


@contextmanager
def writing(comm: MPI.Comm, directory: Path) -> Iterator[None]:
    """Turn a failure of the file system on any rank into an OutputError on all."""
    with collective(comm):
        try:
            yield
        except OSError as error:
            raise OutputError(
                f"cannot write {error.filename or directory}: {error.strerror or error}; "
                "check the folder's permissions and the free space"
            ) from error


def write_whole(path: Path, chunks: Iterable[bytes | memoryview], scratch: Path) -> None:
    """Write a file in the folder `scratch`, then move it into place."""
    unfinished = scratch / (path.name + UNFINISHED)
    try:
        with unfinished.open("wb") as file:
            file.writelines(chunks)
        unfinished.replace(path)
    except OSError:
        with suppress(OSError):
            unfinished.unlink()
        raise
