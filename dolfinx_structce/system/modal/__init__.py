"""Kinematics in natural modes, for finite rotations and for surfaces in space."""
