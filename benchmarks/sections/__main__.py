"""Write the tables of docs/verification/sections.md: python -m benchmarks.sections."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import dolfinx_structce as ce

from ..paths import DOCS
from ..verification.markdown import fill, table
from ..verification.measures import error
from . import parts
from .peel import Peel

PEELS = (Peel(1, 8, 2, 0.08), Peel(4, 12, 3, 0.15), Peel(16, 30, 4, 0.25), Peel(20, 30, 4, 0.25))
STRENGTHS = (30, 60, 120)


def unequal_arms() -> Iterator[list[str]]:
    for peel in (replace(peel, tauII=tauII) for peel, tauII in product(PEELS, STRENGTHS)):
        coarse, solid = peel.solid(), peel.solid(2)
        paths = solid, peel.shells(), peel.shells(3)
        yield [
            f"{peel.lifted_plies} / {24 - peel.lifted_plies}",
            f"{peel.tauII:g}",
            f"{solid.peak:.4g}",
            *("{:+.1f} / {:+.1f}".format(*peel.errors(p, solid)) for p in (coarse, *paths[1:])),
            " / ".join(f"{path.shear_share:.2f}" for path in paths),
        ]


def without_a_crack() -> Iterator[list[str]]:
    def row(name: str, coarse: float, solid: float, shells: float) -> list[str]:
        errors = (f"{error(value, solid):+.1f}" for value in (coarse, shells))
        return [name, f"{solid:.4g}", *errors]

    for tauII in STRENGTHS:
        solids = (parts.edge_solid(tauII, size) for size in (0.06, 0.03))
        strains = (100 * strain for strain in (*solids, parts.edge_shells(tauII)))
        yield row(f"Free edge, τII = {tauII} MPa: strain at onset, %", *strains)
    paths = parts.lap_solid(0.4), parts.lap_solid(0.2), parts.lap_shells()
    yield row("`single_lap`: peak, N/mm", *(path.peak for path in paths))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ce.ModelWarning)
    common = "Coarser solid, %", "Default, %"
    arms = "Plies lifted / left", "τII, MPa", "Solid's peak, N/mm", *common, "3 sublayers, %"
    tables = {
        "arms": table((*arms, "Share in shear"), unequal_arms()),
        "edges": table(("Figure", "Solid", *common), without_a_crack()),
    }
    print(*tables.values(), sep="\n\n")
    fill(DOCS / "verification" / "sections.md", tables)
