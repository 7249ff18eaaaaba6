"""What `mesh.adapt` gains over a uniform mesh."""

import re
from pathlib import Path

import numpy as np

from benchmarks.paths import CASES

from .parts import Table
from .processes import (
    PANEL,
    TENTH_OF_PANEL,
    Command,
    Measured,
    curve_only,
    measure,
    side_by_side,
)
from .profile import sampled

_FLAW = CASES / "compressed_flaw.toml"
_BY_A_QUARTER = "loading.until_area=1570"
_HEADER = ["Mesh", "Mean dofs", "Iterations", "First growth, N", "Load at the end, N", "Wall, s"]


def adaptive_panel(repeats: int) -> Table:
    """The large panel, in its uniform mesh and with none."""
    commands = {
        "Uniform, 3 mm": curve_only(PANEL),
        "Adapts": _without_sizes(PANEL),
        "Adapts, in a tenth of the area": _without_sizes(PANEL, *TENTH_OF_PANEL),
    }
    return [_HEADER, *map(_row, commands, side_by_side(repeats, *commands.values()))]


def adaptive_flaw(_repeats: int) -> Table:
    """The compressed flaw, once in each mesh."""
    commands = {
        "Adapts": _without_sizes(_FLAW),
        "Uniform, 1.35 mm": _without_sizes(_FLAW, "mesh.size=1.35"),
        "Adapts, on a base, grown by a quarter": _without_sizes(_FLAW, *_on_a_base(80)),
        "The same in ten times the area": _without_sizes(_FLAW, *_on_a_base(80 * 10**0.5)),
    }
    return [_HEADER, *map(_row, commands, map(measure, commands.values()))]


def adaptive_plies(_repeats: int) -> Table:
    """The SLB with a shell for each of its 32 plies and no mesh, once, and where its time goes."""
    run = measure(sampled(curve_only("slb", "model.layers=plies", "mesh={}")))
    result, peak = run.result, int(np.argmax(run.result["load"]))
    phases = [item for item in result["phases"].items() if item[1] >= 5 and item[0] != "Total"]
    return [
        ["SLB, ply by ply", "Measured"],
        ["Dofs at the end", f"{result['dofs']:,}"],
        ["Peak, N", f"{result['load'][peak]:.1f}"],
        ["Memory, MB", f"{run.megabytes:.0f}"],
        ["Wall, s", f"{run.wall:.0f}"],
        ["Up to the peak, s", f"{run.wall - result['clock'][-1] + result['clock'][peak]:.0f}"],
        *([f"{name}, s", f"{value:.0f}"] for name, value in phases),
    ]


def _on_a_base(side: float) -> tuple[str, ...]:
    """The flaw's panel at the same strain, held flat, or a larger one would buckle as a whole."""
    supports = (
        '{region="left", type="clamped"}',
        f'{{region="right", type="clamped", u={-side / 100}}}',
        '{region="all", layer="bottom", w=0}',
    )
    sides = f"mesh.length={side}", f"mesh.width={side}"
    centre = f"mesh.regions.flaw.center={[side / 2] * 2}"
    return *sides, centre, f"supports=[{', '.join(supports)}]", "probes=[]", _BY_A_QUARTER


def _without_sizes(case: Path, *overrides: str) -> Command:
    """`curve_only` on a copy of the case that has no element sizes."""

    def arguments(folder: Path) -> list[str]:
        copy = folder / case.name
        copy.write_text(re.sub(r"(?m)(^|, )size = [\d.]+", "", case.read_text("utf-8")), "utf-8")
        return curve_only(copy, *overrides)(folder)

    return arguments


def _row(name: str, run: Measured) -> list[str]:
    loads = (f"{load:,.0f}" for load in (run.result["first_growth"], run.result["load"][-1]))
    iterations = run.result["iterations"]
    counts = np.average(run.result["sizes"], weights=iterations), sum(iterations)
    return [name, *(f"{count:,.0f}" for count in counts), *loads, f"{run.wall:.1f}"]
