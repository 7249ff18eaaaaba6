"""From a model's description to its mesh, forms, supports and loads in DOLFINx."""
