"""The linear solver: a window around the fronts, and the condensed rest."""

from mpi4py import MPI  # noqa: F401  (PETSc's wheel finds MPI's library only once it is loaded)
