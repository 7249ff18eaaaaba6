"""Take in a user's own mesh, and warn if it is valid but probably not what was meant."""

from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from ..findings import Code, Finding
from ..validation.messages import shown
from ..validation.units import to_base
from .planform import FOLD_ANGLE, Planform
from .raw import RawMesh
from .seams import check_seams
from .selection import with_regions
from .shapes import Shape
from .spatial_seams import check_spatial_seams
from .tidy import tidy

# The extent of a plausible laminate, in mm.
SMALLEST, LARGEST = 10.0, 100_000.0


def unit_length(unit: str) -> float:
    """The length of the unit in mm."""
    if not isinstance(unit, str) or not unit.isalpha():
        raise InputError(f'expected a unit of length such as "mm", "m" or "in", not {shown(unit)}')
    try:
        return to_base(f"1 {unit}", "mm")
    except ValueError as error:
        raise InputError(str(error)) from None


def adopt(
    raw: RawMesh,
    unit: str,
    regions: Mapping[str, Shape] | None = None,
    fold_angle: float = FOLD_ANGLE,
) -> Planform:
    """The planform of a mesh whose coordinates are in `unit`, with these further regions."""
    scale = unit_length(unit)
    planform = tidy(raw, scale, fold_angle)
    _warn_about_unit(planform, scale)
    corner = next(block[0, 0] for block in raw.cells if len(block))
    level = scale * raw.positions(corner)[2]
    planform = with_regions(planform, regions or {}, level)
    (check_seams if planform.in_plane else check_spatial_seams)(planform)
    return planform


def _warn_about_unit(planform: Planform, scale: float) -> None:
    """Warn if the planform, read in units of `scale` mm, has an unlikely extent."""
    extent = np.ptp(planform.points, axis=0)
    if extent.max() < SMALLEST and scale == 1:
        advice = 'If it is in metres, set mesh.unit = "m".'
    elif extent.max() > LARGEST and scale > 1:
        advice = 'If it is in millimetres, set mesh.unit = "mm".'
    else:
        return
    message = f"The mesh measures {' x '.join(f'{side:.4g}' for side in extent)} mm."
    Finding(Code.MESH_UNIT, message, "mesh.unit", advice).warn()
