"""The disk cache of machine code. Nothing in it can stop a run or supply the wrong code.

A file's name stands for all that decides its code, and a digest of name and code leads the file.
It is moved into place whole, so any number of processes may write at once.
"""

import hashlib
import os
import pickle
import platform
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np

from ..errors import InputError
from .machine_code import MachineCode, processor

_warned_of: set[Path] = set()


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def _sources(folder: Path) -> str:
    """An editor's lock file is a link to nowhere, and is left out."""
    return _digest(*(path.read_bytes() for path in sorted(folder.rglob("*.py")) if path.is_file()))


_FOLDER = Path(__file__).parent
_SOURCES = _sources(_FOLDER)  # now, since they may be edited during a run


@cache
def numba_version() -> str:
    """Without importing it."""
    return version("numba")


def cache_directory() -> Path:
    """One folder for each state of the sources, and each version of Numba."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache
    return Path(base, "dolfinx_structce", f"{_SOURCES}-{numba_version()}").absolute()


def cached[T](
    function: Callable[..., Any],
    signature: str,
    build: Callable[[], tuple[Any, str, T]],
    link: Callable[[MachineCode], T],
) -> T:
    """Link the stored code of a function. What cannot be read is built, and stored if that can be.

    `build` gives Numba's `CompileResult`, the name of its entry, and the same as `link` would.
    """
    path = _path(function, signature)
    with suppress(Exception):  # a missing file, a damaged one, or a Numba that links differently
        return link(_read(path))
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        raise InputError("NUMBA_DISABLE_JIT: DOLFINx can call only compiled kernels; unset it")
    result, entry, built = build()
    try:
        code = MachineCode.of(result, entry)
        link(code)
    except Exception as error:
        _warn(path, f"{error!r} in {function.__name__}", "try another version of Numba")
        return built
    try:
        if _sources(_FOLDER) == _SOURCES:  # or a module that was imported late may be a newer one
            _write(path, code)
    except OSError as error:
        _warn(path, error.strerror or error, "set NUMBA_CACHE_DIR to a folder that can be written")
    return built


def _path(function: Callable[..., Any], signature: str) -> Path:
    file = Path(function.__code__.co_filename)
    settings = {name: value for name, value in os.environ.items() if name.startswith("NUMBA_")}
    for name in ("NUMBA_CACHE_DIR", "NUMBA_DEBUG_CACHE", "NUMBA_NUM_THREADS"):
        settings.pop(name, None)
    key = (
        (function.__module__, function.__qualname__, function.__code__.co_firstlineno, signature),
        "" if file.is_relative_to(_FOLDER) else _sources(file.parent),
        (sys.implementation.cache_tag, sys.abiflags, np.__version__, llvmlite.__version__),
        (sys.platform, platform.machine(), sorted(settings.items())),
        "" if settings.get("NUMBA_CPU_NAME") == "generic" else processor(),
    )
    return cache_directory() / f"{file.stem}.{function.__name__}-{_digest(repr(key).encode())}.code"


def _read(path: Path) -> MachineCode:
    digest, _, contents = path.read_bytes().partition(b"\n")
    if digest.decode() != _digest(path.name.encode(), contents):
        raise ValueError(f"{path} is damaged")
    _trace("loaded from", path)
    return MachineCode(*pickle.loads(contents))


def _write(path: Path, code: MachineCode) -> None:
    contents = pickle.dumps(tuple(code))
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        unfinished.write_bytes(f"{_digest(path.name.encode(), contents)}\n".encode() + contents)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    _trace("saved to", path)


def _trace(event: str, path: Path) -> None:
    """As Numba's own cache does."""
    if os.environ.get("NUMBA_DEBUG_CACHE", "0") != "0":
        print(f"[cache] data {event} {str(path)!r}")


def _warn(path: Path, reason: object, cure: str) -> None:
    if path.parent not in _warned_of:
        _warned_of.add(path.parent)
        warnings.warn(
            f"cannot keep the compiled kernels in {path.parent}: {reason}. "
            f"Each run will compile them again; {cure}",
            RuntimeWarning,
            stacklevel=1,
        )
