"""The 0° direction of the laminate on each triangle."""

import numpy as np

from ..arrays import Array, unit
from ..errors import InputError
from ..findings import Code, Finding
from ..mesh.cells import place
from ..model.laminate import Around, Laminate
from ..model.lamination import strain_rotation
from ..model.model import Model

_NORMAL, _STEEP = 1.0, 10.0  # degrees between a direction and a cell's normal
_X = (1.0, 0.0, 0.0)


def cell_frames(model: Model, points: Array, normals: Array) -> Array:
    """The 0°, 90° and normal directions of triangles with these normals: (triangles, 3, 3)."""
    laminate, planform = model.laminate, model.planform
    keys = ["laminate.direction", *(f"laminate.directions.{name}" for name in laminate.directions)]
    source, zero = np.zeros(len(normals), dtype=int), np.empty_like(normals)
    for index, name in enumerate(laminate.directions, start=1):
        source[planform.region(name).entities] = index
    for index, given in enumerate((laminate.direction, *laminate.directions.values())):
        cells = np.flatnonzero(source == index)
        vector = unit(np.array(given.around if isinstance(given, Around) else given or _X))
        across = np.cross(normals[cells], vector)
        angles = np.degrees(np.arcsin(np.linalg.norm(across, axis=1).clip(max=1)))
        if given is None and _is_isotropic(laminate):
            across[angles < _NORMAL] = np.cross(normals[cells[angles < _NORMAL]], (0.0, 1.0, 0.0))
        elif len(cells) and angles.min() < _STEEP:
            centre = points[planform.triangles[cells[angles.argmin()]]].mean(axis=0)
            _refuse_or_warn(keys[index], vector, angles.min(), centre)
        zero[cells] = -across if isinstance(given, Around) else np.cross(across, normals[cells])
    return np.stack([unit(zero), np.cross(normals, unit(zero)), normals], axis=1)


def _refuse_or_warn(key: str, vector: Array, angle: float, centre: Array) -> None:
    cure = (
        "Give a direction that lies along the surface, { around = [x, y, z] } to wrap the fibres "
        "round an axis, or one for each region in laminate.directions"
    )
    if angle < _NORMAL:
        raise InputError(
            f"{key}: {place(vector)} is normal to the cell at {place(centre)}, so it gives no 0° "
            f"direction there. {cure}"
        )
    Finding(
        Code.STEEP_FIBRE_DIRECTION,
        f"{key}: {place(vector)} is within {angle:.1f}° of the normal at {place(centre)}, so the "
        "fibres there turn with every tilt of a cell.",
        place=key,
        cure=cure,
    ).warn()


def _is_isotropic(laminate: Laminate) -> bool:
    turn = strain_rotation(30.0)
    return all(
        np.allclose(turn.T @ m.plane_stiffness() @ turn, m.plane_stiffness(), 0, 1e-3 * m.E11)
        and (m.alpha11, m.beta11) == (m.alpha22, m.beta22)
        for m in (ply.material for ply in laminate.plies)
    )
