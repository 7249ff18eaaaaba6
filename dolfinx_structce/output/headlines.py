"""What a run found, in the sentences that close it."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from ..materials import Bilinear
from ..model.laminate import Laminate
from .stage_figures import FRICTION, final_state, named_stages
from .text import number

_MOST_LINES = 3  # for the jumps, and for the bifurcations
_APART = 0.9  # of the bonded area: a clamp keeps the last of it
_ENTIRELY = 0.9995
_PAST_PEAK = 1.0001


def headlines(summary: dict[str, Any], laminate: Laminate) -> Iterator[str]:
    """The stages, the peak, bifurcations, first growth, large jumps, and what has come apart."""
    units, growth, jumps = summary["units"], summary["first_growth"], summary["jumps"]
    stages = named_stages(summary)
    yield from map(_stage, stages)
    if units["load"] and summary["peak_load"]:
        keys = ("peak_load", "displacement_at_peak", "units")
        own = next((s["name"] for s in stages if all(s[k] == summary[k] for k in keys)), None)
        yield f"Peak load {_peak(summary)}{_within(own)}."
    starts = set(accumulate(((stage["steps"] or 0) + 1 for stage in stages), initial=0))
    for point in (bifurcations := summary["bifurcations"])[:_MOST_LINES]:
        within = _within(point.get("stage"))
        if point["step"] in starts:
            yield f"Bifurcation{within} under the constant loads, before the load factor rises."
        else:
            yield f"Bifurcation{within} at {_place(point, units)}."
    if len(bifurcations) > _MOST_LINES:
        yield f"These are the first of {len(bifurcations)} bifurcations; summary.json lists all."
    if growth:
        yield f"First growth{_within(growth.get('stage'))} at {_place(growth, units)}."
        if not all(isinstance(law, Bilinear) for law in laminate.interfaces.values()):
            yield "That counts fully broken area: if a law bridges, the crack's tip moved earlier."
    elif any(summary["debonded_share"].values()):
        yield "No first growth: there is damage, but little or none of it has broken through."
    largest = sorted(jumps, key=lambda jump: (-jump["area"], -jump["lost_energy"]))[:_MOST_LINES]
    for jump in sorted(largest, key=lambda jump: jump["step"]):
        yield _jump(jump, units)
    if len(jumps) > _MOST_LINES:
        yield f"These are the largest of {len(jumps)} jumps; summary.json lists all."
    if rubbed := summary.get(FRICTION):
        total = number(summary["dissipated_energy"])
        yield f"Friction took {number(rubbed)} of the {total} N mm that were dissipated."
    if refinements := summary.get("refinements"):
        times = "once" if len(refinements) == 1 else f"{len(refinements)} times"
        yield f"The mesh was refined {times}, to {summary['dofs']:,} dofs."
    for name, share in summary["debonded_share"].items():
        if share >= _APART:
            extent = "entirely" if share >= _ENTIRELY else f"over {100 * share:.1f} % of its bond"
            yield f"Interface {name} has come apart {extent}."


def buckling_headlines(summary: dict[str, Any]) -> Iterator[str]:
    """A line for each mode."""
    if "stage" in summary:
        yield f"The factors scale what starts{_within(summary['stage'])}."
    columns = (summary[key] or () for key in ("buckling_factors", "buckling_loads", "penetrates"))
    for mode, (factor, load, penetrates) in enumerate(zip(*columns, strict=True), 1):
        line = f"Mode {mode}: factor {factor:.6g}"
        line += "" if load is None else f", load {number(load, 6)} {summary['units']['load']}"
        yield line + (" (penetrates)" if penetrates else "")


def assessment_headlines(summary: dict[str, Any]) -> Iterator[str]:
    """A line for each front, and the onset."""
    yield f"At {_state(summary, summary['units'])}{_within(summary.get('stage'))}, with no growth:"
    for count, front in enumerate(summary["fronts"], 1):
        means = ", ".join(f"{G} {front[f'mean_{G}']:.4g}" for G in ("GI", "GII", "GIII"))
        yield (
            f"  Front {count} on interface {front['interface']}: mean {means} N/mm; G / Gc up "
            f"to {front['max_G_over_Gc']:.3g}, averaged over {front['averaged_over']:.3g} mm"
        )
    if onset := summary["onset"]:
        place = ", ".join(f"{round(onset[axis], 6) + 0.0:.4g}" for axis in "xyz")
        yield (
            f"Growth starts at {_state(onset, summary['units'])}, on interface "
            f"{onset['interface']} at ({place})."
        )


def _state(state: dict[str, Any], units: dict[str, str]) -> str:
    load = f" (load {number(state['load'], 5)} {units['load']})" if units["load"] else ""
    return f"factor {state['factor']:.5g}{load}"


def _within(stage: str | None) -> str:
    return "" if stage is None else f" in stage {stage!r}"


def _stage(stage: dict[str, Any]) -> str:
    name = f"Stage {stage['name']!r}"
    if stage["steps"] is None:
        return f"{name} was not reached."
    passed_peak = stage["peak_load"] > _PAST_PEAK * abs(stage["load"])
    peak = f", after a peak of {_peak(stage)}" if passed_peak else ""
    return f"{name} reached {_place(final_state(stage), stage['units'])}{peak}."


def _peak(figures: dict[str, Any]) -> str:
    units, where = figures["units"], number(figures["displacement_at_peak"])
    return f"{number(figures['peak_load'], 5)} {units['load']} at {where} {units['displacement']}"


def _place(point: dict[str, Any], units: dict[str, str]) -> str:
    """In the point's own units, if it has any."""
    units, factor = point.get("units", units), f"load factor {number(point['factor'])}"
    if not units["load"]:
        return factor
    load, moved = number(point["load"], 5), number(point["displacement"])
    return f"{load} {units['load']} and {moved} {units['displacement']} ({factor})"


def _jump(jump: dict[str, Any], units: dict[str, str]) -> str:
    units, way = jump.get("units", units), f"at load factor {number(jump['factor_after'])}"
    if "stage" in jump and jump["factor_before"] == jump["factor_after"] == 0:
        way = "under the constant loads"
    elif units["load"]:
        way = "from " + " to ".join(
            f"{number(jump[f'load_{end}'])} {units['load']} at "
            f"{number(jump[f'displacement_{end}'])} {units['displacement']}"
            for end in ("before", "after")
        )
    what = f"{number(jump['area'])} mm² delaminated" if jump["area"] > 0 else "an elastic snap"
    lost = number(jump["lost_energy"], 3)
    return f"Jump{_within(jump.get('stage'))} {way}: {what}, {lost} N mm lost."
