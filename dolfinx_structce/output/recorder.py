"""The results folder of an assessment or a buckling analysis, which have no checkpoints."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import ConvergenceError
from ..parallel import on_root
from ..system.system import System
from . import folder
from .observer import RunContext
from .report.markup import Content
from .report.page import write_report
from .stored_findings import warning_entries
from .summary import model_figures, write_summary


@dataclass
class Recorder:
    """Moves no file until the analysis has ended, since its input may yet be refused.

    Attributes:
        kind: What the report calls the analysis.
        headlines: Gives the closing lines of a completed summary.
        figures, sections: The analysis's own part of the summary and of the report, so far.
    """

    system: System
    directory: Path
    context: RunContext
    kind: str
    headlines: Callable[[dict[str, Any]], Iterable[str]]
    figures: dict[str, Any]
    sections: dict[str, Content] = field(default_factory=dict)

    @contextmanager
    def holding(self) -> Iterator[None]:
        """Hold the folder, and record a ConvergenceError as the outcome. Collective."""
        comm = self.system.sheets.comm
        with folder.claimed(self.directory, comm), self.context.noting():
            try:
                try:
                    yield
                except ConvergenceError as error:
                    reason = str(error)
                    on_root(comm, lambda: self.begin("not_converged", reason))
                    raise
            except OSError as error:
                raise folder.output_error(self.directory, error, resumable=False) from error

    def begin(self, status: str = "running", message: str = "") -> None:
        """Take the place of an earlier run. On rank 0."""
        if note := folder.make_room(self.directory):
            self.context.observer.note(note)
        self._summarise(status, message)

    def end(self, message: str) -> None:
        """Once all other files are written. On rank 0."""
        self.context.observer.end(self._summarise("completed", message))

    def _summarise(self, status: str, message: str) -> dict[str, Any]:
        layout, context = self.system.layout, self.context
        entries = {
            "status": status,
            "message": message,
            "title": layout.model.title,
            **({"stage": layout.model.stages[-1].name} if layout.model.stages else {}),
            **self.figures,
            **model_figures(self.system),
            "wall_seconds": round(time.monotonic() - context.started, 3),
            **warning_entries(context.warnings, context.findings),
            "case": context.case,
        }
        summary = write_summary(self.directory / folder.SUMMARY, entries)
        if status != "running" and context.pictures:
            lines = self.headlines(summary) if status == "completed" else ()
            write_report(self.directory, layout, self.kind, summary, lines, self.sections)
        return summary
