"""`mesh.adapt`: a run that refines its mesh ahead of the damage."""
