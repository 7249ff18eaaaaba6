"""Newton's method by PETSc SNES, from a guess to a stable equilibrium."""

from mpi4py import MPI  # noqa: F401  (PETSc's wheel finds MPI's library only once it is loaded)
