"""Buckling modes for ParaView: modes.pvd, whose time is the mode's number."""

from collections.abc import Sequence
from pathlib import Path

from ...arrays import Array
from ...system.system import System
from ..files import write_whole, writing
from . import vtk
from .grids import rotation_field
from .series import write_grid


def write_modes(system: System, directory: Path, modes: Sequence[Array]) -> None:
    """The shells of the perfect part, with each mode's local dof values. Collective."""
    sheets, folder = system.sheets, directory / "fields"
    corners, triangles = sheets.nodes(sheets.cells)
    points = vtk.field("x", sheets.positions(corners, 0.0))
    cells, layer = vtk.topology(triangles), vtk.field("layer", sheets.layer + 1)
    listed = []
    with writing(sheets.comm, folder):
        folder.mkdir(exist_ok=True)
        for number, mode in enumerate(modes, 1):
            moved = system.kinematics.small_displacements(mode, corners, 0.0)
            data = [vtk.field("displacement", moved), rotation_field(system, mode, corners)]
            grid = vtk.Grid(points, cells, data, [layer])
            name = write_grid(sheets.comm, folder, f"modes_{number:06d}", grid)
            listed.append((float(number), f"{folder.name}/{name}"))
    with writing(sheets.comm, directory):
        if sheets.comm.rank == 0:
            write_whole(directory / "modes.pvd", vtk.pvd(listed), folder)
