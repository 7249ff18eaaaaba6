"""The sweep from its arguments to its closing lines."""

import gc
import sys
import time
import warnings
from argparse import Namespace
from contextlib import suppress
from itertools import count

from mpi4py import MPI

from ...case import Case
from ...errors import ConvergenceError, InputError, StructceError
from ...output import folder
from ...output.signals import StopRequest
from ...output.sweep_table import Outcome, SweepTable
from ...output.text import printable
from ...parallel import on_root
from ..arguments import results_folder
from ..console import aligned, counted, say
from .running import case_of, run_variant
from .sharing import share_out
from .variants import FORM, Variant, variants

_REWRITE = 5.0  # seconds between two writings of the table
_ERRORS = {"failed": StructceError, "refused": InputError, "not_converged": ConvergenceError}


def sweep(arguments: Namespace, comm: MPI.Comm, started: float) -> None:
    """Run every variant, and then fail if any has."""
    directory, every = results_folder(arguments, "sweep"), variants(arguments.vary)
    case = on_root(comm, lambda: _first_valid(arguments, every).understood())
    table = SweepTable(directory, arguments.run, [Outcome(variant) for variant in every])
    listener, runs = _Listener(table), count()

    def work(job: int) -> Outcome:
        outcome = run_variant(arguments, every[job], directory, stop)
        if next(runs) == 0:
            gc.freeze()  # what the first has loaded need not be searched for garbage again
        return outcome

    def begin() -> None:
        say(printable(case["title"] or str(arguments.case)))
        say(f"{counted(len(every), 'variant')} to {arguments.run}, on {counted(comm.size, 'rank')}")
        resumed = arguments.resume and (directory / folder.SWEEP).exists()
        if not resumed and (note := folder.make_room(directory)):
            say(note)
        table.write_rows()

    def finish() -> str:
        facts = {"ranks": comm.size, "wall_seconds": round(time.monotonic() - started, 3)}
        if arguments.plot and arguments.plot not in table.figures:
            choices = ", ".join(table.figures)
            say(f"warning: --plot: there is no {arguments.plot!r} among {choices}", sys.stderr)
        table.write_all(case, arguments.plot, facts)
        say("\n" + "\n".join(aligned(table.overview(arguments.plot))))
        say(f"The results are in {directory}")
        return table.status

    with folder.claimed(directory, comm), StopRequest(MPI.COMM_SELF) as stop:
        try:
            on_root(comm, begin)
            share_out(len(every), work, listener.take, stop, directory, comm)
            status = on_root(comm, finish)
        except OSError as error:
            raise folder.output_error(directory, error) from error
        stop()
        stop.number = comm.allreduce(stop.number, MPI.MAX)
    if status == "interrupted" and stop.number:
        on_root(comm, lambda: say("The sweep was stopped; --resume continues it."))
        stop.obey()
    if status != "completed":
        raise _ERRORS.get(status, StructceError)(comm.bcast(table.message))


class _Listener:
    """On rank 0: shows each outcome, and keeps the table on disk close to them."""

    def __init__(self, table: SweepTable) -> None:
        self._table, self._written = table, time.monotonic()
        self._done = 0

    def take(self, job: int, outcome: Outcome) -> None:
        new_warnings = self._table.add(job, outcome)
        self._done += 1
        values = ", ".join(f"{key} = {value}" for key, value in outcome.variant.items())
        status = outcome.status.replace("_", " ") + " earlier" * outcome.reused
        share = self._done / len(self._table.outcomes)
        line = f"{share:4.0%}  variant {job + 1} ({values}): {status}. {outcome.message}"
        say(printable(line).rstrip())
        for text in new_warnings:
            say(f"warning: {text}", sys.stderr)
        if time.monotonic() > self._written + _REWRITE:
            with suppress(OSError):  # The last writing reports it, once no rank is at work.
                self._table.write_rows()
            self._written = time.monotonic()


def _first_valid(arguments: Namespace, every: list[Variant]) -> Case:
    """If none can be read, the fault is in the command, and no file is touched."""
    faults = []
    for variant in every:
        try:
            with warnings.catch_warnings(action="ignore"):
                return case_of(arguments, variant)
        except InputError as error:
            faults.append(str(error))
    raise InputError(faults[0] + f"\n{FORM}" * (len(every) == 1))
