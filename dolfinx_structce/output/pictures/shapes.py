"""The deformed part and its buckling modes, gathered as triangles in space and drawn."""

from pathlib import Path

import numpy as np

from ...arrays import Array
from ...post.points import COLUMNS, survey
from ...system.system import System
from ..files import write_whole, writing
from .drawing import png, short_title
from .shape_figure import Shape, shape_figure

_VISIBLE = 0.01  # the largest displacement over the part's size, from which on the scale is true
_ROUND_OFF = 1e-10
_DRAWN, _STEEPEST = 0.07, 0.5  # the most displacement, and slope, to which a shape is magnified


def draw_deformed(system: System, path: Path, title: str, state: str) -> None:
    """The part at u. Collective."""
    found = deformed_shape(system)
    with writing(system.sheets.comm, path.parent):
        if found is not None:
            shape, scale, label = found
            _write(path, shape, scale, [short_title(title), f"{state}: {label}"])


def deformed_shape(system: System) -> tuple[Shape, float, str] | None:
    """On rank 0: the part at u, and a scale, in words too, at which it has moved. Collective."""
    interfaces, corners = system.interfaces, system.sheets.corners
    spent = survey(system, interfaces.all).means[:, COLUMNS["spent"]]
    x = system.sheets.positions(corners, 0.0) + system.kinematics.initial_shape(corners, 0.0)
    shape = _gathered(system, x, system.kinematics.displacements(corners, 0.0), spent > 0.5)
    if shape is None:
        return None
    scale, share = 1.0, np.linalg.norm(shape.moved, axis=2).max() / shape.size
    if _ROUND_OFF < share < _VISIBLE:
        scale = max(_rounded(_clear_scale(shape)), 1.0)
    label = "true scale" if scale == 1 else f"displacements magnified {scale:,.0f} times"
    return shape, scale, label


def draw_mode(system: System, values: Array, path: Path, title: str, state: str) -> None:
    """A mode of the perfect part, given by its local dof values. Collective."""
    corners = system.sheets.corners
    moved = system.kinematics.small_displacements(values, corners, 0.0)
    shape = _gathered(
        system, system.sheets.positions(corners, 0.0), moved, system.interfaces.cracked
    )
    with writing(system.sheets.comm, path.parent):
        if shape is not None:
            heading = [short_title(title), f"{state} (the size of a mode is arbitrary)"]
            _write(path, shape, _clear_scale(shape), heading)


def _gathered(system: System, corners: Array, moved: Array, broken: Array) -> Shape | None:
    """On rank 0, given the pairs that are delaminated."""
    sheets, cells = system.sheets, system.interfaces.cells[broken]
    faces = np.isin(sheets.cells, cells)
    over = np.isin(sheets.triangle, sheets.triangle[cells])
    parts = sheets.comm.gather((corners, moved, sheets.layer, faces, over))
    return Shape(*map(np.concatenate, zip(*parts, strict=True))) if parts else None


def _clear_scale(shape: Shape) -> float:
    """A factor on the displacements that shows them well, and makes no spike of a small blister."""
    stretch, length = (
        np.linalg.norm(v - np.roll(v, 1, axis=1), axis=2) for v in (shape.moved, shape.corners)
    )
    largest = np.linalg.norm(shape.moved, axis=2).max() / shape.size
    return 1 / (max(largest / _DRAWN, (stretch / length).max() / _STEEPEST) or 1.0)


def _rounded(scale: float) -> float:
    """Down to 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(scale))
    return float(power * max((k for k in (2, 5) if k * power <= scale), default=1))


def _write(path: Path, shape: Shape, scale: float, heading: list[str]) -> None:
    text = "\n".join(filter(None, heading))
    write_whole(path, [png(lambda: shape_figure(shape, scale, text))], path.parent)
