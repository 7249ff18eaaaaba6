"""Planforms: flat triangle meshes with named regions. Importing this loads neither gmsh nor MPI."""

from dolfinx_structce.planform.description import MeshDescription
from dolfinx_structce.planform.planform import Planform, Region
from dolfinx_structce.planform.shapes import Circle, Ellipse, Line, Point, Strip
from dolfinx_structce.planform.sources import (
    planform_from_dolfinx,
    planform_from_gmsh,
    read_planform,
    rectangle,
)

__all__ = [
    "Circle",
    "Ellipse",
    "Line",
    "MeshDescription",
    "Planform",
    "Point",
    "Region",
    "Strip",
    "planform_from_dolfinx",
    "planform_from_gmsh",
    "read_planform",
    "rectangle",
]
