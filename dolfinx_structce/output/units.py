"""The units of the curve's displacement and load, which follow from what drives the model."""

from ..model.conditions import MOTIONS, Probe
from ..model.model import Model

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


def curve_units(model: Model) -> tuple[str, str]:
    """Those of the lever, else of the first scaled support, else of the first scaled load.

    They are empty if the load factor scales only the environment.
    """
    if model.lever:
        return _TRANSLATION
    for items, table in ((model.supports, _OF_MOTION), (model.loads, _OF_LOAD)):
        for item in items:
            for key, units in table.items():
                value = getattr(item, key)
                if not item.constant and (any(value) if isinstance(value, tuple) else value):
                    return units
    return "", ""


def named_units(model: Model) -> dict[str, str]:
    """The entry `units` of a summary."""
    return dict(zip(("displacement", "load"), curve_units(model), strict=True))


def probe_unit(probe: Probe) -> str:
    """That of its column."""
    return _OF_MOTION[probe.quantity][0]
