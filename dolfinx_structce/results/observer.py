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
from .signals import StopRequest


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
        warnings: Those raised before the run.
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


@contextmanager
def noting_warnings(texts: list[str]) -> Iterator[None]:
    """Add the text of each ModelWarning that is shown to a list, once."""
    show = warnings.showwarning

    def note(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if issubclass(category, ModelWarning) and str(message) not in texts:
            texts.append(str(message))
        show(message, category, *rest, **named)

    # Entering also makes Python forget what it has shown, so an earlier run hides nothing.
    with warnings.catch_warnings():
        warnings.showwarning = note
        yield
