"""Calls to the functions of PETSc that petsc4py does not wrap."""

import ctypes

from petsc4py import PETSc


def call(name: str, *arguments: object) -> None:
    """Call a function of the PETSc that petsc4py has loaded."""
    if code := getattr(ctypes.CDLL(PETSc.__file__), name)(*arguments):
        raise PETSc.Error(code)
