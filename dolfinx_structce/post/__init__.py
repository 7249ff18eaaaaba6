"""Fields of a solved state: strains, stresses and damage, as arrays and as Functions."""
