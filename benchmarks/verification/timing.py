"""The tables of CPU time. They use only runs that `--retime` made, side by side."""

from .catalogue import RUNS, SIZES, TIMED
from .markdown import table
from .measures import error, result

_ACCURATE = 3.0  # per cent of the peak
_REQUIRED_SAVING = 90.0


def _seconds(name: str) -> float | None:
    run = RUNS[name]
    timed = run.status == "finished" and run.usage.get("timed_on")
    return run.usage["cpu_seconds"] if timed else None


def _peak_error(name: str) -> float | None:
    """Against the same model's finest mesh, since the models converge to different peaks."""
    case, model, _ = name.split("_")
    run, fine = result(name), result(f"{case}_{model}_{min(SIZES[model][case]):g}")
    return error(run.peak, fine.peak) if run and fine else None


def _saving(time: float | None, rival: float | None) -> str:
    return f"{100 * (1 - time / rival):.1f}" if time and rival else ""


def timing() -> str:
    rows = []
    for name, paper in TIMED.items():
        case, model, size = name.split("_")
        solid = next(other for other in TIMED if other.startswith(case))  # the paper's
        ours, peak = _seconds(name), _peak_error(name)
        rows.append(
            [
                case.upper(),
                f"{model.capitalize()}, {size} mm",
                "not run" if peak is None else f"{round(peak, 1) + 0.0:+.1f}",
                f"{RUNS[name].usage['peak_megabytes']:.0f}" if ours else "",
                f"{ours:.1f}" if ours else "not timed",
                "" if model == "solid" else _saving(ours, _seconds(solid)),
                f"{paper:.0f}" if paper else "",
                "" if model == "solid" else _saving(paper, TIMED[solid]),
            ]
        )
    header = ["Specimen", "Model", "Peak to fine, %", "Memory, MB", "CPU, s", "Saving, %"]
    text = table([*header, "Paper's CPU, s", "Paper's saving, %"], rows)
    processors = {RUNS[name].usage["timed_on"] for name in TIMED if _seconds(name)}
    return text + "".join(f"\n\nTimed on one core of: {name}." for name in sorted(processors))


def _cheapest_accurate(case: str, model: str) -> tuple[float, str] | None:
    timed = [
        (seconds, name.split("_")[-1])
        for name in TIMED
        if name.startswith(f"{case}_{model}")
        and (seconds := _seconds(name))
        and (peak := _peak_error(name)) is not None
        and abs(peak) <= _ACCURATE
    ]
    return min(timed, default=None)


def equal_accuracy() -> str:
    rows = []
    for case in ("dcb", "enf", "mmb"):
        solid = _cheapest_accurate(case, "solid")
        for model in ("original", "enhanced"):
            row, ours = [case.upper(), model.capitalize()], _cheapest_accurate(case, model)
            if solid is None or ours is None:
                rows.append([*row, "not timed"])
                continue
            saving = 100 * (1 - ours[0] / solid[0])
            row += [f"{seconds:.1f} s at {size} mm" for seconds, size in (solid, ours)]
            rows.append([*row, f"{saving:.0f}", "yes" if saving > _REQUIRED_SAVING else "**no**"])
    header = ["Specimen", "Formulation", "Solid", "Structural", "Saving, %"]
    return table([*header, f"Over {_REQUIRED_SAVING:g} %"], rows)
