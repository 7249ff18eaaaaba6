"""Progress as plain lines for a log, or as a bar for a terminal."""

import os
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..discretise.layout import Layout
from ..model.model import Model
from ..output.headlines import headlines
from ..output.observer import Observer
from ..output.stage_figures import stage_index
from ..output.text import number, printable, without_round_off
from ..output.units import curve_units
from .console import counted, say

_LINES = 10  # over the whole loading
_LONGEST_SILENCE = 10.0  # seconds, after which any step gets a line
_REFRESH = 0.1  # seconds
_LEAST_SCALE = 1.0  # for the round-off in a stage's first row, before anything larger is known

type Headlines = Callable[[dict[str, Any]], Iterable[str]]


def wants_bar() -> bool:
    """Whether standard output is a terminal that can redraw a line."""
    if "OMPI_COMM_WORLD_RANK" in os.environ:
        return False  # Open MPI gives each rank a terminal, even if its own output is a file.
    return sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


class Lines(Observer):
    """A line for each tenth of the loading, and more if the steps are slow."""

    def __init__(self, model: Model, directory: Path, closing: Headlines | None = None) -> None:
        """`closing` gives the closing lines of an analysis that is no solve."""
        self._model, self._directory, self._closing = model, directory, closing
        self._displacement_unit, self._load_unit = curve_units(model)
        self._stage: int | None = None
        self._largest: dict[str, float] = {}  # by unit
        self._unshown: tuple[dict[str, float], float] | None = None
        self._origin: tuple[float, float] | None = None
        self._shown_part, self._shown_at = -1, 0.0

    def begin(self, layout: Layout, ranks: int) -> None:
        """Say what is about to be solved."""
        if self._model.title:
            say(self._model.title)
        laminate = self._model.laminate
        plies = counted(len(laminate.plies), "ply", "plies")
        partial = " in all" if any(ply.region for ply in laminate.plies) else ""
        say(f"{plies}, {laminate.thickness:.6g} mm thick{partial}")
        for note in layout.planform.notes:
            say(f"Mesh: {note}")
        triangles, layers = len(layout.planform.triangles), layout.stack.layers
        say(
            f"{counted(triangles, 'triangle')}, {counted(layers, 'layer')}, "
            f"{counted(layout.dofs, 'dof')}, on {counted(ranks, 'rank')}"
        )

    def note(self, text: str) -> None:
        say(text)

    def step(self, row: dict[str, float], done: float) -> None:
        begins = self._follow_stage(row)
        part, now, left = int(done * _LINES + 1e-6), time.monotonic(), self._time_left(done)
        self._unshown = row, done
        if begins or part > self._shown_part or now > self._shown_at + _LONGEST_SILENCE:
            self._shown_part, self._shown_at = part, now
            self._show(row, done, left)

    def end(self, summary: dict[str, Any]) -> None:
        self.close()
        if self._closing is not None:
            lines = (*self._closing(summary), summary["message"])
            say("\n".join([*filter(None, lines), f"The results are in {self._directory}"]))
            return
        effort = f"{counted(summary['steps'], 'step')} and {_duration(summary['wall_seconds'], 1)}"
        if summary["status"] == "completed":
            say(f"Completed in {effort}.")
        elif summary["status"] == "interrupted":
            say(f"The run was {summary['message']} after {effort}; --resume continues it.")
        for line in headlines(summary, self._model.laminate):
            say(line)
        so_far = "" if summary["status"] == "completed" else " so far"
        say(f"The results{so_far} are in {self._directory}")

    def close(self) -> None:
        """Give the terminal back."""

    def _follow_stage(self, row: dict[str, float]) -> bool:
        """Whether the row begins a stage. That is announced, after the end of the one before."""
        stages, index = self._model.stages, stage_index(self._model, row)
        if not stages or index == self._stage:
            return False
        if self._unshown:
            self._show(*self._unshown, "")
        self._stage = index
        self._displacement_unit, self._load_unit = curve_units(self._model, index)
        say(f"Stage {index + 1} of {len(stages)}: {printable(stages[index].name)}")
        return True

    def _show(self, row: dict[str, float], done: float, left: str) -> None:
        self._unshown = None
        moved = f"displacement {self._amount(row['displacement'], self._displacement_unit)}  "
        moved = moved if self._displacement_unit else ""
        say(f"{done:4.0%}  step {row['step']:4.0f}  {moved}{self._state(row)}  {left}".rstrip())

    def _amount(self, value: float, unit: str) -> str:
        largest = self._largest[unit] = max(self._largest.get(unit, _LEAST_SCALE), abs(value))
        shown = without_round_off(value, largest) if self._model.stages else value
        return f"{number(shown):>7} {unit}"

    def _state(self, row: dict[str, float]) -> str:
        if self._load_unit:
            load = f"load {self._amount(row['load'], self._load_unit)}"
        else:
            load = f"factor {number(row['factor']):>7}"
        return f"{load}  delaminated {row['delaminated_area']:7.1f} mm²"

    def _time_left(self, done: float) -> str:
        """At the mean pace since this process's first row."""
        now = time.monotonic()
        self._origin = then, done_then = self._origin or (now, done)
        if not done_then < done < 1 - 1e-9:
            return ""
        return f"{_duration((now - then) * (1 - done) / (done - done_then))} left"


class Bar(Lines):
    """One line that is redrawn. Warnings scroll above it."""

    _bar: Any = None

    def step(self, row: dict[str, float], done: float) -> None:
        self._follow_stage(row)
        state = {"completed": done, "state": self._state(row), "left": self._time_left(done)}
        if self._bar is None:
            self._open(state)
        now = time.monotonic()
        self._bar.update(self._task, **state)
        if now > self._shown_at + _REFRESH:
            self._shown_at = now
            self._bar.refresh()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def _open(self, state: dict[str, Any]) -> None:
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        self._bar = Progress(
            BarColumn(bar_width=20),
            TaskProgressColumn(),
            TextColumn("{task.fields[state]}  {task.fields[left]}"),
            auto_refresh=False,
            redirect_stderr=sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("", total=1.0, **state)
        self._bar.start()
        self._bar.console.show_cursor()  # A kill would leave it hidden.


def _duration(seconds: float, digits: int = 0) -> str:
    if seconds < 100:
        return f"{seconds:.{digits}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
