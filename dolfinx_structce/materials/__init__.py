"""Ply materials and cohesive laws."""

from .bilinear import Bilinear
from .cohesive_law import CohesiveLaw
from .multilinear import Multilinear
from .stateful_law import StatefulLaw

__all__ = ["Bilinear", "CohesiveLaw", "Multilinear", "StatefulLaw"]
