"""Run one variant on this rank alone. Whatever goes wrong becomes its outcome."""

import gc
import hashlib
import json
import time
import warnings
from argparse import Namespace
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

from mpi4py import MPI

from ...analyses.adaptivity.simulation import simulation_for
from ...analyses.assess import assess
from ...analyses.buckle import buckle, part_to_buckle
from ...analyses.solve import record
from ...case import Case, load_case
from ...errors import ConvergenceError, InputError
from ...linalg.petsc_options import request_reports
from ...model.model import Model
from ...output import folder
from ...output.observer import Observer, RunContext
from ...output.signals import StopRequest
from ...output.sweep_table import FINAL, Outcome
from ...output.version import package_version
from ..console import show_warnings_once
from ..failure import describe
from .variants import Variant, overrides


def case_of(arguments: Namespace, variant: Variant) -> Case:
    """The variant's values win over those of --set."""
    return load_case(arguments.case, [*arguments.set, *overrides(variant)])


def run_variant(
    arguments: Namespace, variant: Variant, directory: Path, stop: StopRequest
) -> Outcome:
    """Or read its results, if the folder has them for the same case and mesh."""
    outcome = Outcome(variant)
    with warnings.catch_warnings(), ExitStack() as stack:
        outcome.warnings = show_warnings_once(speak=False)
        context = RunContext(
            observer=_Silent(), warnings=outcome.warnings, pictures=False, stop=stop
        )
        outcome.findings = context.findings
        stack.enter_context(context.noting())
        try:
            case = case_of(arguments, variant)
            model = case.build_model(MPI.COMM_SELF)
            outcome.folder = f"{folder.VARIANTS}/{_digest(arguments.run, variant, case, model)}"
            place = directory / outcome.folder
            outcome.reused = _summary(place).get("status") in FINAL
            if not outcome.reused:
                context.case, context.started = case.understood(), time.monotonic()
                _run(arguments.run, case, model, place, context)
            outcome.read(_summary(place))
        except (KeyboardInterrupt, SystemExit):
            outcome.status = "interrupted"
        except ConvergenceError as error:
            outcome.read(_summary(directory / outcome.folder))
            outcome.status, outcome.message = "not_converged", str(error)
        except Exception as error:
            outcome.status = "refused" if isinstance(error, InputError) else "failed"
            outcome.message = describe(error, "")
            if stop():  # Ctrl-C also ends gmsh
                outcome.status, outcome.message = "interrupted", ""
    gc.collect()  # Each mesh holds communicators, of which MPI has few.
    return outcome


class _Silent(Observer):
    def note(self, text: str) -> None:
        pass


def _run(kind: str, case: Case, model: Model, place: Path, context: RunContext) -> None:
    comm = MPI.COMM_SELF
    if kind == "buckle":
        with part_to_buckle(model, case.model, case.solver, comm) as part:
            buckle(part, case.solver, case.output.modes, place, context)
        return
    options, grows = request_reports(case.solver.petsc), kind == "solve"
    with closing(simulation_for(model, case.model, case.solver, comm, options, grows=grows)) as run:
        if grows:
            output = case.output.model_copy(update={"frames": 0})
            record(run, case.loading, place, output, True, context)
        else:
            assess(run, case.loading, place, context)


def _digest(kind: str, variant: Variant, case: Case, model: Model) -> str:
    """Of all that decides the results. The mesh may come from a file that has changed."""
    planform = model.planform
    text = json.dumps([package_version(), kind, variant, case.understood(), [*planform.regions]])
    arrays = planform.points, planform.triangles, *(r.entities for r in planform.regions.values())
    digests = (hashlib.sha256(array.tobytes()).digest() for array in arrays)
    return hashlib.sha256(text.encode() + b"".join(digests)).hexdigest()[:12]


def _summary(place: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((place / folder.SUMMARY).read_bytes()))
    return {}
