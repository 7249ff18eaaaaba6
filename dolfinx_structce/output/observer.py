"""What a run tells its caller, and what the caller adds to its results."""

import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ..analytical.curve import AnalyticalCurve
from ..errors import ModelWarning
from ..findings import Finding
from .signals import StopRequest
from .stored_findings import distinct


class Observer:
    """Is called on rank 0 only. This one shows nothing but notes."""

    def note(self, text: str) -> None:
        """Something was done that the user must know of, such as a backup."""
        print(text, file=sys.stderr, flush=True)

    def step(self, row: dict[str, float], done: float) -> None:
        """A state was committed, and this share of the run lies behind."""

    def end(self, summary: dict[str, Any]) -> None:
        """The run has ended, in any of the ways of `summary["status"]`, and all is written."""


@dataclass
class RunContext:
    """What the command line knows beyond the problem.

    Attributes:
        case: The case as it was understood.
        warnings: The text of each so far, including those raised before the run.
        findings: Those of them that are the package's own.
        started: `time.monotonic()` at the start of the work.
        pictures: Whether to draw any, and to write the report.
        stop: Has the signals already, if this run is one of several.
    """

    case: dict[str, Any] | None = None
    theory: AnalyticalCurve | None = None
    observer: Observer = field(default_factory=Observer)
    warnings: list[str] = field(default_factory=list)
    started: float = field(default_factory=time.monotonic)
    pictures: bool = True
    stop: StopRequest | None = None
    findings: list[Finding] = field(default_factory=list)

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Gather each ModelWarning that is shown, once."""
        show = warnings.showwarning

        def note(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
            if issubclass(category, ModelWarning) and str(message) not in self.warnings:
                self.warnings.append(str(message))
            if isinstance(message, Finding):
                self.findings[:] = distinct([*self.findings, message])
            show(message, category, *rest, **named)

        # Entering also makes Python forget what it has shown, so an earlier run hides nothing.
        with warnings.catch_warnings():
            warnings.showwarning = note
            yield
