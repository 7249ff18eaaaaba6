"""Equilibrium by PETSc SNES on a window around the crack front, and the steps of a loading."""
