"""summary.json."""

import json
import math
import platform
import sys
from functools import cache
from pathlib import Path
from typing import Any

from mpi4py import MPI

from petsc4py import PETSc

from ..curve import Row
from ..discretise.layout import Layout
from ..system.system import System
from .folder import replacing
from .stage_figures import FRICTION, events, overall_peak, stage_figures
from .units import named_units
from .version import package_version

FORMAT = 1

_FINAL = ("delaminated_area", "external_work", "strain_energy", "dissipated_energy", "lost_energy")


def figures(system: System, rows: list[Row]) -> dict[str, Any]:
    """What the model and its rows say. With no rows, the results are None."""
    layout, model = system.layout, system.layout.model
    final = [*_FINAL, *[FRICTION] * bool(rows and FRICTION in rows[0])]
    return {
        "title": model.title,
        **overall_peak(model, rows),
        **events(model, rows),
        "debonded_share": _debonded_shares(layout, rows) if rows else {},
        "units": named_units(model),
        **{name: rows[-1][name] if rows else None for name in final},
        "steps": max(len(rows) - 1, 0),
        "stages": stage_figures(model, rows),
        **model_figures(system),
    }


def model_figures(system: System) -> dict[str, Any]:
    """The size of the model, and what was mended in its mesh."""
    layout = system.layout
    return {
        "dofs": layout.dofs,
        "triangles": len(layout.planform.triangles),
        "layers": layout.stack.layers,
        "ranks": system.sheets.comm.size,
        "mesh_notes": list(layout.planform.notes),
    }


def _debonded_shares(layout: Layout, rows: list[Row]) -> dict[str, float]:
    """For each interface that can fail: the delaminated share of what was not a pre-crack."""
    areas: dict[str, list[float]] = {}
    for bond in layout.bonds:
        boundary, triangles = layout.stack.boundaries[bond.boundary], layout.triangles(bond)
        if boundary.law:
            area, cracked = layout.area[triangles], layout.cracked(bond)[triangles]
            sums = areas.setdefault(boundary.name, [0.0, 0.0])
            sums[0] += float(area[cracked].sum())
            sums[1] += float(area[~cracked].sum())
    return {
        name: round((rows[-1][f"delaminated_area_{name}"] - cracked) / bonded, 6) + 0.0
        for name, (cracked, bonded) in areas.items()
        if bonded
    }


def write_summary(path: Path, entries: dict[str, Any]) -> dict[str, Any]:
    """Write strict JSON, in which a number that is not finite is null, and add the versions."""
    summary = _strict({"format": FORMAT, **entries, "versions": _versions()})
    with replacing(path) as file:
        file.write(json.dumps(summary, indent=2, allow_nan=False).encode() + b"\n")
    return {**entries, "versions": _versions()}


@cache
def _versions() -> dict[str, str]:
    mpi, numbers = MPI.get_vendor()
    return {
        "dolfinx_structce": package_version(),
        "python": platform.python_version(),
        **{name: sys.modules[name].__version__ for name in ("dolfinx", "numpy", "numba")},
        "petsc": ".".join(map(str, PETSc.Sys.getVersion())),
        "mpi": f"{mpi} {'.'.join(map(str, numbers))}",
    }


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
