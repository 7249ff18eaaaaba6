"""The pictures of an assessment: G along the fronts, and G / Gc on the part."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Array
from ...discretise.fronts import find_fronts
from ...discretise.layout import Layout
from ...mesh.folds import find_folds
from ...mesh.planform import Region
from ...model.schedule import Schedule
from .drawing import png, short_title
from .part_view import View, draw_triad

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MODES = {"GI": "#1f5fa8", "GII": "#e08a00", "GIII": "#2a9d5c"}
_MOST_PANELS, _SHADES, _DPI = 4, 24, 100
_WIDTH, _BOX, _BELOW, _ABOVE = 1000, (940, 620), 100, 70  # pixels
_CRACK = (0.6, 0.85, 0.75)


def front_figures(layout: Layout, table: dict[str, Array], factor: float) -> dict[str, bytes]:
    """The files by name, from the columns of front.csv. There are none without a front."""
    if not len(table["front"]):
        return {}
    title = short_title(layout.model.title)
    state = f"factor {factor:.5g}{Schedule.of_each_stage(layout.model)[-1].label}"
    heading = f"{title}\nEnergy release rate at {state}"
    return {
        "front.png": png(lambda: _along(table, heading)),
        "margin.png": png(lambda: _on_part(layout, table, title, state)),
    }


def _along(table: dict[str, Array], heading: str) -> "Figure":
    """A panel for each of the most loaded fronts."""
    from matplotlib.figure import Figure

    order = table["front"][np.argsort(-table["G_over_Gc"], kind="stable")]
    numbers = list(dict.fromkeys(order.tolist()))
    shown = sorted(numbers[:_MOST_PANELS])
    if len(shown) < len(numbers):
        heading += f": the {len(shown)} most loaded of {len(numbers)} fronts"
    height = 1.2 + 3.0 * len(shown)
    figure = Figure(figsize=(8.0, height), dpi=_DPI)
    figure.text(0.5, 1 - 0.1 / height, heading.strip(), ha="center", va="top")
    for panel, number in enumerate(reversed(shown)):
        own = {name: column[table["front"] == number] for name, column in table.items()}
        bottom, tall = 0.6 + 3.0 * panel, 2.7 if len(shown) == 1 else 2.4  # inches
        axes = figure.add_axes((0.12, bottom / height, 0.75, tall / height))
        along = own["distance"]
        axes.plot(along, sum(own[mode] for mode in _MODES), "k.-", lw=2.2, label="G")
        for mode, colour in _MODES.items():
            axes.plot(along, own[mode], ".-", color=colour, lw=1, ms=3, label=mode)
        axes.plot(along, own["Gc"], "_--", color="#c1121f", label="Gc")
        axes.set(xlim=(0, own["length"].sum()), ylim=(0, None), ylabel="G (N/mm)")
        axes.set(xlabel=f"Distance along the front (mm); the first point is at {_place(own, 0)}")
        averaged = f"averaged over {own['averaged_over'][0]:.3g} mm"
        axes.set_title(f"Front {number}, interface {own['interface'][0]}, {averaged}", size=10)
        axes.grid(color="0.9")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def _on_part(layout: Layout, table: dict[str, Array], title: str, state: str) -> "Figure":
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from matplotlib.figure import Figure

    planform, ratio = layout.planform, table["G_over_Gc"]
    view = View(planform, layout.surface.frames[:, 2], find_folds(planform), _BOX, margin=10)
    size = np.array([_WIDTH, _BELOW + view.size[1] + _ABOVE])
    figure = Figure(figsize=tuple(size / _DPI), dpi=_DPI)
    box = np.array([(_WIDTH - view.size[0]) // 2, _BELOW, *view.size])
    axes = figure.add_axes(tuple(box / np.tile(size, 2)))
    cracked = [planform.region(crack.region).entities for crack in layout.model.cracks]
    view.draw(axes, [(Region(2, np.unique(np.concatenate(cracked))), _CRACK)], mesh=True)

    edges = np.vstack([front.nodes for front in find_fronts(layout)])
    colours, top, worst = colormaps["plasma_r"], ratio.max() or 1.0, int(ratio.argmax())
    shades = np.rint(ratio / top * _SHADES)
    for shade in np.unique(shades):  # the most loaded go on top, where fronts overlap
        view.mark(axes, Region(1, edges[shades == shade]), colours(shade / _SHADES), 5)
    view.mark(axes, Region(0, edges[worst]), "#c1121f", 2)
    heading = (
        f"{title}\nG / Gc at {state} is at most {ratio[worst]:.3g}, between the red "
        f"dots: at {_place(table, worst)} on interface {table['interface'][worst]}"
    )
    figure.text(0.5, 1 - 12 / size[1], heading.strip(), ha="center", va="top")
    bar = figure.add_axes(tuple(np.array([300, 60, 400, 12]) / np.tile(size, 2)))
    label = "G / Gc; a crack grows at 1. Pre-cracks are green"
    scale = ScalarMappable(Normalize(0, top), colours)
    figure.colorbar(scale, bar, orientation="horizontal", label=label)
    draw_triad(figure, view.camera, np.array([60, 45]), size)
    return figure


def _place(table: dict[str, Array], row: int) -> str:
    return "(" + ", ".join(f"{round(table[axis][row], 6) + 0.0:.4g}" for axis in "xyz") + ")"
