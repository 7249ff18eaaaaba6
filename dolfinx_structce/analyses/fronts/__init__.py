"""The energy release rate along the fronts of the pre-cracks, and the onset of growth."""
