"""The units of the curve's displacement and load, which follow from what drives the model."""

from ..model.conditions import MOTIONS, Load, Probe, Support
from ..model.lead import lead_of
from ..model.model import Model
from ..model.schedule import Schedule

_TRANSLATION, _ROTATION = ("mm", "N"), ("rad", "N mm")
_OF_MOTION = {key: _TRANSLATION if k < 3 else _ROTATION for key, (k, _) in MOTIONS.items()}
_OF_LOAD = {
    "force": _TRANSLATION,
    "moment": _ROTATION,
    "line_force": ("mm²", "N/mm"),
    "line_moment": ("rad mm", "N mm/mm"),
    "pressure": ("mm³", "MPa"),
    "crack_pressure": ("mm³", "MPa"),
}


def curve_units(model: Model, stage: int = -1) -> tuple[str, str]:
    """Those of a stage's lead. They are empty if it has none."""
    lead = lead_of(Schedule.of_each_stage(model)[stage])
    if lead is None:
        return "", ""
    if isinstance(lead.item, Support):
        return next(units for key, units in _OF_MOTION.items() if getattr(lead.item, key))
    return _OF_LOAD[lead.item.kind] if isinstance(lead.item, Load) else _TRANSLATION


def named_units(model: Model, stage: int = -1) -> dict[str, str]:
    """The entry `units` of a summary."""
    return dict(zip(("displacement", "load"), curve_units(model, stage), strict=True))


def probe_unit(probe: Probe) -> str:
    """That of its column."""
    return _OF_MOTION[probe.quantity][0]
