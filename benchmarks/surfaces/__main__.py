"""Run all checks of curved parts, and update the manual: `python -m benchmarks.surfaces`."""

import sys
from collections.abc import Callable
from functools import partial

from ..paths import DOCS
from ..verification.markdown import fill, table
from . import closed_forms, finite, linear

PAGE = DOCS / "verification" / "surfaces.md"
MESHES = (False, True)
BENDS = (6.4, 4.2, 12), (6.4, 4.2, 10), (6.4, 8, 12), (6.4, 8, 8), (6.4, 2, 12), (20, 2, 12)
PATHS: dict[str, Callable[[int, bool], tuple[float, float | None]]] = {
    "Hemisphere, at full load": finite.hemisphere,
    "Half cylinder, at full load": finite.half_cylinder,
    "Roof of 12.7, limit load": partial(finite.roof, "12.7"),
    "Roof of 6.35, limit load": partial(finite.roof, "6.35"),
    "Roof of [0/90/0], limit load": partial(finite.roof, "[0/90/0]"),
    "Roof of [90/0/90], limit load": partial(finite.roof, "[90/0/90]"),
}


def main() -> int:
    missed = []

    def shown(name: str, error: float | None, limit: float = float("inf"), sign: str = "+") -> str:
        if error is not None and 100 * abs(error) > limit:
            missed.append(name)
        return "" if error is None else f"{100 * error:{sign}z.1f} %"

    rows: dict[str, list[list[str]]] = {"linear": [], "finite": [], "closed": []}
    for name, (check, limit) in linear.CHECKS.items():
        fine = (shown(name, check(16, irregular) - 1, limit) for irregular in MESHES)
        rows["linear"].append([name, shown(name, check(8, False) - 1), *fine])
    for name, path in PATHS.items():
        cells = 8 if name.startswith("Roof") else 16
        rows["finite"].append([name, str(2 * cells**2)])
        for error, distance in (path(cells, irregular) for irregular in MESHES):
            rows["finite"][-1] += [shown(name, error, 2), shown(name, distance, 2, "")]
    for name, (form, limit) in closed_forms.CHECKS.items():
        rows["closed"].append([name, *(shown(name, form(mesh) - 1, limit) for mesh in MESHES)])
    bends = [
        [f"{inner:g}", f"{t:g}", f"{below} of 24"]
        + [shown("Bend", closed_forms.bend_onset(t, n, below, inner) - 1) for n in (1, 2, 4)]
        + [shown("Bend", closed_forms.bend_strength(t, 2, below, inner) - 1)]
        for inner, t, below in BENDS
    ]
    stacks = [
        [str(cells)] + [shown("Stack", closed_forms.stack_stiffness(n, cells) - 1) for n in (1, 2)]
        for cells in (12, 18, 24)
    ]
    tables = {
        "linear": table(["Case", "8 × 8", "16 × 16", "Irregular"], rows["linear"]),
        "finite": table(
            ["Case", "Triangles", "Error", "Path", "Irregular", "Its path"], rows["finite"]
        ),
        "closed": table(["Case", "Regular", "Irregular"], rows["closed"]),
        "bend": table(
            ["Radius", "Thickness", "Plies inside", "1 sublayer", "2", "4", "Peak, with 2"], bends
        ),
        "stack": table(["Cells round the arc", "2 shells", "4 shells"], stacks),
    }
    fill(PAGE, tables)
    print(*tables.values(), *(f"Worse than expected: {name}" for name in missed), sep="\n\n")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
