"""The figures of each stage, and the events of a run in the units of their own stages."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..curve import PLACE, Curve, Row
from ..model.model import Model
from .text import without_round_off
from .units import named_units

type Entry = dict[str, Any]

FRICTION = "dissipated_friction"

_ONLY_STAGE = "loading"
_AREAS = ("delaminated_area", "broken_area")


class StagedCurve(Curve):
    """A curve whose figures keep the stages apart, as those of the summary do."""

    def __init__(self, model: Model, rows: Sequence[Row]) -> None:
        super().__init__(rows)
        self._model, self._rows = model, list(rows)

    @property
    def peak_load(self) -> float:
        """Over the stages that have the units of the last, or of the one that has been reached."""
        reached = stage_index(self._model, self._rows[-1])
        return float(overall_peak(self._model, self._rows, reached)["peak_load"])

    @property
    def first_growth(self) -> Entry | None:
        return events(self._model, self._rows)["first_growth"] if self else None

    @property
    def jumps(self) -> list[Entry]:
        return list(events(self._model, self._rows)["jumps"])

    @property
    def bifurcations(self) -> list[Entry]:
        return list(events(self._model, self._rows)["bifurcations"])


def stage_index(model: Model, row: Row) -> int:
    """From 0. Without stages, a column of that name may be a probe."""
    return int(row["stage"]) - 1 if model.stages else 0


def rows_by_stage(model: Model, rows: Sequence[Row]) -> list[list[Row]]:
    """A stage that was not reached has none."""
    stages: list[list[Row]] = [[] for _ in range(len(model.stages) or 1)]
    for row in rows:
        stages[stage_index(model, row)].append(row)
    return stages


def named_stages(summary: Mapping[str, Any]) -> list[Entry]:
    """A summary's `stages`, unless they stand for a plain `[loading]`."""
    stages = summary.get("stages", [])
    return [] if [stage["name"] for stage in stages] == [_ONLY_STAGE] else stages


def final_state(stage: Mapping[str, Any]) -> Entry:
    """The `factor`, `displacement` and `load` that a stage reached, for showing."""
    scales = 0.0, abs(stage["displacement_at_peak"]), stage["peak_load"]
    return {k: without_round_off(stage[k], scale) for k, scale in zip(PLACE, scales, strict=True)}


def stage_figures(model: Model, rows: Sequence[Row]) -> list[Entry]:
    """The entry `stages` of a summary."""
    names = [stage.name for stage in model.stages] or [_ONLY_STAGE]
    energies = ["dissipated_energy", *[FRICTION] * bool(rows and FRICTION in rows[0])]
    stages, before, entries = rows_by_stage(model, rows), dict.fromkeys(energies, 0.0), []
    for index, (own, growth) in enumerate(zip(stages, _first_growths(stages), strict=True)):
        last = own[-1] if own else {}
        entries.append(
            {
                "name": names[index],
                "steps": len(own) - 1 if own else None,
                **{key: last.get(key) for key in PLACE},
                **_peak(own),
                "first_growth": growth,
                "delaminated_area": last.get("delaminated_area"),
                **{key: last[key] - before[key] if own else None for key in energies},
                "units": named_units(model, index),
            }
        )
        before = last
    return entries


def overall_peak(model: Model, rows: Sequence[Row], like: int = -1) -> Entry:
    """Over the stages that have the units of this one."""
    stages, units = enumerate(rows_by_stage(model, rows)), named_units(model, like)
    return _peak([row for k, own in stages if named_units(model, k) == units for row in own])


def events(model: Model, rows: Sequence[Row]) -> Entry:
    """`first_growth`, `jumps` and `bifurcations`. With stages, each has its `stage` and `units`."""
    curve = Curve(rows)
    if not model.stages:
        return {key: getattr(curve, key) for key in ("first_growth", "jumps", "bifurcations")}
    labels = [
        {"stage": stage.name, "units": named_units(model, index)}
        for index, stage in enumerate(model.stages)
    ]

    def begins_stage(step: int) -> bool:
        return step < len(rows) and rows[step]["stage"] != rows[step - 1]["stage"]

    # The row before a stage's first is measured in another way, so it cannot stand for an event.
    jumps, bifurcations = [], []
    for jump in curve.jumps:
        if begins_stage(step := int(jump["step"])):
            jump |= {f"{key}_before": rows[step][key] for key in PLACE}
        jumps.append({**jump, **labels[stage_index(model, rows[step])]})
    for point in curve.bifurcations:
        step = int(point["step"]) + begins_stage(int(point["step"]) + 1)
        place = {key: rows[step][key] for key in PLACE}
        bifurcations.append({"step": step, **place, **labels[stage_index(model, rows[step])]})
    growths = zip(_first_growths(rows_by_stage(model, rows)), labels, strict=True)
    first = next(({**growth, **label} for growth, label in growths if growth), None)
    return {"first_growth": first, "jumps": jumps, "bifurcations": bifurcations}


def _peak(rows: Sequence[Row]) -> Entry:
    peak = max(rows, key=lambda row: abs(row["load"]), default=None)
    return {
        "peak_load": abs(peak["load"]) if peak else None,
        "displacement_at_peak": peak["displacement"] if peak else None,
    }


def _first_growths(stages: list[list[Row]]) -> Iterator[dict[str, float] | None]:
    """Areas count from the last stage that had growth, so that small advances add up."""
    origin = stages[0][0] if stages[0] else {}
    for own in stages:
        start = [own[0] | {key: origin[key] for key in _AREAS}] if own else []
        if growth := Curve([*start, *own]).first_growth:
            origin = own[-1]
        yield growth
