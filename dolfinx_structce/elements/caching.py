"""Keep Numba's cache between runs, so that nothing in it can stop a run or supply the wrong code.

Left alone, Numba misses a change to a callee's file, cannot read from a folder that it cannot
write, fails on a damaged file, and lets two writers give one file name to two signatures. So it
caches each function in a private, temporary folder, and we keep that folder as a zip archive. An
archive has checksums, and is moved into place whole, so any number of processes may write at once.
"""

import hashlib
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZipFile

import numba
import numpy as np

from ..errors import InputError

_FOLDER = Path(__file__).parent
_PACKAGE = Path(__file__).parents[__name__.count(".") - 1]
_DECORATOR = re.compile(rb"\n@(?:compiled|plain|kernel|intrinsic)\b")
_HARMLESS_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_DEBUG_CACHE", "NUMBA_NUM_THREADS")

_warned_of: set[str] = set()


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def _files(folder: Path, pattern: str) -> dict[Path, bytes]:
    """An editor's lock file is a link to nowhere, and is left out."""
    return {path: path.read_bytes() for path in sorted(folder.rglob(pattern)) if path.is_file()}


def _sources() -> str:
    """The digest of this folder's modules, and of all others that have compiled functions."""
    return _digest(
        text
        for path, text in _files(_PACKAGE, "*.py").items()
        if path.is_relative_to(_FOLDER) or _DECORATOR.search(text)
    )


_SOURCES = _sources()  # now, since they may be edited during a run


def cache_directory() -> Path:
    """One folder for each state of the sources, and each version of Numba.

    Numba finds a function by the path of its file, so each copy of the package has its own too.
    """
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache
    name = f"{_digest([_SOURCES.encode(), bytes(_PACKAGE)])}-{numba.__version__}"
    return Path(base, "dolfinx_structce", name).absolute()


def cached(decorator: Callable[..., Any], function: Callable[..., Any], signature: str) -> Any:
    """Give `decorator(cache=True)(function)`, with its code from an earlier run if there is any.

    Args:
        decorator: `numba.njit` or `numba.cfunc`, with one signature, so that it compiles at once.
        function: What to compile.
        signature: A name for that signature.
    """
    if numba.config.DISABLE_JIT:
        raise InputError("NUMBA_DISABLE_JIT: DOLFINx can call only compiled kernels; unset it")
    archive = _archive(function, signature)
    try:
        with TemporaryDirectory(prefix="structce-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            _unpack(archive, folder)
            before = _files(folder, "*")
            with _numba_caching_in(folder):
                result = decorator(cache=True)(function)
            if after := _files(folder, "*"):
                # After an edit, a module that was imported late may be newer than the digest.
                if after != before and _sources() == _SOURCES:
                    _pack(folder, archive)
                return result
            reason = "Numba did not use it"  # and what it found elsewhere may be stale
    except (OSError, RuntimeError) as error:  # Numba raises the second if it can write nowhere
        reason = getattr(error, "strerror", None) or str(error)
    result = decorator(cache=False)(function)
    _warn("a temporary folder", reason, "TMPDIR")
    return result


def _archive(function: Callable[..., Any], signature: str) -> Path:
    """Numba itself tells processors and versions of Python apart, within one archive."""
    file = Path(function.__code__.co_filename)
    settings = {
        name: value
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and name not in _HARMLESS_SETTINGS
    }
    key = (
        (function.__module__, function.__qualname__, function.__code__.co_firstlineno, signature),
        "" if file.is_relative_to(_PACKAGE) else _digest(_files(file.parent, "*.py").values()),
        (np.__version__, sorted(settings.items())),
    )
    name = f"{file.stem}.{function.__name__}-{_digest([repr(key).encode()])}.zip"
    return cache_directory() / name


@contextmanager
def _numba_caching_in(folder: Path) -> Iterator[None]:
    """Only meanwhile, so that a user's own functions keep their place."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        yield
    finally:
        if str(folder) == numba.config.CACHE_DIR:  # or Numba has read a changed environment
            numba.config.CACHE_DIR = usual


def _unpack(archive: Path, folder: Path) -> None:
    """A missing or damaged archive leaves the folder empty."""
    try:
        stored = ZipFile(BytesIO(archive.read_bytes()))
        is_whole = stored.testzip() is None
    except Exception:  # damage to a header can raise nearly anything
        return
    if is_whole:
        stored.extractall(folder)


def _pack(folder: Path, archive: Path) -> None:
    with ZipFile(contents := BytesIO(), "w") as stored:
        for path, data in _files(folder, "*").items():
            stored.writestr(str(path.relative_to(folder)), data)
    unfinished = archive.with_suffix(f".{os.urandom(8).hex()}")
    try:
        archive.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(contents.getvalue())
        unfinished.replace(archive)
    except OSError as error:
        with suppress(OSError):
            unfinished.unlink()
        _warn(str(archive.parent), error.strerror or str(error), "NUMBA_CACHE_DIR")


def _warn(place: str, reason: str, variable: str) -> None:
    if place not in _warned_of:
        _warned_of.add(place)
        warnings.warn(
            f"cannot keep the compiled kernels in {place}: {reason}. Each run will compile them "
            f"again; set {variable} to a folder that can be written",
            RuntimeWarning,
            stacklevel=1,
        )
