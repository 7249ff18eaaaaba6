"""Ply materials and cohesive laws. A new law subclasses `CohesiveLaw` and writes its `envelope`."""

from .bilinear import Bilinear
from .cohesive_law import CohesiveLaw
from .multilinear import Multilinear

__all__ = ["Bilinear", "CohesiveLaw", "Multilinear"]
