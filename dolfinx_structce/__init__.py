"""Delamination of composite laminates with shells and structural cohesive elements, in FEniCSx.

Names are imported on first use, so that the command line starts quickly.
"""

# ruff: noqa: F401
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .garbage import collection_paused as _collection_paused

if TYPE_CHECKING:
    from .analyses.assess import Assessment
    from .analyses.buckle import Buckling
    from .case import load_case
    from .curve import Curve
    from .errors import ConvergenceError, InputError, ModelWarning, OutputError, StructceError
    from .findings import Finding
    from .materials import Bilinear, CohesiveLaw, Multilinear, StatefulLaw
    from .materials.plies import Isotropic, Orthotropic
    from .materials.sourced import SourcedMaterial, sourced_material
    from .mesh import (
        Bend,
        Box,
        Circle,
        Cylinder,
        Ellipse,
        Line,
        Panel,
        Planform,
        Point,
        RoundPlate,
        Stringer,
        Strip,
        planform_from_dolfinx,
        planform_from_gmsh,
        planform_from_part,
        read_planform,
        rectangle,
    )
    from .model.conditions import Crack, Environment, LeverPoint, Load, Probe, Support
    from .model.laminate import Around, Laminate, Ply
    from .model.lamination import abd
    from .model.model import Model
    from .model.options import Loading, ModelOptions, OutputOptions, SolverOptions, Stage
    from .model.specimens import DCB, ENF, MMB, SLB
    from .problem import Problem
    from .transfer import Transfer

_NAMES = {
    "case": "load_case",
    "curve": "Curve",
    "errors": "ConvergenceError InputError ModelWarning OutputError StructceError",
    "findings": "Finding",
    "materials": "Bilinear CohesiveLaw Multilinear StatefulLaw",
    "model.conditions": "Crack Environment LeverPoint Load Probe Support",
    "model.laminate": "Around Laminate Ply",
    "model.lamination": "abd",
    "materials.plies": "Isotropic Orthotropic",
    "model.model": "Model",
    "model.options": "Loading ModelOptions OutputOptions SolverOptions Stage",
    "materials.sourced": "SourcedMaterial sourced_material",
    "model.specimens": "DCB ENF MMB SLB",
    "mesh": "Box Circle Ellipse Line Planform Point Strip "
    "Bend Cylinder Panel RoundPlate Stringer planform_from_part "
    "planform_from_dolfinx planform_from_gmsh read_planform rectangle",
    "problem": "Problem",
    "analyses.assess": "Assessment",
    "analyses.buckle": "Buckling",
    "transfer": "Transfer",
}
_MODULE_OF = {name: module for module, names in _NAMES.items() for name in names.split()}
_NEEDS_DOLFINX = ("problem", "analyses.assess", "analyses.buckle", "transfer")

__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with _collection_paused():
        if _MODULE_OF[name] in _NEEDS_DOLFINX:
            import_module(".installation", __name__).require_dolfinx()
        return getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
