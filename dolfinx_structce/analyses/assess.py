"""An assessment as its user gets it: the result, its warnings and its folder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ..errors import ConvergenceError, InputError, OutputError
from ..model.options import Loading
from ..model.schedule import Schedule
from ..output import folder
from ..output.headlines import assessment_headlines
from ..output.observer import RunContext
from ..output.pictures.front_figures import front_figures
from ..output.recorder import Recorder
from ..output.report.markup import picture
from ..output.report.shape import deformed
from ..output.text import csv_lines
from ..output.units import named_units
from ..parallel import on_root
from ..stepping.bookmark import Bookmark
from .earlier_stages import reach_last_stage
from .first_damage import FirstDamage
from .fronts.doubts import warn_of_doubts
from .fronts.onset import Criterion, Onsets
from .fronts.release_rates import ReleaseRates
from .simulation import Simulation

_MODES = ("GI", "GII", "GIII")


@dataclass(frozen=True)
class Assessment:
    """Whether, where and when the pre-cracks grow, from `Problem.assess`. All ranks have it whole.

    Attributes:
        factor, displacement, load: Of the assessed state, as in the curve.
        front: The columns of front.csv in that state, with a row for each edge of a front.
        onset_factor: The load factor at which G first reaches Gc, or None if it does not.
        onset: The `factor`, `displacement` and `load` then, and that row of `front`; or None.
        message: Why there is no onset, if there is none.
        first_damage: With no front: the state, place and stresses at which a boundary between
            plies first reaches its strength; or None.
    """

    factor: float
    displacement: float
    load: float
    front: dict[str, NDArray[Any]]
    onset_factor: float | None
    onset: dict[str, Any] | None
    message: str
    first_damage: dict[str, Any] | None = None


def assess(
    simulation: Simulation,
    loading: Loading | None,
    directory: Path | None,
    context: RunContext | None = None,
) -> Assessment:
    """Assess the part as it was modelled, and write into the folder if one is given. Collective."""
    simulation.check_ready()
    model = simulation.system.layout.model
    if not (factor := model.loadings(loading)[-1].path[-1]):
        key = Schedule.of_each_stage(model)[-1].key
        raise InputError(f"{key}: an assessment takes the last load factor, which must not be 0")
    if simulation.system.user_terms:
        raise InputError("assess: the forces of `add_term` at a front are not known; use `solve`")
    with threadpool_limits(1, "blas"), _from_the_start(simulation):
        if directory is None:
            return _assess(simulation, factor, {})
        return _record(simulation, factor, directory, context or RunContext())


@contextmanager
def _from_the_start(simulation: Simulation) -> Iterator[None]:
    """Unload, and return to the committed state afterwards."""
    stepper, warned = simulation.stepper, simulation.watch_findings
    mark = Bookmark(stepper) if stepper.rows else None
    if mark is not None:
        stepper.reset()

    def restore() -> None:
        stepper.reset()
        if mark is not None:
            mark.go_back()
            simulation.resume_watches(warned)

    try:
        yield
    except (ConvergenceError, InputError, OutputError):  # these are collective
        restore()
        raise
    restore()


def _assess(
    simulation: Simulation,
    factor: float,
    so_far: dict[str, Any],
    at_factor: Callable[[], None] = lambda: None,
) -> Assessment:
    """`so_far` gets the onset that was passed, if the factor cannot be reached."""
    simulation.geometry.begin()
    reach_last_stage(simulation)
    simulation.system.release_factor = factor if simulation.system.schedule.index else np.inf
    stepper, rates = simulation.stepper, ReleaseRates(simulation.system)
    seen: dict[float, dict[str, Any]] = {}
    tables: dict[float, dict[str, NDArray[Any]]] = {}

    def growth() -> float:
        table, state = rates.table(), stepper.state()
        worst = table["G_over_Gc"].round(12).argmax()
        tables[state["factor"]] = table
        seen[state["factor"]] = {
            **{name: state[name] for name in ("factor", "displacement", "load")},
            **{name: column[worst].item() for name, column in table.items()},
        }
        return float(table["G_over_Gc"][worst] ** 0.5)

    flawless = None if rates.fronts else FirstDamage(simulation)
    criteria: dict[str, Criterion] = flawless.criteria if flawless else {"growth": growth}
    onsets = Onsets(stepper, criteria)
    try:
        onsets.load_to(factor)
    except ConvergenceError:
        so_far["onset_factor"] = onsets.found.get("growth")
        so_far["first_damage"] = flawless.result(onsets)[0] if flawless else None
        simulation.geometry.conclude()
        raise
    row, table = stepper.rows[-1], rates.table()
    at_factor()
    if not flawless:
        simulation.strength.begin(anew=True)
        simulation.strength.see(row, last=True)
    onsets.search_on()
    simulation.geometry.conclude()

    onset, message, damage = onsets.found.get("growth"), "", None
    if onset is not None:  # the part may fail elsewhere before the crack grows
        simulation.strength.see(stepper.rows[-1], last=True)
    if flawless:
        damage, outcome = flawless.result(onsets)
        message = f"No pre-crack has a front. {outcome}"
    elif onset is None:
        message = f"G stays below Gc up to factor {onsets.searched:.4g}"
        message += f", where the search ended: {onsets.failure}." if onsets.failure else "."
    place = None
    if onset is not None:
        solved, system = min(seen, key=lambda at: abs(at - onset)), simulation.system
        place = _at_onset(seen[solved], onset)
        warn_of_doubts(system.layout, system.interfaces.bonds, rates.fronts, tables[solved])
    return Assessment(
        factor, row["displacement"], row["load"], table, onset, place, message, damage
    )


def _at_onset(solved: dict[str, Any], onset: float) -> dict[str, Any]:
    """From the state that was solved there, or else from the one of which it is a multiple."""
    place = dict(solved)
    del place["averaged_over"], place["length"]
    if place["factor"] != onset:
        scale = onset / place["factor"]
        place |= {name: place[name] * scale for name in ("factor", "displacement", "load")}
        place |= {name: place[name] * scale**2 for name in (*_MODES, "G_over_Gc")}
    return place


def _record(
    simulation: Simulation, factor: float, directory: Path, context: RunContext
) -> Assessment:
    system = simulation.system
    figures: dict[str, Any] = {"factor": factor, "onset_factor": None}
    figures["units"] = named_units(system.layout.model)
    recorder = Recorder(system, directory, context, "assessment", assessment_headlines, figures)
    recorder.sections["Fronts and margin"] = ""  # it stands first, though it is drawn last

    def draw_shape() -> None:
        if context.pictures:
            state = f"At load factor {factor:.4g}{system.schedule.label}"
            recorder.sections["Deformed shape"] = deformed(system, state)

    def finish(found: Assessment) -> None:
        recorder.begin()
        _write_front(directory / folder.FRONT, found.front)
        drawn = front_figures(system.layout, found.front, factor) if context.pictures else {}
        for name, contents in drawn.items():
            with folder.replacing(directory / name) as file:
                file.write(contents)
        recorder.sections["Fronts and margin"] = [picture(directory / name) for name in drawn]
        recorder.end(found.message)

    with recorder.holding():
        found = _assess(simulation, factor, figures, draw_shape)
        figures |= _figures(found)
        on_root(system.sheets.comm, lambda: finish(found))
    return found


def _figures(found: Assessment) -> dict[str, Any]:
    """Its entries in summary.json."""
    table, fronts = found.front, []
    for number in np.unique(table["front"]):
        own = {name: column[table["front"] == number] for name, column in table.items()}
        fronts.append(
            {
                "interface": str(own["interface"][0]),
                "length": float(own["length"].sum()),
                "averaged_over": float(own["averaged_over"][0]),
                **{f"mean_{G}": float(np.average(own[G], weights=own["length"])) for G in _MODES},
                "max_G_over_Gc": float(own["G_over_Gc"].max()),
            }
        )
    return {
        "factor": found.factor,
        "displacement": found.displacement,
        "load": found.load,
        "onset_factor": found.onset_factor,
        "onset": found.onset,
        "first_damage": found.first_damage,
        "max_G_over_Gc": max(table["G_over_Gc"].tolist(), default=None),
        "fronts": fronts,
    }


def _write_front(path: Path, table: dict[str, NDArray[Any]]) -> None:
    rows = zip(*(column.tolist() for column in table.values()), strict=True)
    with folder.replacing(path) as file:
        file.write(csv_lines([table, *rows]))
