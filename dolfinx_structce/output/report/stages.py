"""The stages: what each reached, and what acts in it."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...model.model import Model
from ..stage_figures import FRICTION, final_state
from ..stage_plan import PLAN_COLUMNS, PLAN_NOTE, plan_rows
from ..text import number
from .markup import Content, table, tag

_COLUMNS = ["Stage", "Steps", "Ends at", "Peak load", "First growth", "Delaminated", "Dissipated"]


def stages(model: Model, figures: Sequence[Mapping[str, Any]]) -> Content:
    """`figures` are a solve's `stages`. Other analyses have none."""
    if not model.stages:
        return ""
    plan = ([_stacked(lines) for lines in row] for row in plan_rows(model))
    reached = table(_COLUMNS, map(_row, figures)) if figures else ""
    return reached, table(PLAN_COLUMNS, plan), tag("p", PLAN_NOTE)


def _row(stage: Mapping[str, Any]) -> list[Content]:
    if stage["steps"] is None:
        return [stage["name"], "not reached", *["-"] * (len(_COLUMNS) - 2)]
    length, force = stage["units"]["displacement"], stage["units"]["load"]

    def point(load: float, displacement: float) -> list[str]:
        return [f"{number(load, 5)} {force}", f"at {number(displacement)} {length}"] * bool(force)

    def state(at: Mapping[str, float] | None) -> list[str]:
        return [*point(at["load"], at["displacement"]), f"factor {at['factor']:.4g}"] if at else []

    dissipated = [f"{number(stage['dissipated_energy'])} N mm"]
    if FRICTION in stage:
        dissipated.append(f"{number(stage[FRICTION])} by friction")
    cells = (
        state(final_state(stage)),
        point(stage["peak_load"], stage["displacement_at_peak"]),
        state(stage["first_growth"]),
        [f"{number(stage['delaminated_area'], 5)} mm²"],
        dissipated,
    )
    return [stage["name"], str(stage["steps"]), *map(_stacked, cells)]


def _stacked(lines: list[str]) -> Content:
    return [tag("div", line) for line in lines or ["-"]]
