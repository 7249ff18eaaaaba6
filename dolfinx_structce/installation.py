"""Check that the installed DOLFINx and its libraries are ones that the package can work with."""

import re
from importlib import import_module

from .errors import StructceError

_SERIES = "0.11"
# These usually come with FEniCSx, where pip does not see to their versions.
OLDEST = {
    "mpi4py": "4.0",  # pkl5's gather
    "petsc4py": "3.25",  # DIVERGED_FUNCTION_NANORINF, and Options.used from 3.23
    "scipy": "1.15",  # dsytrs
}

_CURE = f"""\
dolfinx_structce needs DOLFINx {_SERIES} with real double-precision PETSc, petsc4py and MUMPS.
Get it in one of these ways (docs/how-to/install.md has the details):
  pip     in a new venv, on Linux x86_64: pip install "dolfinx-solver-real=={_SERIES}.*"
  conda   in the source folder: conda env create -f environment.yml
  Docker  the image dolfinx/dolfinx:v{_SERIES}.0, in its default real mode"""


def require_dolfinx() -> None:
    """Import MPI and then DOLFINx, the order that their shared libraries need.

    Raises:
        StructceError: if DOLFINx is missing or unsuitable. The message says how to get it.
    """
    try:
        fault = _fault()
    except (ImportError, OSError, RuntimeError) as error:  # mpi4py raises RuntimeError without MPI
        raise StructceError(f"DOLFINx cannot be loaded: {error}\n{_CURE}") from error
    if fault:
        raise StructceError(f"{fault}\n{_CURE}")


def _fault() -> str | None:
    """What is wrong with a DOLFINx that can be imported, if anything."""
    import_module("mpi4py.MPI")
    dolfinx = import_module("dolfinx")
    version = getattr(dolfinx, "__version__", "of an unknown version")
    if version.split(".")[:2] != _SERIES.split("."):
        return f"The installed DOLFINx is {version}."
    if not dolfinx.has_petsc4py:
        return "The installed DOLFINx was built without petsc4py."
    petsc = import_module("petsc4py.PETSc")
    if petsc.ScalarType.__name__ != "float64":
        return f"The installed PETSc computes in {petsc.ScalarType.__name__}."
    if not petsc.Sys.hasExternalPackage("mumps"):
        return "The installed PETSc was built without MUMPS."
    for name, oldest in OLDEST.items():
        if _release(found := import_module(name).__version__) < _release(oldest):
            return f"The installed {name} is {found}, but {oldest} or later is needed."
    return None


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:2]]
