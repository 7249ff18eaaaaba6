"""A model as it is understood: its conditions, its top and fibres, and each of its regions."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Array
from ...mesh.folds import find_folds
from ...model.model import Model
from .drawing import short_title
from .part_view import BOTTOM, INK, TOP, View, draw_triad

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DPI, _WIDTH, _LINE = 100, 1320, 19  # pixels, as are the next
_LARGE, _SMALL, _ARROW = (650, 480), (160, 105), 22
_COLUMNS, _MOST_REGIONS, _MOST_CONDITIONS = 8, 40, 16
CRACK, _REGION, _FIBRE, _NORMAL = (0.96, 0.62, 0.04), (0.76, 0.07, 0.12), "#1f5fa8", "#c1121f"
CONDITION_COLOURS = (
    "#1f5fa8",
    "#c1121f",
    "#2a9d3f",
    "#8e44ad",
    "#00a6b4",
    "#8c564b",
    "#e377c2",
    "#222222",
)


def part_figure(model: Model, frames: Array) -> "Figure":
    """`frames` (triangles, 3, 3) have the rows 0°, 90° and the normal."""
    from matplotlib.figure import Figure

    planform, folds = model.planform, find_folds(model.planform)
    large = View(planform, frames[:, 2], folds, _LARGE, margin=_ARROW + 4)
    small = View(planform, frames[:, 2], folds, _SMALL, margin=6)
    names, conditions = _region_names(model), list(labelled_conditions(model))
    top = 90
    middle = top + large.size[1] + _LINE * max(min(len(conditions), _MOST_CONDITIONS) + 2, 4) + 20
    row_height = small.size[1] + 2 * _LINE
    size = np.array([_WIDTH, middle + 35 + row_height * -(-len(names) // _COLUMNS)])
    figure = Figure(figsize=tuple(size / _DPI), dpi=_DPI)

    def write(x: float, y: float, text: str, points: int) -> None:
        figure.text(x / size[0], 1 - y / size[1], text, size=points, ha="center", va="top")

    def add_axes(x: float, y: float, view: View) -> "Axes":
        corner = np.array([int(x) - view.size[0] // 2, size[1] - y - view.size[1]])
        return figure.add_axes((*(corner / size), *(view.size / size)))

    write(_WIDTH / 2, 14, short_title(model.title), 13)
    write(_WIDTH / 4, top - 28, "Mesh, pre-cracks, supports and loads", 11)
    _draw_conditions(add_axes(_WIDTH / 4, top, large), large, model, conditions)
    write(3 * _WIDTH / 4, top - 28, "Top and fibres", 11)
    _draw_directions(add_axes(3 * _WIDTH / 4, top, large), large, frames, planform.in_plane)
    draw_triad(figure, large.camera, np.array([45, size[1] - 50]), size)

    left_out = len(planform.regions) - 2 - len(names)
    if names:
        write(_WIDTH / 2, middle, "Regions" + f" ({left_out} more not drawn)" * bool(left_out), 11)
    for index, name in enumerate(names):
        row, column = divmod(index, _COLUMNS)
        x, y = (column + 0.5) * _WIDTH / _COLUMNS, middle + 30 + row * row_height
        region, axes = planform.regions[name], add_axes(x, y + _LINE - 4, small)
        write(x, y, name if len(name) < 27 else f"{name[:12]}…{name[-13:]}", 8)
        small.draw(axes, [(region, _REGION)] if region.dim == 2 else [])
        small.mark(axes, region, _REGION, 0.7 if region.dim == 2 else 2)
    return figure


def _region_names(model: Model) -> list[str]:
    """Areas, curves and points. If they are too many, those in use are kept."""
    regions = model.planform.regions
    users: Any = (*model.laminate.plies, *model.cracks, *model.supports, *model.loads, *model.lever)
    used = {name for item in users if item.region for name in np.atleast_1d(item.region)}
    names = [name for name in regions if name not in ("all", "boundary")]
    kept = sorted(names, key=lambda name: name not in used)[:_MOST_REGIONS]
    return sorted(kept, key=lambda name: (-regions[name].dim, name))


def labelled_conditions(model: Model) -> Iterator[tuple[str, Any]]:
    """The label and the region's name of each support, load and lever point."""
    for key in ("supports", "loads", "lever"):
        for index, item in enumerate(getattr(model, key)):
            if item.region is not None:
                given = item.model_dump(exclude_defaults=True, exclude={"region", "name", "stages"})
                values = ", ".join(_shown(name, value) for name, value in given.items())
                where = " + ".join(np.atleast_1d(item.region))
                when = f" in {', '.join(item.stages)}" if item.stages else ""
                yield f"{key}.{index} on {where}{when}: {values}", item.region


def _shown(key: str, value: Any) -> str:
    if isinstance(value, tuple):
        return f"{key} = [{', '.join(f'{part:g}' for part in value)}]"
    if isinstance(value, float):
        return f"{key} = {value:g}"
    return value if key == "type" else key if value is True else f"{key} = {value}"


def _draw_conditions(
    axes: "Axes", view: View, model: Model, conditions: list[tuple[str, Any]]
) -> None:
    planform = model.planform
    view.draw(axes, [(planform.region(crack.region), CRACK) for crack in model.cracks], mesh=True)
    if model.cracks:
        axes.fill([], [], color=CRACK, label="pre-crack")
    for index, (label, name) in enumerate(conditions):
        region, colour = planform.region(name), CONDITION_COLOURS[index % len(CONDITION_COLOURS)]
        # Conditions on one region are nested, with the first the widest.
        later = sum(other == name for _, other in conditions[index + 1 :])
        view.mark(axes, region, colour, 2.5 * (1 + min(later, 3)))
        if index < _MOST_CONDITIONS:
            style = "o-s"[region.dim]
            fill = "none" if region.dim == 2 else colour
            text = textwrap.shorten(label, 85, placeholder=" …")
            axes.plot([], [], style, color=colour, mfc=fill, mew=2, lw=2.5, label=text)
    if len(conditions) > _MOST_CONDITIONS:
        axes.plot([], [], " ", label=f"and {len(conditions) - _MOST_CONDITIONS} more")
    if conditions or model.cracks:
        _legend(axes)


def _draw_directions(axes: "Axes", view: View, frames: Array, from_above: bool) -> None:
    view.draw(axes, [])
    spacing = int(1.6 * _ARROW)
    grid = [np.arange(n // 2 % spacing, n, spacing) for n in view.size]
    x, y = np.reshape(np.meshgrid(*grid), (2, -1))
    x, y = (along[view.triangle[y, x] >= 0] for along in (x, y))
    cells = view.triangle[y, x]
    fibre, _, normal = (_ARROW * frames[cells] @ view.camera.T[:, :2]).transpose(1, 2, 0)
    arrows: dict[str, Any] = {"units": "xy", "angles": "xy", "scale_units": "xy", "scale": 1}
    axes.quiver(x, y, *fibre, color=_FIBRE, width=1.5, **arrows)
    axes.plot([], [], color=_FIBRE, label="0° direction")
    if not from_above:
        up = view.facing[cells]
        axes.quiver(x[up], y[up], *normal[:, up], color=_NORMAL, width=1.1, **arrows)
        axes.plot([], [], color=_NORMAL, label="normal, out of the top")
    axes.fill([], [], fc=TOP, ec=INK, label="top" + ", with its normal towards you" * from_above)
    if not view.facing.all():
        axes.fill([], [], fc=BOTTOM, ec=INK, label="bottom")
    _legend(axes)


def _legend(axes: "Axes") -> None:
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False, fontsize=9)
