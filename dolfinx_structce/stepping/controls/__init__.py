"""What fixes the length of a step: the load factor, the energy of fracture, or an arc."""
