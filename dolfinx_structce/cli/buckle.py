"""`structce buckle`."""

from argparse import Namespace

from mpi4py import MPI

from ..analyses.adaptivity.meshes import first_layout
from ..analyses.buckle import buckle as find_and_record
from ..case import load_case
from ..checks.rigid_body import check_held
from ..garbage import collection_paused
from ..output.headlines import buckling_headlines
from ..output.observer import RunContext
from ..parallel import collective
from ..system.modal.system import NonlinearSystem
from .arguments import results_folder
from .progress import Lines


def buckle(arguments: Namespace, comm: MPI.Comm, warnings: list[str], started: float) -> None:
    """Build the case's model, and record its buckling modes."""
    directory = results_folder(arguments, "buckling")
    context = RunContext(started=started)
    with collection_paused(freeze=True), context.noting():
        with collective(comm):
            case = load_case(arguments.case, arguments.set)
        layout = first_layout(case.build_model(comm), case.model, case.solver, comm)
        check_held(layout)
        system = NonlinearSystem(layout, comm)
    report = Lines(layout.model, directory, buckling_headlines)
    if comm.rank == 0:
        report.begin(layout, comm.size)
    context.case, context.observer, context.warnings = case.understood(), report, [*warnings]
    find_and_record(system, case.solver, case.output.modes, directory, context)
