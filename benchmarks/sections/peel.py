"""A strip of 24 plies, clamped at one end, whose upper arm is lifted at the other."""

from dataclasses import dataclass

import numpy as np

import dolfinx_structce as ce

from ..t300 import RESIN, T300
from ..verification.measures import error
from .growth import Growth, Path
from .solid import Section, graded


def resin(tauII: float) -> ce.Bilinear:
    return RESIN.model_copy(update={"tauII": tauII})


@dataclass(frozen=True)
class Peel:
    """Lengths are in mm. The solid's elements are `size` long, and the shells' five times that."""

    lifted_plies: int
    crack: float
    growth: float
    size: float
    tauII: float = 60.0

    @property
    def laminate(self) -> ce.Laminate:
        layup = f"[0_{24 - self.lifted_plies}//0_{self.lifted_plies}]"
        return ce.Laminate.from_layup(layup, T300, 0.125, resin(self.tauII))

    def solid(self, refinement: float = 1.0) -> Path:
        crack, size = self.crack, self.size / refinement
        x = graded([0, crack, 2 * crack], [(crack, crack + 2.5 * self.growth)], size)
        section = Section(self.laminate, x, size / 2, lambda x: x > crack)
        held = np.tile([np.nan, 0, np.nan], (len(section.x), 1))
        held[section.x == 2 * crack] = 0
        held[(section.x == 0) & (section.sublaminate == 2), 2] = 1
        return Growth(section, resin(self.tauII), held).until(self.growth, self.size)

    def errors(self, path: Path, solid: Path) -> tuple[float, float]:
        """Of the peak, and of the load at the end of the growth, in per cent."""
        ends = (each.load_at(self.growth) for each in (path, solid))
        return error(path.peak, solid.peak), error(*ends)

    def shells(self, sublayers: int = 1) -> Path:
        width, regions = 5 * self.size, {"crack": ce.Strip(x=(0, self.crack))}
        model = ce.Model(
            ce.rectangle(2 * self.crack, width, width, structured=True, regions=regions),
            self.laminate,
            cracks=[ce.Crack(region="crack")],
            supports=[
                ce.Support(region="right", type="clamped"),
                ce.Support(region="left", layer="top", w=1),
            ],
        )
        area = (self.crack + self.growth) * width
        loading = ce.Loading(factor=10, steps=50, control="arc-length", until_area=area)
        return Path.of(
            ce.Problem(model, ce.ModelOptions(sublayers=sublayers)).solve(loading), width
        )
