"""The `structce` command. Each subcommand imports only what it needs."""

import os
import sys
import time
from collections.abc import Sequence

from ..errors import InputError, StructceError
from .arguments import parse
from .console import exit_status, is_first_rank, say, say_error

__all__ = ["main"]

_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    started = time.monotonic()
    for name in _THREAD_COUNTS:  # BLAS reads these once, when NumPy loads
        os.environ.setdefault(name, "1")
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        if arguments.command in ("solve", "assess", "buckle", "sweep", "check"):
            from .launch import launch

            return launch(arguments, started)
        if is_first_rank():
            say(_text_of(arguments.command, getattr(arguments, "name", None)))
    except StructceError as error:
        if not is_first_rank():
            return 0  # A failure here could make the launcher end rank 0 before it has spoken.
        say_error(str(error))
        return exit_status(error)
    return 0


def _text_of(command: str | None, name: str | None) -> str:
    if command == "example":
        from .examples import example, listing

        return listing() if name is None else example(name)
    if command == "schema":
        import json

        from ..case import case_schema

        return json.dumps(case_schema(), indent=2)
    if command == "version":
        from ..output.version import package_version

        return f"dolfinx_structce {package_version()}"
    raise InputError(
        "give a command: solve, assess, buckle, sweep, check, example or schema. "
        "See structce --help"
    )
