"""Newton's method by PETSc SNES, from a guess to a stable equilibrium."""
