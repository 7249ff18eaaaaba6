"""What `mesh.adapt` gains over a uniform mesh."""

import re
from pathlib import Path

from benchmarks.paths import CASES
from benchmarks.verification.catalogue import RUNS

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

_FLAW = CASES / "compressed_flaw.toml"
_BY_A_QUARTER = "loading.until_area=1570"
_HEADER = ["Mesh", "Dofs at the end", "First growth, N", "Load at the end, N", "Wall, s"]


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
        "Uniform, 1.5 mm": _without_sizes(_FLAW, "mesh.size=1.5"),
        "Adapts, on a base, grown by a quarter": _without_sizes(_FLAW, *_on_a_base(80)),
        "The same in ten times the area": _without_sizes(_FLAW, *_on_a_base(80 * 10**0.5)),
    }
    return [_HEADER, *map(_row, commands, map(measure, commands.values()))]


def adaptive_plies(_repeats: int) -> Table:
    """The verification's 32-ply SLB with no mesh, once."""
    run = RUNS["slb_enhanced_plies_adapts"]
    run.execute(afresh=True, timed=True)
    counts = (f"{run.summary[key]:,}" for key in ("dofs", "iterations", "condensations"))
    usage = (f"{run.usage[key]:.0f}" for key in ("cpu_seconds", "peak_megabytes"))
    return [["Dofs at the end", "Iterations", "Windows", "CPU, s", "Memory, MB"], [*counts, *usage]]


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
    return [name, f"{run.result['dofs']:,}", *loads, f"{run.wall:.1f}"]
