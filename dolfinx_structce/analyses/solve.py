"""Follow a loading, and keep the results folder up to date whatever happens."""

import signal
import time
from contextlib import ExitStack, suppress
from os import PathLike
from pathlib import Path
from typing import Any

from ..curve import Curve, Row
from ..errors import ConvergenceError, Interrupted, OutOfMemory
from ..model.options import EDITION, Loading, OutputOptions
from ..output import curve_file, folder
from ..output.growth import Growth
from ..output.headlines import headlines
from ..output.observer import RunContext
from ..output.paraview.series import FieldSeries
from ..output.pictures.curve_plot import plot_curve
from ..output.pictures.interface_pictures import draw_interfaces
from ..output.pictures.shapes import draw_deformed
from ..output.progress import Progress
from ..output.report.fronts import fronts
from ..output.report.markup import Content, picture
from ..output.report.page import write_report
from ..output.report.shape import deformed
from ..output.signals import StopRequest
from ..output.stored_findings import read_findings, warning_entries
from ..output.summary import figures, write_summary
from ..parallel import collective, on_root
from ..stepping.stepper import Stepper
from ..stepping.targets import check_extends
from ..system.system import System
from .checkpoint.checkpoint import Checkpoint
from .checkpoint.formats import RunHistory
from .simulation import Simulation


def record(
    simulation: Simulation,
    loading: Loading | None,
    out: str | PathLike[str],
    output: OutputOptions,
    resume: bool,
    context: RunContext | None = None,
) -> None:
    """Solve, and write the results into `out`. Collective.

    Everything so far is written before a ConvergenceError, a KeyboardInterrupt (Ctrl-C) or a
    SystemExit (SIGTERM) leaves here. A failed write is an OutputError.
    """
    context, directory = context or RunContext(), Path(out)
    comm = simulation.system.sheets.comm
    simulation.check_ready()
    with ExitStack() as stack:
        stack.enter_context(folder.claimed(directory, comm))
        stack.enter_context(context.noting())
        stop = context.stop or stack.enter_context(StopRequest(comm))
        try:
            _Run(simulation, loading, directory, output, resume, context).follow(stop)
        except OSError as error:
            raise folder.output_error(directory, error) from error


