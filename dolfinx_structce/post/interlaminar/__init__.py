"""The stresses between the plies, from equilibrium, and how near they are to the strength."""
