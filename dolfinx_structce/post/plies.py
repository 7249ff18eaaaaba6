"""Strains and stresses of the plies, in material axes: (11, 22, engineering 12)."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..discretise.stack import elastic_strain, through_thickness
from ..model.lamination import strain_rotation
from ..system.system import System


class Patch(NamedTuple):
    """The part of a ply that lies in one layer and one zone, on this rank.

    `strain` and `stress` take a cell's `mean_state` to the values at the bottom and top `faces`:
    (2, 3, 10). The strain is the total one; the stress is Q (strain − free expansion).
    `place` is its zone and slice.
    """

    ply: int
    place: tuple[int, int]
    layer: int
    cells: Array
    faces: Array
    strain: Array
    stress: Array


def patches(system: System, ply: int | None = None) -> list[Patch]:
    """The patches of one ply, counted from 0, or of all. There are none where a ply is dropped."""
    stack, sheets = system.layout.stack, system.sheets
    zone_of_cell, found = stack.zone[sheets.triangle], []
    for zone, part in np.argwhere(stack.filled):
        index, layer = int(stack.slice_ply[part]), int(stack.slice_layer[part])
        if ply not in (None, index):
            continue
        cells = np.flatnonzero((zone_of_cell == zone) & (sheets.layer == layer))
        faces, described = stack.faces[zone, part : part + 2], stack.laminate.plies[index]
        profile = through_thickness(faces, stack.planes[zone, layer])
        rotation, Q = strain_rotation(described.angle), described.material.plane_stiffness()
        stress = Q @ rotation @ elastic_strain(stack.laminate, index) @ profile
        strain = rotation @ profile[:, :3]
        found.append(Patch(index, (int(zone), int(part)), layer, cells, faces, strain, stress))
    return found
