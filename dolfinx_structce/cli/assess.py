"""`structce assess`."""

from argparse import Namespace

from mpi4py import MPI

from ..analyses.adaptivity.simulation import simulation_for
from ..analyses.assess import assess as assess_and_record
from ..case import load_case
from ..garbage import collection_paused
from ..linalg.petsc_options import request_reports
from ..output.headlines import assessment_headlines
from ..output.observer import RunContext
from ..parallel import collective
from .arguments import results_folder
from .progress import Lines


def assess(arguments: Namespace, comm: MPI.Comm, warnings: list[str], started: float) -> None:
    """Build the case's model, and record its assessment."""
    directory = results_folder(arguments, "assessment")
    context = RunContext(started=started)
    with collection_paused(freeze=True), context.noting():
        with collective(comm):
            case = load_case(arguments.case, arguments.set)
        model = case.build_model(comm)
        options = request_reports(case.solver.petsc)
        simulation = simulation_for(model, case.model, case.solver, comm, options, grows=False)
    report = Lines(model, directory, assessment_headlines)
    if comm.rank == 0:
        report.begin(simulation.system.layout, comm.size)
    context.case, context.observer, context.warnings = case.understood(), report, [*warnings]
    assess_and_record(simulation, case.loading, directory, context)
