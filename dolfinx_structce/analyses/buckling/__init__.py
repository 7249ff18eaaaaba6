"""Buckling factors and modes, and the imperfections that are made of them."""
