"""The accuracy of `mesh.adapt`."""
