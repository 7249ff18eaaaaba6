"""Beam-theory curves of the DCB, ENF, MMB and SLB specimens."""

from dolfinx_structce.analytical.curve import AnalyticalCurve, NotApplicable
from dolfinx_structce.analytical.solutions import analytical_curve, dcb, enf, mmb, slb

__all__ = ["AnalyticalCurve", "NotApplicable", "analytical_curve", "dcb", "enf", "mmb", "slb"]