class _Run:
    """One process's share of a run. Methods are collective unless they say otherwise."""

    def __init__(
        self,
        simulation: Simulation,
        loading: Loading | None,
        directory: Path,
        output: OutputOptions,
        resume: bool,
        context: RunContext,
    ) -> None:
        self.simulation, self.loading, self.directory = simulation, loading, directory
        self.output, self.context = output, context
        self.comm = self.system.sheets.comm
        self.checkpoint = Checkpoint(simulation, directory / folder.CHECKPOINT)
        loadings = self.system.layout.model.loadings(loading)
        self.progress = Progress(self.system.layout, loadings, output.frames)
        self.saved_at = -float("inf")

        resumed = resume and self.checkpoint.exists()
        history = self.checkpoint.load() if resumed else RunHistory()
        check_extends(loadings, self.system.schedule, self.stepper.rows)  # before any file changes
        self.earlier_effort, self.counts_at_start = history.effort, self.stepper.counts
        if resumed:
            self._take_up_findings()
        on_root(self.comm, lambda: self._prepare_folder(resume, resumed))
        self.series = FieldSeries(self.system, directory, output, history.frames)
        last = len(self.stepper.rows) - 1 if resumed else None
        self.growth = Growth(self.system, directory / folder.GROWTH, last)

    @property
    def stepper(self) -> Stepper:
        return self.simulation.stepper

    @property
    def system(self) -> System:
        return self.simulation.system

    def follow(self, stop: StopRequest) -> None:
        """Run to the end, or as far as possible."""
        self.simulation.on_refine.append(self._change_mesh)
        try:
            if rows := self.stepper.rows:
                for row in rows[:-1]:
                    self.progress.add(row)
                self._record(rows[-1], first=True)
            for row in self.simulation.march(self.loading, stop):
                self._record(row, first=row["step"] == 0)
        except ConvergenceError as error:
            self._finish("not_converged", str(error))
            raise
        except Interrupted:
            self._finish("interrupted", f"stopped by {signal.Signals(stop.number).name}")
            stop.obey()
        except Exception as error:
            if isinstance(error, OutOfMemory) and self.stepper.rows:
                self._save()
            # The other ranks may not be here, so nothing collective can be done.
            if self.comm.rank == 0:
                with suppress(OSError):
                    self._write_report(self._summarise("failed", str(error)), {})
            raise
        finally:
            self.simulation.on_refine.remove(self._change_mesh)
        self._finish("completed", "")

    def _take_up_findings(self) -> None:
        earlier = on_root(self.comm, lambda: read_findings(self.directory / folder.SUMMARY))
        self.simulation.resume_watches(earlier)
        for finding in earlier:
            # The watches repeat their own, once for each loading.
            if finding.code.lasting and finding not in self.simulation.watch_findings:
                finding.warn()

    def _change_mesh(self) -> None:
        self.checkpoint.describe()
        self.series = FieldSeries(self.system, self.directory, self.output, self.series.frames)
        self.growth.follow(self.system)

    def _prepare_folder(self, resume: bool, resumed: bool) -> None:
        """On rank 0."""
        note = self.context.observer.note
        if resumed:
            note(f"Resuming after step {self.stepper.rows[-1]['step']:.0f}.")
            if (edition := self.system.layout.edition) < EDITION:
                note(f"It keeps the discretisation that it began with: model.edition = {edition}.")
        else:
            if resume:
                note(f"There is no checkpoint in {self.directory} yet, so the run starts anew.")
            if backup := folder.back_up(self.directory):
                note(f"Moved the results of an earlier run to {backup}.")
        self._summarise("running", "")

    def _record(self, row: Row, first: bool) -> None:
        self.progress.add(row)
        self.growth.add(int(row["step"]))
        checkpoint_due = on_root(self.comm, lambda: self._report(row, first))
        if self.progress.frame_due or not self.series.frames:
            self._write_frame()
        if checkpoint_due:
            self._save()
            on_root(self.comm, lambda: self._summarise("running", ""))

    def _report(self, row: Row, first: bool) -> bool:
        """On rank 0, whose clock alone says whether a checkpoint is due."""
        if first:
            curve_file.write_rows(self.directory / folder.CURVE, self.stepper.rows)
        else:
            curve_file.append_row(self.directory / folder.CURVE, row)
        self.context.observer.step(row, self.progress.done)
        return time.monotonic() - self.saved_at >= self.output.checkpoint_interval

    def _write_frame(self) -> None:
        step, frames = len(self.stepper.rows) - 1, self.series.frames
        if self.output.frames and not (frames and frames[-1][0] == step):
            self.series.write(step, float(step), self.simulation.strength.recovery)

    def _save(self) -> None:
        self.checkpoint.save(RunHistory(self.stepper.rows, self.series.frames, self._effort()))
        passage = self.growth.gathered()
        on_root(self.comm, lambda: self.growth.save(passage))
        self.saved_at = time.monotonic()

    def _finish(self, status: str, message: str) -> None:
        if self.stepper.rows:
            # A launcher may kill within a second of its SIGTERM, so these wait for no picture.
            if status == "interrupted":
                self._save()
                on_root(self.comm, lambda: self._summarise(status, message))
            self._write_frame()
            self._save()
        results = self._draw(status) if self.stepper.rows and self.context.pictures else {}

        def close() -> None:
            summary = self._summarise(status, message)
            self._write_report(summary, results)
            self.context.observer.end(summary)

        on_root(self.comm, close)

    def _draw(self, status: str) -> dict[str, Content]:
        """Write the pictures. Rank 0 gets them as the sections of the report."""
        layout, rows, directory = self.system.layout, self.stepper.rows, self.directory
        model, theory = layout.model, self.context.theory
        remark = "" if status == "completed" else f"({status.replace('_', ' ')})"
        path = directory / folder.PLOT
        on_root(self.comm, lambda: plot_curve(path, Curve(rows), model, theory, remark))
        draw_interfaces(self.system, directory, model.title)
        state = (
            f"At load factor {rows[-1]['factor']:.4g}{self.system.schedule.label} {remark}".strip()
        )
        if nonlinear := layout.options.geometry == "nonlinear":
            draw_deformed(self.system, directory / folder.DEFORMED, model.title, state)
        shape = "" if nonlinear else deformed(self.system, state)
        passage, results = self.growth.gathered(), {}
        with collective(self.comm):
            if passage is not None:
                maps = (directory / f"interface_{b.name}.png" for b in layout.stack.boundaries)
                results = {
                    "Curve": picture(path),
                    "Fronts": fronts(layout, passage, rows),
                    "Damage at the end": [picture(each) for each in maps if each.exists()],
                    "Deformed shape": shape or picture(directory / folder.DEFORMED),
                }
        return results

    def _write_report(self, summary: dict[str, Any], results: dict[str, Content]) -> None:
        """On rank 0."""
        if self.context.pictures:
            layout = self.system.layout
            lines = headlines(summary, layout.model.laminate)
            write_report(self.directory, layout, "solve", summary, lines, results)

    def _summarise(self, status: str, message: str) -> dict[str, Any]:
        """On rank 0."""
        adapts = self.system.layout.model.adapt
        entries = {
            "status": status,
            "message": message,
            **figures(self.system, self.stepper.rows),
            **({"refinements": self.simulation.refinements} if adapts else {}),
            **self._effort(),
            **warning_entries(self.context.warnings, self.context.findings),
            "case": self.context.case,
        }
        return write_summary(self.directory / folder.SUMMARY, entries)

    def _effort(self) -> dict[str, float]:
        """Of this process and those that it resumes."""
        own: dict[str, float] = {
            k: n - self.counts_at_start[k] for k, n in self.stepper.counts.items()
        }
        own["wall_seconds"] = time.monotonic() - self.context.started
        return {k: round(n + self.earlier_effort.get(k, 0), 3) for k, n in own.items()}
