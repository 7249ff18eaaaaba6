"""Curves of one version of the package, to compare with those of another."""
