"""`structce buckle`."""

from argparse import Namespace

from mpi4py import MPI

from ..adaptivity.meshes import first_layout
from ..assembly.nonlinear.system import NonlinearSystem
from ..case import load_case
from ..garbage import collection_paused
from ..layout.rigid_body import check_held
from ..parallel import collective
from ..results.buckling import buckle as find_and_record
from ..results.headlines import buckling_headlines
from ..results.observer import RunContext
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
