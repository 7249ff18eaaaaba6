"""A layout as DOLFINx objects: the layered mesh, its regions, and forms of kernels."""
