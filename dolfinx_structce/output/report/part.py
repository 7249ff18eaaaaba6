"""The mesh with its pre-cracks, supports and loads."""

import numpy as np

from ...arrays import Array
from ...discretise.layout import Layout
from ...mesh.folds import Folds, find_folds
from ..pictures.part_figure import CONDITION_COLOURS, CRACK, labelled_conditions
from ..pictures.part_view import HIDDEN, INK, View
from .markup import Content, hex_colour, lines, pixels, svg, swatch, table, tag, triad

_BOX, _MARGIN, _LEFT = (720, 360), 10, 80  # pixels
_NO_FOLDS = Folds(np.empty((0, 2), int), np.empty((0, 2), int), 1)


def part(layout: Layout) -> Content:
    """As `structce check` shows it."""
    model, planform = layout.model, layout.planform
    folds = _NO_FOLDS if planform.in_plane else find_folds(planform)
    view = View(planform, layout.surface.frames[:, 2], folds, _BOX, _MARGIN)
    cracks = [(planform.region(crack.region), CRACK) for crack in model.cracks]
    height = max(view.size[1], 80)

    def placed(points: Array) -> Array:
        return points * (1, -1) + (_LEFT + 0.5, view.size[1] - 0.5)

    drawn = [
        pixels((255 * view.image(cracks, mesh=True)).astype(np.uint8), x=_LEFT),
        lines(placed(view.outline()), hex_colour(INK), 0.8),
        *triad(view.camera, 38, height - 30),
    ]
    key: list[list[Content]] = [[(swatch(hex_colour(CRACK)), "pre-crack")]] if cracks else []
    conditions = list(labelled_conditions(model))
    for index, (label, name) in enumerate(conditions):
        region, colour = planform.region(name), CONDITION_COLOURS[index % len(CONDITION_COLOURS)]
        # Conditions on one region are nested, with the first the widest.
        later = sum(other == name for _, other in conditions[index + 1 :])
        width = 3 * (1 + min(later, 3)) + 6 * (region.dim == 0)
        seen, hidden = map(placed, view.traces(region))
        drawn += [lines(hidden, colour, width, opacity=HIDDEN), lines(seen, colour, width)]
        key.append([(swatch(colour), label)])
    extent = " × ".join(f"{span:.5g}" for span in np.ptp(planform.points, axis=0))
    return (
        svg(_LEFT + view.size[0], height, "The part", drawn),
        table((), key),
        tag("p", f"It spans {extent} mm, in {len(planform.triangles):,} triangles."),
        [tag("p", f"Mesh: {note}") for note in planform.notes],
    )
