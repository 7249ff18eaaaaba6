"""Let Ctrl-C, SIGTERM and SIGUSR1 stop a run at a point where all ranks can write a checkpoint."""

import signal
import threading
import time
from typing import Any, NoReturn, Self

from mpi4py import MPI

_ECHO = 1.0  # seconds within which a launcher may deliver one Ctrl-C twice


class StopRequest:
    """Notes the signals while it is entered. A second Ctrl-C takes effect at once.

    Attributes:
        number: The signal that all ranks have agreed on, or 0.
    """

    def __init__(self, comm: MPI.Comm) -> None:
        self._comm = comm
        self._before: dict[int, Any] = {}
        self._received, self._when = 0, 0.0
        self.number = 0

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            # Open MPI kills soon after the first two, but only passes on the third.
            spare = [signal.SIGUSR1] if signal.getsignal(signal.SIGUSR1) == signal.SIG_DFL else []
            for number in (signal.SIGINT, signal.SIGTERM, *spare):
                self._before[number] = signal.signal(number, self._note)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def __call__(self) -> bool:
        """Whether any rank has had a signal. Collective."""
        comm = self._comm
        self.number = comm.allreduce(self._received, MPI.MAX) if comm.size > 1 else self._received
        return self.number != 0

    def obey(self) -> NoReturn:
        """End the program as the signal asked."""
        if self.number == signal.SIGINT:
            raise KeyboardInterrupt from None
        raise SystemExit(128 + self.number)

    def _note(self, number: int, _frame: object) -> None:
        if not self._received:
            self._received, self._when = number, time.monotonic()
        elif number == signal.SIGINT and time.monotonic() > self._when + _ECHO:
            if self._comm.size == 1 and self._before[number] is signal.default_int_handler:
                raise KeyboardInterrupt  # a notebook or a shell lives on
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
