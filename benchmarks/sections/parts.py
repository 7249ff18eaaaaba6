"""Sections with no pre-crack: a free edge, and a lap joint."""

import numpy as np

import dolfinx_structce as ce

from ..parts import solved
from ..paths import CASES
from ..t300 import T300
from .growth import Growth, Path
from .peel import resin
from .solid import Section, graded

EDGE_DEPTH = 0.25  # mm of delamination, by which growth has started


def edge_solid(tauII: float, size: float) -> float:
    """The strain at which the edge of a long [±30/90]s strip delaminates, from a quarter of it."""
    laminate = ce.Laminate.from_layup("[60/-60//0]", T300, 0.125, resin(tauII))  # x is across it
    section = Section(
        laminate, graded([0, 5], [(0, 2)], size), size / 2, np.isfinite, stretched=True
    )
    held = np.full((len(section.x), 3), np.nan)
    held[section.x == 5, :2] = held[section.z == section.z.max(), 2] = 0
    return Growth(section, resin(tauII), held).until(EDGE_DEPTH, size / 4).factor_by(EDGE_DEPTH)


def edge_shells(tauII: float, length: float = 24.0) -> float:
    """The same of a whole strip between clamps, with the strain of its middle third."""
    stations = {"near": length / 3, "far": 2 * length / 3}
    model = ce.Model(
        ce.rectangle(length, 10, 1.0),
        ce.Laminate.from_layup("[30/-30//90/90//-30/30]", T300, 0.125, resin(tauII)),
        supports=[
            ce.Support(region="left", type="clamped"),
            ce.Support(region="right", type="clamped", u=length),
        ],
        probes=[
            ce.Probe(name=k, point=(x, 5), layer="all", quantity="u") for k, x in stations.items()
        ],
    )
    edges = 4 * length
    loading = ce.Loading(factor=0.02, steps=20, control="arc-length", until_area=EDGE_DEPTH * edges)
    curve = ce.Problem(model).solve(loading)
    gauge = (curve["far"][1] - curve["near"][1]) / (length / 3) / curve["factor"][1]
    return float(gauge * Path.of(curve, edges).factor_by(EDGE_DEPTH))


def lap_solid(size: float) -> Path:
    """The example `single_lap`."""
    laminate = ce.load_case(CASES / "single_lap.toml").build_laminate()
    x = graded([0, 75, 100, 175], [(75, 100)], size)
    section = Section(laminate, x, size / 2, np.isfinite, lambda ply, x: (x < 100, x > 75)[ply])
    held = np.tile([np.nan, 0, np.nan], (len(section.x), 1))
    held[section.x == 0], held[section.x == 175] = 0, (1, 0, 0)
    return Growth(section, laminate.interfaces[1], held).until(4, 0.3)


def lap_shells() -> Path:
    return Path.of(solved("single_lap")[1].curve, 5)
