"""A buckling analysis as its user gets it: the result, its warnings and its folder."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mpi4py import MPI

import numpy as np
from dolfinx import fem
from numpy.typing import NDArray

from ..checks.rigid_body import check_held
from ..findings import Code, Finding
from ..model.model import Model
from ..model.options import ModelOptions, SolverOptions
from ..output.headlines import buckling_headlines
from ..output.observer import RunContext
from ..output.paraview.modes import write_modes
from ..output.pictures.shapes import draw_mode
from ..output.recorder import Recorder
from ..output.report.markup import picture
from ..output.units import curve_units
from ..parallel import on_root
from ..system.system import System
from .adaptivity.meshes import first_layout
from .adaptivity.simulation import simulation_for
from .buckling.modes import Mode, Spectrum, buckling_modes, modes_from_state
from .simulation import Simulation


@dataclass(frozen=True)
class Buckling:
    """The lowest buckling modes, from `Problem.buckle`. All is empty if nothing buckles.

    Attributes:
        factors: Multiples of the loads at load factor 1, lowest first.
        loads: The `load` of the curve at each factor.
        modes: Functions on `Problem.space`, with 1 mm as their largest displacement.
        penetrates: Whether each mode makes the faces of a pre-crack pass through each other.
    """

    factors: NDArray[np.float64]
    loads: NDArray[np.float64]
    modes: tuple[fem.Function, ...]
    penetrates: NDArray[np.bool_]


@contextmanager
def part_to_buckle(
    model: Model, options: ModelOptions, solver: SolverOptions, comm: MPI.Comm
) -> Iterator[System | Simulation]:
    """The perfect part's system; or its simulation, if earlier stages have to be solved."""
    if len(model.stages) > 1:
        perfect = options.model_copy(update={"imperfection": None})
        part: System | Simulation = simulation_for(
            model, perfect, solver, comm, solver.petsc, grows=False
        )
    else:
        check_held(layout := first_layout(model, options, solver, comm))
        part = System(layout, comm, finite=True)
    try:
        yield part
    finally:
        if comm.size == 1 or sys.exception() is None:  # an error may be on this rank alone
            part.close() if isinstance(part, Simulation) else part.K.destroy()


def system_of(part: System | Simulation) -> System:
    """The present one."""
    return part.system if isinstance(part, Simulation) else part


def buckle(
    part: System | Simulation,
    solver: SolverOptions,
    count: int,
    directory: Path | None,
    context: RunContext | None = None,
) -> Buckling:
    """Find the modes, and write them into the folder if one is given. Collective."""
    if directory is None:
        modes = _judged(part, solver, count).modes
    else:
        modes = _record(part, solver, count, directory, context or RunContext())
    system = system_of(part)
    functions = [fem.Function(system.sheets.space, name=f"mode_{k + 1}") for k in range(len(modes))]
    for function, mode in zip(functions, modes, strict=True):
        function.x.array[:] = mode.values
    return Buckling(
        np.array([mode.factor for mode in modes], float),
        np.array([mode.load for mode in modes], float),
        tuple(functions),
        np.array([mode.penetrates for mode in modes], bool),
    )


def _spectrum(part: System | Simulation, solver: SolverOptions, count: int) -> Spectrum:
    if isinstance(part, System):
        return buckling_modes(part, solver, count)
    for _ in part.march(None, lambda: False, len(part.system.layout.model.stages) - 1):
        pass
    part.end_stage()
    part.stepper.enter_next_stage()
    try:
        return modes_from_state(part.stepper, count)
    finally:
        part.geometry.next_stage()  # that the part would buckle is the answer, and no doubt


def _judged(part: System | Simulation, solver: SolverOptions, count: int) -> Spectrum:
    spectrum = _spectrum(part, solver, count)
    doubts = {
        "penetrates": (
            Code.MODE_PENETRATES,
            "the faces of a crack pass through each other in buckling {}. Contact "
            "prevents that, so the part takes another shape, at a higher factor;",
            'a solve with model.geometry = "nonlinear" finds it',
        ),
        "coarse": (
            Code.COARSE_MODE,
            "the mesh has too few elements to a wave of buckling {}, so the factor may be "
            "several per cent off, or more;",
            "lower mesh.size where it buckles",
        ),
        "locked": (
            Code.MODE_LOCKED,
            "the part bends in its own plane in buckling {}, where a linear membrane is too "
            "stiff, so the factor may be several times too high;",
            'set model.membrane = "quadratic"',
        ),
    }
    for flag, (code, text, cure) in doubts.items():
        if numbers := [str(k) for k, mode in enumerate(spectrum.modes, 1) if getattr(mode, flag)]:
            named = f"mode{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
            Finding(code, text.format(named), cure=cure).warn()
    return spectrum


def _record(
    part: System | Simulation,
    solver: SolverOptions,
    count: int,
    directory: Path,
    context: RunContext,
) -> list[Mode]:
    system = system_of(part)
    comm, model = system.sheets.comm, system.layout.model
    unit = curve_units(model)[1]
    figures = _figures(None, unit)
    recorder = Recorder(
        system, directory, context, "buckling analysis", buckling_headlines, figures
    )
    with recorder.holding():
        spectrum = _judged(part, solver, count)
        recorder.system = system = system_of(part)
        figures |= _figures(spectrum, unit)
        on_root(comm, recorder.begin)
        if drawn := spectrum.modes if context.pictures else []:
            write_modes(system, directory, [mode.values for mode in drawn])
        paths = [directory / f"mode_{k + 1}.png" for k in range(len(drawn))]
        for number, (mode, path) in enumerate(zip(drawn, paths, strict=True), 1):
            state = f"Mode {number} at factor {mode.factor:.5g}{system.schedule.label}"
            state += f", {mode.load:.5g} {unit}" if unit else ""
            state += "; the crack's faces pass through each other" if mode.penetrates else ""
            draw_mode(system, mode.values, path, model.title, state)

        def finish() -> None:
            recorder.sections["Modes"] = [picture(path) for path in paths]
            recorder.end(_shortfall(spectrum, count))

        on_root(comm, finish)
    return spectrum.modes


def _figures(spectrum: Spectrum | None, unit: str) -> dict[str, Any]:
    modes = spectrum.modes if spectrum else []
    figures = {
        "buckling_factors": [mode.factor for mode in modes],
        "buckling_loads": [mode.load if unit else None for mode in modes],
        "penetrates": [mode.penetrates for mode in modes],
    }
    return {**(figures if spectrum else dict.fromkeys(figures)), "units": {"load": unit}}


def _shortfall(spectrum: Spectrum, count: int) -> str:
    if len(spectrum.modes) == count:
        return ""
    if not np.isfinite(spectrum.limit):
        return "Nothing buckles: what the load factor scales does not strain the part."
    return (
        f"Nothing {'else ' if spectrum.modes else ''}buckles between factors 0 and "
        f"{spectrum.limit:.3g}, where strains or rotations are far from small."
    )
