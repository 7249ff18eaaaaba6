"""What a run found, in the sentences that close it."""

from collections.abc import Iterator
from typing import Any

from ..materials import Bilinear
from ..model.laminate import Laminate

_MOST_LINES = 3  # for the jumps, and for the bifurcations
_APART = 0.9  # of the bonded area: a clamp keeps the last of it
_ENTIRELY = 0.9995


def headlines(summary: dict[str, Any], laminate: Laminate) -> Iterator[str]:
    """The peak, bifurcations, first growth, the largest jumps, and what has come apart."""
    units, growth, jumps = summary["units"], summary["first_growth"], summary["jumps"]
    length, force = units["displacement"], units["load"]
    if force and summary["peak_load"]:
        where = f"{summary['displacement_at_peak']:.4g} {length}"
        yield f"Peak load {summary['peak_load']:.5g} {force} at {where}."
    for point in (bifurcations := summary["bifurcations"])[:_MOST_LINES]:
        if point["step"] == 0:
            yield "Bifurcation under the constant loads, before the load factor rises."
        else:
            yield f"Bifurcation at {_place(point, length, force)}."
    if len(bifurcations) > _MOST_LINES:
        yield f"These are the first of {len(bifurcations)} bifurcations; summary.json lists all."
    if growth:
        yield f"First growth at {_place(growth, length, force)}."
        if not all(isinstance(law, Bilinear) for law in laminate.interfaces.values()):
            yield "That counts fully broken area: if a law bridges, the crack's tip moved earlier."
    elif any(summary["debonded_share"].values()):
        yield "No first growth: there is damage, but little or none of it has broken through."
    largest = sorted(jumps, key=lambda jump: (-jump["area"], -jump["lost_energy"]))[:_MOST_LINES]
    for jump in sorted(largest, key=lambda jump: jump["step"]):
        yield _jump(jump, length, force)
    if len(jumps) > _MOST_LINES:
        yield f"These are the largest of {len(jumps)} jumps; summary.json lists all."
    if refinements := summary.get("refinements"):
        times = "once" if len(refinements) == 1 else f"{len(refinements)} times"
        yield f"The mesh was refined {times}, to {summary['dofs']:,} dofs."
    for name, share in summary["debonded_share"].items():
        if share >= _APART:
            extent = "entirely" if share >= _ENTIRELY else f"over {100 * share:.1f} % of its bond"
            yield f"Interface {name} has come apart {extent}."


def buckling_headlines(summary: dict[str, Any]) -> Iterator[str]:
    """A line for each mode."""
    columns = (summary[key] or () for key in ("buckling_factors", "buckling_loads", "penetrates"))
    for number, (factor, load, penetrates) in enumerate(zip(*columns, strict=True), 1):
        line = f"Mode {number}: factor {factor:.6g}"
        line += "" if load is None else f", load {load:.6g} {summary['units']['load']}"
        yield line + (" (penetrates)" if penetrates else "")


def assessment_headlines(summary: dict[str, Any]) -> Iterator[str]:
    """A line for each front, and the onset."""
    yield f"At {_state(summary, summary['units'])}, with no growth:"
    for number, front in enumerate(summary["fronts"], 1):
        means = ", ".join(f"{G} {front[f'mean_{G}']:.4g}" for G in ("GI", "GII", "GIII"))
        yield (
            f"  Front {number} on interface {front['interface']}: mean {means} N/mm; G / Gc up "
            f"to {front['max_G_over_Gc']:.3g}, averaged over {front['averaged_over']:.3g} mm"
        )
    if onset := summary["onset"]:
        place = ", ".join(f"{round(onset[axis], 6) + 0.0:.4g}" for axis in "xyz")
        yield (
            f"Growth starts at {_state(onset, summary['units'])}, on interface "
            f"{onset['interface']} at ({place})."
        )


def _state(state: dict[str, Any], units: dict[str, str]) -> str:
    load = f" (load {state['load']:.5g} {units['load']})" if units["load"] else ""
    return f"factor {state['factor']:.5g}{load}"


def _place(point: dict[str, float], length: str, force: str) -> str:
    factor = f"load factor {point['factor']:.4g}"
    if not force:
        return factor
    return f"{point['load']:.5g} {force} and {point['displacement']:.4g} {length} ({factor})"


def _jump(jump: dict[str, float], length: str, force: str) -> str:
    way = f"at load factor {jump['factor_after']:.4g}"
    if force:
        way = "from " + " to ".join(
            f"{jump[f'load_{end}']:.4g} {force} at {jump[f'displacement_{end}']:.4g} {length}"
            for end in ("before", "after")
        )
    what = f"{jump['area']:.4g} mm² delaminated" if jump["area"] > 0 else "an elastic snap"
    return f"Jump {way}: {what}, {jump['lost_energy']:.3g} N mm lost."
