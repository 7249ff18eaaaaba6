"""A problem's PETSc options, which stand in the global database only while it solves."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from mpi4py import MPI  # noqa: F401  (it loads the library that PETSc needs)

from petsc4py import PETSc

from ..errors import InputError
from ..findings import Code, Finding
from .unwrapped import call

CONDENSED = "condensed_"  # the prefix of the linear rest's factorisation

_CHOLESKY = {
    "mat_mumps_cntl_1": 0.0,  # the matrices are nearly definite, and pivoting only costs
    "mat_mumps_icntl_13": 1,  # ScaLAPACK would hide the root's negative pivots
    "mat_mumps_icntl_6": 0,  # without pivoting, matching and scaling only cost as well
    "mat_mumps_icntl_8": 0,
    "mat_mumps_icntl_12": 1,
}
_WORKSPACE = "mat_mumps_icntl_14"  # % extra
_DEFAULTS = {
    "snes_type": "newtonls",
    "snes_linesearch_type": "basic",
    "ksp_type": "preonly",
    _WORKSPACE: 200,  # with pivoting or several ranks, MUMPS's estimate runs short
    CONDENSED + "mat_mumps_icntl_13": 0,  # it has no negative pivots for ScaLAPACK to hide
}
# PETSc reads these, but our own Jacobian and convergence test take their place.
_OVERRIDDEN = {"snes_convergence_test", "snes_force_iteration", "snes_fd", "snes_fd_color"}
_REPORTS = {"log_view", "memory_view", "options_left", "options_view"}
_ERROR_OF_MEMORY = 55


def request_reports(options: Mapping[str, Any]) -> dict[str, Any]:
    """Ask for the reports that PETSc prints at exit, and give the options that remain."""
    wanted = {name for name in options.keys() & _REPORTS if options[name] is not False}
    for name in wanted:
        PETSc.Options()[name] = options[name] or None
    if "log_view" in wanted:
        PETSc.Log.begin()
    if "memory_view" in wanted:
        call("PetscMemorySetGetMaximumUsage")
    return {name: value for name, value in options.items() if name not in _REPORTS}


class PetscOptions:
    """The user's options over those already in the database under the prefix, over our defaults."""

    def __init__(self, prefix: str, given: Mapping[str, Any]) -> None:
        self.prefix = prefix
        self._database = PETSc.Options(prefix)
        self._given = {key.lstrip("-"): value for key, value in given.items()}
        self._before = self._database.getAll()
        self._unused = set(self._given)

    def __contains__(self, name: str) -> bool:
        """Whether the user has set this option."""
        return name in self._given or name in self._before

    def choose_the_solver(self) -> bool:
        """Whether the user's options need the whole tangent as a matrix, or say how to solve it."""
        names = (*self._given, *self._before)
        ours = "snes_type" not in self and "snes_linesearch_type" not in self
        return not ours or any(name.startswith(("ksp_", "pc_", "mat_")) for name in names)

    def choose_the_rests_solver(self) -> bool:
        """Whether the user's options say how PETSc is to factorise the rest."""
        return any(name.startswith(CONDENSED) for name in (*self._given, *self._before))

    @contextmanager
    def active(self) -> Iterator[None]:
        """Put the options into the database, and blame PETSc's errors on the user's, if any."""
        values = _DEFAULTS | self._before | self._given
        for part in ("", CONDENSED):
            kind = values.setdefault(part + "pc_type", "cholesky")
            if kind in ("cholesky", "lu"):
                values.setdefault(part + "pc_factor_mat_solver_type", "mumps")
            if kind == "cholesky":  # whoever asks for LU wants its pivoting
                values = {part + key: value for key, value in _CHOLESKY.items()} | values
        if values["pc_type"] == "cholesky" and PETSc.COMM_WORLD.size == 1:
            values = values | {_WORKSPACE: 20} | self._before | self._given
        for key, value in values.items():
            self._database[key] = None if value is True or value == "" else value
        try:
            yield
        except PETSc.Error as error:
            # petsc4py wraps what a callback raises, Ctrl-C included, once for each level of calls.
            cause: BaseException = error
            while isinstance(cause, PETSc.Error) and cause.__cause__ is not None:
                cause = cause.__cause__
            if not isinstance(cause, PETSc.Error):
                raise cause from cause.__cause__
            if cause.ierr == _ERROR_OF_MEMORY:
                raise MemoryError("PETSc ran out of memory") from error
            if not self._given:
                raise
            lines = [line.partition("] ")[2] for line in str(error).splitlines()]
            detail = " ".join(line for line in lines if line and "() at " not in line)
            raise InputError(
                f"solver.petsc: PETSc refuses the options {', '.join(self._given)}: {detail}"
            ) from None
        finally:
            used = PETSc.Options().used
            self._unused -= {key for key in self._unused - _OVERRIDDEN if used(self.prefix + key)}
            for key in values:
                del self._database[key]
            for key, value in self._before.items():
                self._database[key] = value

    def warn_of_unused(self) -> None:
        """Name the options that PETSc has not read so far, once."""
        if self._unused:
            names = ", ".join(sorted(self._unused))
            message = f"solver.petsc: PETSc did not use {names}"
            Finding(Code.PETSC_OPTION_UNUSED, message, "solver.petsc").warn()
            self._unused = set()
