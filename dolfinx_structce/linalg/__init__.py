"""The linear solver: a window around the fronts, and the condensed rest."""
