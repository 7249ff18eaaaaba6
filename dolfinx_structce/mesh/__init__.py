"""Planforms: triangle meshes with named regions. Importing this loads neither gmsh nor MPI."""

from .description import MeshDescription
from .parts import Bend, Cylinder, Panel, RoundPlate, Stringer
from .planform import Planform, Region
from .shapes import Box, Circle, Ellipse, Line, Point, Strip
from .sources import (
    planform_from_dolfinx,
    planform_from_gmsh,
    planform_from_part,
    read_planform,
    rectangle,
)

__all__ = [
    "Bend",
    "Box",
    "Circle",
    "Cylinder",
    "Ellipse",
    "Line",
    "MeshDescription",
    "Panel",
    "Planform",
    "Point",
    "Region",
    "RoundPlate",
    "Stringer",
    "Strip",
    "planform_from_dolfinx",
    "planform_from_gmsh",
    "planform_from_part",
    "read_planform",
    "rectangle",
]
