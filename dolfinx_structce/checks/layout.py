"""What can be doubted of a layout before anything is solved."""

from ..discretise.coarse_mesh import lengths_at_start, warn_of_worst
from ..discretise.cores import warn_of_cores
from ..discretise.layout import Layout
from ..findings import Code, Finding
from ..model.model import Model
from ..model.schedule import Schedule
from .bends import warn_of_coarse_bends
from .settling import warn_if_settling_is_doubtful
from .webs import warn_of_coarse_webs


def check_layout(layout: Layout) -> None:
    """Judge its stages, webs, ply drops, bends and cores."""
    model, surface = layout.model, layout.surface
    _warn_of_idle_stages(model)
    if not surface.in_plane:
        warn_of_coarse_webs(surface)
    warn_if_settling_is_doubtful(model, surface, layout.stack)
    if not surface.in_plane:
        warn_of_coarse_bends(surface, layout.stack, layout.bonds)
    warn_of_cores(model.laminate, resolved=layout.resolves_cores)


def warn_if_coarse(layout: Layout) -> bool:
    """Judge the cells where growth starts: at the pre-cracks' fronts, or else the finest."""
    return warn_of_worst(layout, lengths_at_start(layout))


def _warn_of_idle_stages(model: Model) -> None:
    """A condition that lists no stages starts in the first, which is easily overlooked."""
    for schedule in Schedule.of_each_stage(model)[1:]:
        if not (schedule.releases_any or any(map(schedule.starts, schedule.conditions))):
            Finding(
                Code.KEY_WITHOUT_EFFECT,
                f"{schedule.key}: nothing starts or is released{schedule.label}, so its load "
                "factor scales nothing, and every condition keeps its value.",
                schedule.key,
                "To load the part further, add a condition whose `stages` begin with this one",
            ).warn()
