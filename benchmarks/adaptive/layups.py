"""A DCB with no mesh given, whose front does not run along its arms' fibres."""

from collections.abc import Iterator

import dolfinx_structce as ce
from benchmarks.paths import CASES
from dolfinx_structce.case import Case

from .coupons import errors, solve

_OPENINGS = {
    "[(0/90)_6//(90/0)_6]": 4.0,
    "[(45/0/-45/90)_3//(90/-45/0/45)_3]": 4.5,
    "[(45/-45)_6//(45/-45)_6]": 7.5,
    "[(60/-60)_6//(60/-60)_6]": 9.0,
    "[90_12//90_12]": 9.0,
}
_CONVERGED = {
    "size": 3.0,
    "structured": False,
    "refine": [{"shape": "strip", "x": [28, 50], "size": 0.8}],
}


def layups() -> Iterator[list[str]]:
    """The header, and a row for each lay-up."""
    yield ["Lay-up", "Errors"]
    for layup, opening in _OPENINGS.items():
        changes = f"laminate.layup={layup}", f"loading.displacement={opening}", "loading.steps=20"
        table = ce.load_case(CASES / "dcb.toml", [*changes, "specimen.width=15"]).understood()
        curves = (solve(Case.from_table(table | {"mesh": mesh}))[0] for mesh in ({}, _CONVERGED))
        peak, growth = errors(*curves)
        yield [f"`{layup}`", f"{peak:+.1f} / {growth:.1f}"]
