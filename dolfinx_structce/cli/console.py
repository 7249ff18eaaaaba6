"""Plain messages, and the exit status that goes with an error."""

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

from ..errors import ConvergenceError, InputError, ModelWarning, OutputError

_STATUS = ((InputError, 2), (ConvergenceError, 3), (OutputError, 4))
_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")


def exit_status(error: BaseException) -> int:
    """2 for bad input, 3 without convergence, 4 for a failed write, and otherwise 1."""
    return next((status for kind, status in _STATUS if isinstance(error, kind)), 1)


def is_first_rank() -> bool:
    """Whether this is rank 0, as the launcher tells it before MPI has started."""
    return all(os.environ.get(name, "0") == "0" for name in _RANK_VARIABLES)


def is_alone() -> bool:
    """Whether no launcher has started this process."""
    return not any(name in os.environ for name in _RANK_VARIABLES)


def say(text: str, stream: TextIO | None = None) -> None:
    """Print a line. A narrow encoding, a closed pipe or a full log never ends a run."""
    stream = stream or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        silence(stream.fileno())


def say_error(text: str) -> None:
    """Print the one message with which a command fails."""
    say(f"error: {text}", sys.stderr)


def counted(number: int, noun: str, plural: str = "") -> str:
    """As in "1 rank" and "1,860 dofs"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The lines of a table."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()


def silence(descriptor: int) -> None:
    """Discard all further output to a file descriptor."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)


def show_warnings_once(speak: bool) -> list[str]:
    """Print warnings without their source lines, and give the list to which they are added."""
    shown: list[str] = []

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.append(str(message))
            if speak:
                say(f"warning: {message}", sys.stderr)

    warnings.filterwarnings("always", category=ModelWarning, append=True)
    warnings.showwarning = show
    return shown
