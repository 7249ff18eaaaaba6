"""Whole runs beside those of another release."""

from pathlib import Path

from .parts import Table
from .processes import beside_release, structce

_STACK = "laminate.layup=[0_8//0_8]", "laminate.ply_thickness=0.1875", "model.layers=plies"
_RUNS = {
    "The default DCB": structce("dcb"),
    "A DCB of 16 shells, 3 mm": structce("dcb", *_STACK, "mesh.size=3"),
}


def releases(repeats: int, release: Path) -> Table:
    """`structce solve` with all its output. A cell gives the other release's figure, then ours."""
    table = [["Run", "Dofs", "Peak, N", "CPU, s", "Ratio", "Memory, MB"]]
    for name, command in _RUNS.items():
        old, new = beside_release(repeats, release, command)
        table.append(
            [
                name,
                f"{new.result['dofs']:,}",
                f"{old.result['peak_load']:.2f} → {new.result['peak_load']:.2f}",
                f"{old.cpu:.2f} → {new.cpu:.2f}",
                f"{new.cpu / old.cpu:.2f}",
                f"{old.megabytes:.0f} → {new.megabytes:.0f}",
            ]
        )
    return table
