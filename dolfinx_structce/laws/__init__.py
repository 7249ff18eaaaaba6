"""Cohesive laws. A new law subclasses `CohesiveLaw` and writes its `envelope`."""

from dolfinx_structce.laws.base import CohesiveLaw
from dolfinx_structce.laws.bilinear import Bilinear
from dolfinx_structce.laws.multilinear import Multilinear

__all__ = ["Bilinear", "CohesiveLaw", "Multilinear"]
