"""The panels of curve.png for a run in stages: one for each curve that stages continue."""

from itertools import groupby
from typing import Any

from ...curve import Curve, Row
from ...model.lead import lead_of
from ...model.model import Model
from ...model.schedule import Schedule
from ..stage_figures import events, rows_by_stage
from ..text import printable
from .curve_lines import COMPUTED, MAIN, Line, Panel, marks, plain_lines

_COLOURS = ("#1f5fa8", "#e08a00", "#2a9d5c", "#00a0b0", "#8c564b", "#d66ba0", "#7f7f7f", "#a8a020")
_LONGEST_NAME = 30


def stage_panels(curve: Curve, model: Model) -> list[Panel]:
    """Of the stages that were reached."""
    columns = (column.tolist() for column in curve.values())
    rows = [dict(zip(curve, values, strict=True)) for values in zip(*columns, strict=True)]
    stages, found = rows_by_stage(model, rows), events(model, rows)
    schedules = [each for each in Schedule.of_each_stage(model) if stages[each.index]]
    return [
        _panel(model, {each.index: stages[each.index] for each in group}, found)
        for _, group in groupby(schedules, _first_of_its_curve)
    ]


def _first_of_its_curve(schedule: Schedule) -> int:
    lead = lead_of(schedule)
    return lead.chain()[0].stage if lead else schedule.index


def _panel(model: Model, stages: dict[int, list[Row]], found: dict[str, Any]) -> Panel:
    lines: list[Line] = []
    for index, own in stages.items():
        (main, *others), across, up = plain_lines(Curve(own), model, index)
        name = printable(model.stages[index].name)
        name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        label = f"Stage {name}" + f": {main.label}" * (main.label != COMPUTED)
        # Several probes have the colours to themselves.
        style = MAIN if others else MAIN | {"color": _COLOURS[index % len(_COLOURS)]}
        lines += [main._replace(label=label, style=style), *others]
    names = {model.stages[index].name for index in stages}
    rows = [row for own in stages.values() for row in own]
    whole = plain_lines(Curve(rows), model, min(stages))[0][0]

    def steps(key: str) -> list[int]:
        return [
            int(each["step"] - rows[0]["step"]) for each in found[key] if each["stage"] in names
        ]

    growth = found["first_growth"]
    growth = growth if growth and growth["stage"] in names else None
    loaded = bool(growth and growth["units"]["load"])
    lines += marks(whole, steps("jumps"), steps("bifurcations"), growth, loaded)
    return Panel(lines, across, up)
