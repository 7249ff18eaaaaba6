"""The shells, their bonds and what holds them, decided before DOLFINx is involved."""
