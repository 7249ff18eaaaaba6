"""`structce solve`."""

import re
from argparse import Namespace
from contextlib import closing

from mpi4py import MPI

from ..analyses.adaptivity.simulation import simulation_for
from ..analyses.checkpoint.checkpoint import resuming_options
from ..analyses.solve import record
from ..analytical import AnalyticalCurve, NotApplicable, analytical_curve
from ..case import Case, load_case
from ..garbage import collection_paused
from ..linalg.petsc_options import request_reports
from ..model.conditions import Environment
from ..model.model import Model
from ..model.specimens import ENF
from ..output.observer import RunContext
from ..parallel import collective
from .arguments import results_folder
from .progress import Bar, Lines, wants_bar


def solve(arguments: Namespace, comm: MPI.Comm, warnings: list[str], started: float) -> None:
    """Build the case's model, and record its run."""
    directory = results_folder(arguments, "results")
    context = RunContext(started=started)
    with collection_paused(freeze=True), context.noting():
        with collective(comm):
            case = load_case(arguments.case, arguments.set)
        model = case.build_model(comm)
        options = request_reports(case.solver.petsc | arguments.petsc)
        choices = resuming_options(case.model, directory, comm) if arguments.resume else case.model
        simulation = simulation_for(model, choices, case.solver, comm, options)
        context.case, context.theory = case.understood(), _theory(case, model)

    petsc_prints = any(re.search("monitor|view|converged", name) for name in options)
    display = Bar if comm.rank == 0 and wants_bar() and not petsc_prints else Lines
    with closing(display(model, directory)) as progress:
        if comm.rank == 0:
            progress.begin(simulation.system.layout, comm.size)
        context.observer, context.warnings = progress, [*warnings]
        record(simulation, case.loading, directory, case.output, arguments.resume, context)


def _theory(case: Case, model: Model) -> AnalyticalCurve | None:
    """Beam theory, for a plain specimen that it covers."""
    farthest = max(case.loading.path)
    plain = not (case.mesh.holes or case.stages) and case.environment == Environment()
    rubs = isinstance(case.specimen, ENF) and any(law.friction for law in case.interfaces.values())
    if case.specimen is None or not plain or rubs or farthest <= 0:
        return None
    try:
        return analytical_curve(case.specimen, model.laminate, farthest)
    except NotApplicable:
        return None
