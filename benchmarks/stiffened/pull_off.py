"""The example `t_pull_off`, against half of its cross-section as solids."""

import numpy as np

import dolfinx_structce as ce

from ..parts import solved
from ..paths import CASES
from ..sections.growth import Growth
from ..sections.solid import Section, graded
from ..verification.markdown import table
from ..verification.measures import error

_HALF_SPAN, _FLANGE, _HEIGHT, _WEB, _DEPTH = 40.0, 15.0, 25.0, 2.0, 4.0
_SKIN_PLIES, _FLANGE_PLIES = 16, 8


def solid(size: float) -> tuple[float, float]:
    """The coupon's stiffness and peak load. The web is a block of smeared plies on the flange."""
    laminate = ce.load_case(CASES / "t_pull_off.toml").build_laminate()
    # The section's x is across the stringer.
    plies = [
        ply.model_copy(update={"angle": 90 - ply.angle})
        for ply in laminate.plies[: _SKIN_PLIES + _FLANGE_PLIES]
    ]
    m, middle = plies[0].material, sum(ply.thickness for ply in plies[:_SKIN_PLIES]) / 2
    mean, shear = (m.E11 + m.E22) / 2, 2 / (1 / m.G13 + 1 / m.G23)
    smeared = ce.Orthotropic(
        E11=m.E33, E22=mean, E33=mean, nu12=0.05, nu23=0.04, G12=shear, G23=m.G12
    )
    free = middle + _HEIGHT - sum(ply.thickness for ply in plies)
    web = plies[0].model_copy(update={"material": smeared, "thickness": free, "angle": 0.0})
    reach = [_HALF_SPAN] * _SKIN_PLIES + [_FLANGE] * _FLANGE_PLIES + [_WEB / 2]
    section = Section(
        ce.Laminate(plies=(*plies, web), interfaces=laminate.interfaces),
        graded([0, _WEB / 2, _FLANGE, _HALF_SPAN], [(_FLANGE - 4, _FLANGE)], size),
        size / 2,
        np.isfinite,
        lambda ply, x: x < reach[ply],
    )
    held = np.tile([np.nan, 0, np.nan], (len(section.x), 1))
    held[section.x == 0, 0] = held[section.x == _HALF_SPAN, 2] = 0
    held[section.z == np.nanmax(section.z), 2] = 1
    path = Growth(section, laminate.interfaces[_SKIN_PLIES], held).until(1.5, size / 2)
    return 2 * _DEPTH * path.load[0] / path.factor[0], 2 * _DEPTH * path.peak


def shells(size: float, *overrides: str) -> tuple[float, float]:
    """The same of the example, with elements of this size on the bond, until just past its peak."""
    past_peak = "loading.control=arc-length", "loading.steps=6", "loading.until_area=6"
    curve = solved("t_pull_off", f"mesh.regions.bond.size={size}", *past_peak, *overrides)[1].curve
    return curve["load"][1] / curve["displacement"][1], curve.peak_load


def study() -> tuple[str, bool]:
    """The table, and whether all are within 10 % of the finest solids."""
    found = {("Solids", size): solid(size) for size in (0.2, 0.1)}
    reference = found["Solids", 0.1]
    found |= {("Shells", size): shells(size) for size in (2.0, 1.0, 0.5)}
    found |= {
        ("Shells, three sublayers", size): shells(size, "model.sublayers=3") for size in (2, 1)
    }
    rows, worst = [], 0.0
    for (name, size), figures in found.items():
        errors = list(map(error, figures, reference))
        cells = (f"{value:.1f}, {off:+.1f} %" for value, off in zip(figures, errors, strict=True))
        rows.append([name, f"{size:g}", *cells])
        worst = max(worst, *np.abs(errors))
    return table(["Model", "Size, mm", "Stiffness, N/mm", "Peak load, N"], rows), worst <= 10
