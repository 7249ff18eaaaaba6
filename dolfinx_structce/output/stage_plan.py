"""What starts, is kept and is released in each stage, as a table."""

from collections.abc import Iterator

import numpy as np

from ..model.conditions import Environment, Support
from ..model.lead import lead_of
from ..model.model import Model
from ..model.schedule import Condition, Schedule
from .text import printable
from .units import curve_units

PLAN_COLUMNS = ["Stage", "Goes to", "Starts", "Kept", "Released", "Curve"]
PLAN_NOTE = "The load factor scales what is marked with *."


def plan_rows(model: Model) -> Iterator[list[list[str]]]:
    """For each stage, the lines of each of the `PLAN_COLUMNS`."""
    conditions = _labelled(model)
    for stage, schedule in zip(model.stages, Schedule.of_each_stage(model), strict=True):
        starts, kept, released = [], [], []
        for label, item in conditions:
            scaled = schedule.scales(item) and _has_value(item)
            acted = schedule.index > 0 and schedule.stage(schedule.index - 1).acts(item)
            if schedule.releases(item):
                released.append(label)
            elif acted and not scaled:
                kept.append(label)
            elif schedule.acts(item):
                starts.append(label + " *" * scaled)
        path = ", ".join(f"{value:g}" for value in stage.path)
        ends = [f"factor {path}" if stage.displacement is None else f"{path} mm further"]
        if stage.until_area:
            ends.append(f"or area {stage.until_area:g} mm²")
        if stage.until_displacement:
            ends.append(f"or displacement {stage.until_displacement:g}")
        cells = [stage.name], ends, starts, kept, released, _curve(schedule, conditions)
        yield [[*map(printable, lines)] or ["-"] for lines in cells]


def _labelled(model: Model) -> list[tuple[str, Condition]]:
    found: list[tuple[str, Condition]] = [
        (f"{key}.{index}{_where(item.region)}", item)
        for key in ("supports", "loads", "lever")
        for index, item in enumerate(getattr(model, key))
    ]
    return found + [("environment", model.environment)] * _has_value(model.environment)


def _where(region: str | tuple[str, ...] | None) -> str:
    return f" ({' + '.join(np.atleast_1d(region))})" if region else ""


def _has_value(item: Condition) -> bool:
    if isinstance(item, Environment):
        return any(item.model_dump(exclude={"constant", "stages"}).values())
    return any(item.motions().values()) if isinstance(item, Support) else True


def _curve(schedule: Schedule, conditions: list[tuple[str, Condition]]) -> list[str]:
    """Whose load and displacement the stage reports."""
    if (lead := lead_of(schedule)) is None:
        return ["no load"]
    length, force = curve_units(schedule.model, schedule.index)
    key = next(label for label, item in conditions if item is lead.item).split()[0]
    continued = ["continued"] * (lead.chain()[0].stage < schedule.index)
    return ["lever" if key.startswith("lever") else key, f"{force} over {length}", *continued]
