"""The fields over a run, as time series that ParaView opens."""

import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from mpi4py import MPI

from ...model.options import OutputOptions
from ...post.interlaminar.recovery import Recovery
from ...post.layers import mean_state
from ...post.points import survey
from ...system.system import System
from ..files import UNFINISHED, write_whole, writing
from . import vtk
from .grids import InterfaceGrids, LayerGrids, PlyGrids

_FRAME_FILE = re.compile(
    rf"(?:layers|plies|interfaces)_(\d+)(?:_rank\d+)?\.p?vtu({re.escape(UNFINISHED)})?"
)


class FieldSeries:
    """layers.pvd, plies.pvd and interfaces.pvd in a folder, with their frames under fields/.

    A .pvd file only ever lists whole frames. Construction and `write` are collective.

    Attributes:
        frames: The step and time of each frame. Of the frames already in the folder, those that
            are given on construction stay, and the others are deleted.
    """

    def __init__(
        self,
        system: System,
        directory: Path,
        output: OutputOptions,
        frames: Iterable[tuple[int, float]] = (),
    ) -> None:
        self._system, self._output, self._comm = system, output, system.sheets.comm
        self._directory, self._folder = Path(directory), Path(directory) / "fields"
        self._kinds = ["layers", "plies", *(["interfaces"] if system.layout.bonds else [])]
        self.frames = [(int(step), float(time)) for step, time in frames]
        self._files: dict[tuple[str, int], str] = {}  # on rank 0
        with writing(self._comm, self._folder):
            if self._comm.rank == 0 and self._folder.is_dir():
                self._adopt_frames()

    def write(self, step: int, time: float, recovery: Recovery | None = None) -> None:
        """Add the state at u as a frame, in place of any from this step on."""
        comm, folder = self._comm, self._folder
        state, found = mean_state(self._system), survey(self._system, self._system.interfaces.all)
        # This communicates, which `writing` does not allow.
        tops = (recovery or Recovery(self._system)).on_tops(state, found)
        given: dict[str, Any] = {"layers": (state,), "plies": (state, tops), "interfaces": (found,)}
        with writing(comm, folder):
            folder.mkdir(parents=True, exist_ok=True)
            names = {
                (kind, step): write_grid(
                    comm, folder, _stem(kind, step), self._grids[kind].grid(*given[kind])
                )
                for kind in self._kinds
            }
        frames = [*(frame for frame in self.frames if frame[0] < step), (int(step), float(time))]
        with writing(comm, self._directory):
            if comm.rank == 0:
                self._files |= names
                self._write_indexes(frames)
        self.frames = frames

    @cached_property
    def _grids(self) -> dict[str, LayerGrids | PlyGrids | InterfaceGrids]:
        return {
            "layers": LayerGrids(self._system),
            "plies": PlyGrids(self._system),
            "interfaces": InterfaceGrids(self._system, self._output.points == "all"),
        }

    def _adopt_frames(self) -> None:
        """Find the files of `frames`, from any number of ranks, and delete other frames."""
        names, steps = {path.name for path in self._folder.iterdir()}, dict(self.frames)
        for kind in self._kinds:
            for step in steps:
                for name in names & {_stem(kind, step) + end for end in (".vtu", ".pvtu")}:
                    self._files[kind, step] = name
        self._write_indexes(self.frames)
        for match in filter(None, map(_FRAME_FILE.fullmatch, names)):
            if match[2] or int(match[1]) not in steps:
                (self._folder / match[0]).unlink()

    def _write_indexes(self, frames: list[tuple[int, float]]) -> None:
        for kind in self._kinds:
            found = ((time, self._files.get((kind, step))) for step, time in frames)
            listed = [(time, f"{self._folder.name}/{name}") for time, name in found if name]
            write_whole(self._directory / f"{kind}.pvd", vtk.pvd(listed), self._folder)


def write_grid(comm: MPI.Comm, folder: Path, stem: str, grid: vtk.Grid) -> str:
    """Write this rank's piece, without communicating. Gives the name of the file that has all."""
    if comm.size == 1:
        write_whole(folder / f"{stem}.vtu", vtk.vtu(grid), folder)
        return f"{stem}.vtu"
    pieces = [f"{stem}_rank{rank}.vtu" for rank in range(comm.size)]
    write_whole(folder / pieces[comm.rank], vtk.vtu(grid), folder)
    if comm.rank == 0:
        write_whole(folder / f"{stem}.pvtu", vtk.pvtu(grid, pieces), folder)
    return f"{stem}.pvtu"


def _stem(kind: str, step: int) -> str:
    return f"{kind}_{step:06d}"
