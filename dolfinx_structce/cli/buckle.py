"""`structce buckle`."""

from argparse import Namespace
from contextlib import ExitStack

from mpi4py import MPI

from ..analyses.buckle import buckle as find_and_record
from ..analyses.buckle import part_to_buckle, system_of
from ..case import load_case
from ..garbage import collection_paused
from ..output.headlines import buckling_headlines
from ..output.observer import RunContext
from ..parallel import collective
from .arguments import results_folder
from .progress import Lines


def buckle(arguments: Namespace, comm: MPI.Comm, warnings: list[str], started: float) -> None:
    """Build the case's model, and record its buckling modes."""
    directory = results_folder(arguments, "buckling")
    context = RunContext(started=started)
    with ExitStack() as stack:
        with collection_paused(freeze=True), context.noting():
            with collective(comm):
                case = load_case(arguments.case, arguments.set)
            model = case.build_model(comm)
            part = stack.enter_context(part_to_buckle(model, case.model, case.solver, comm))
        report = Lines(model, directory, buckling_headlines)
        if comm.rank == 0:
            report.begin(system_of(part).layout, comm.size)
        context.case, context.observer, context.warnings = case.understood(), report, [*warnings]
        find_and_record(part, case.solver, case.output.modes, directory, context)
