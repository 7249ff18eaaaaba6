"""Whether a solved state lies within the theory that `model.geometry` chose."""
