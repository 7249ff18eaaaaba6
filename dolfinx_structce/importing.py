"""Import no more of a library than a run uses, since imports are half of a coupon's time."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any


@contextmanager
def hidden(*modules: str) -> Iterator[None]:
    """Meanwhile these seem not to be installed, unless they are loaded already.

    This is for the command line only: a library that does without one of them lacks some feature
    for the rest of the process.
    """
    absent = [name for name in modules if name not in sys.modules]
    sys.modules.update(dict.fromkeys(absent))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in absent:
            del sys.modules[name]


@cache
def extension(name: str) -> ModuleType:
    """A compiled module, without running the packages that hold it."""
    if name in sys.modules:
        return sys.modules[name]
    top, *between, _ = name.split(".")
    package: Any = find_spec(top)
    folders = [str(Path(folder, *between)) for folder in package.submodule_search_locations]
    spec = PathFinder.find_spec(name, folders)
    if spec is None or spec.loader is None:
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(name, None)  # so that a later import of its package binds it there
    return module


def fortran_routines(library: str) -> Any:
    """Those of `scipy.linalg.blas` or `scipy.linalg.lapack`, in a tenth of the time."""
    import_module("scipy")  # which may have to find their shared library
    try:
        return extension(f"scipy.linalg._f{library}")
    except ImportError:
        return import_module(f"scipy.linalg.{library}")
