"""From a model to its layout."""

from ..model.model import Model
from ..model.options import ModelOptions
from .layout import Layout
from .pins import seat_pins
from .resolved import Resolved


def lay_out(model: Model, options: ModelOptions, stored: Resolved | None = None) -> Layout:
    """With the planes of a flat part's shells where its pins need them."""
    layout = Layout(model, options, stored)
    if layout.surface.in_plane:
        seat_pins(layout, may_move=layout.rules.seated_pins and stored is None)
    return layout
