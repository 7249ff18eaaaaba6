"""From a model to its layout."""

from ..model.model import Model
from ..model.options import ModelOptions
from .layout import Layout
from .pins import seat_pins


def lay_out(model: Model, options: ModelOptions) -> Layout:
    """With the planes of a flat part's shells where its pins need them."""
    layout = Layout(model, options)
    if layout.surface.in_plane:
        seat_pins(layout)
    return layout
