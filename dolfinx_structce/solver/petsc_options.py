"""A problem's PETSc options, which stand in the global database only while it solves."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from petsc4py import PETSc

from ..errors import InputError, ModelWarning

CONDENSED = "condensed_"  # the prefix of the linear rest's factorisation

_FACTORISATION = {
    "pc_type": "cholesky",
    "pc_factor_mat_solver_type": "mumps",
    "mat_mumps_cntl_1": 0.0,  # the matrices are nearly definite, and pivoting only costs
    "mat_mumps_icntl_13": 1,  # ScaLAPACK would hide the root's negative pivots
    "mat_mumps_icntl_6": 0,  # without pivoting, matching and scaling only cost as well
    "mat_mumps_icntl_8": 0,
    "mat_mumps_icntl_12": 1,
}
_DEFAULTS = {
    "snes_type": "newtonls",
    "snes_linesearch_type": "basic",
    "ksp_type": "preonly",
    "mat_mumps_icntl_14": 200,  # % of extra workspace: on several ranks MUMPS's estimate runs short
    **_FACTORISATION,
    **{CONDENSED + key: value for key, value in _FACTORISATION.items()},
}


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

    @contextmanager
    def active(self) -> Iterator[None]:
        """Put the options into the database, and blame PETSc's errors on the user's, if any."""
        values = _DEFAULTS | self._before | self._given
        if values["pc_type"] not in ("cholesky", "lu") and "pc_factor_mat_solver_type" not in self:
            del values["pc_factor_mat_solver_type"]
        for key, value in values.items():
            self._database[key] = None if value is True or value == "" else value
        try:
            yield
        except PETSc.Error as error:
            if not self._given:
                raise
            lines = [line.partition("] ")[2] for line in str(error).splitlines()]
            detail = " ".join(line for line in lines if line and "() at " not in line)
            raise InputError(
                f"solver.petsc: PETSc refuses the options {', '.join(self._given)}: {detail}"
            ) from None
        finally:
            self._unused = {
                key for key in self._unused if not PETSc.Options().used(self.prefix + key)
            }
            for key in values:
                del self._database[key]
            for key, value in self._before.items():
                self._database[key] = value

    def warn_of_unused(self) -> None:
        """Name the options that PETSc has not read so far, once."""
        if self._unused:
            names = ", ".join(sorted(self._unused))
            warnings.warn(f"solver.petsc: PETSc did not use {names}", ModelWarning, stacklevel=2)
            self._unused = set()
