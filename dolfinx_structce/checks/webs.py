"""Warn of a web whose cells are too long to bend in its plane."""

import numpy as np

from ..discretise.surface import Surface
from ..findings import Code, Finding
from ..mesh.cells import place
from ..mesh.planform import edge_keys
from ..mesh.smoothing import SIDES

_ADVISED, _TOO_LONG = 0.5, 1.1  # of its height. At 0.75 a stringer is 3 % too stiff, and 18 at 1.5


def warn_of_coarse_webs(surface: Surface) -> None:
    """No edge bulges across a fold, so a web needs short cells along the line where it stands."""
    ends = surface.triangles[:, SIDES].reshape(-1, 2)
    _, edge, count = np.unique(edge_keys(ends), return_inverse=True, return_counts=True)
    lengths = np.linalg.norm(np.diff(surface.points[ends], axis=1)[:, 0], axis=1)
    on_rim, patch = surface.smoothing.beyond.ravel() < 0, surface.patch.repeat(3)
    area, half_rim = (
        np.bincount(surface.patch, surface.area),
        np.bincount(patch, on_rim * lengths) / 2,
    )
    # The short side of the rectangle with a patch's area and perimeter.
    heights = (half_rim - np.sqrt((half_rim**2 - 4 * area).clip(0))) / 2
    folds = np.flatnonzero(on_rim & (count[edge] > 1))
    excess = lengths[folds] / heights[patch[folds]]
    if excess.max(initial=0.0) > _TOO_LONG:
        worst = folds[excess.argmax()]
        height = heights[patch[worst]]
        Finding(
            Code.COARSE_WEB,
            f"mesh: the wall at {place(surface.centre(worst // 3))} is {height:.3g} mm wide, and "
            f"its cells are {lengths[worst]:.3g} mm long on a fold. Bending in its plane is then "
            "too stiff, by 10 % or more;",
            place="mesh",
            cure=f"use cells of {_ADVISED * height:.2g} mm there",
        ).warn()
