"""Validated descriptions of a laminate and of what acts on it, in N, mm, MPa, K and degrees."""
