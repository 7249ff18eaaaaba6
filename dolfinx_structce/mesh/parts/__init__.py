"""Parts that need no mesh file: each is meshed from a few dimensions, with named regions."""

from typing import Annotated

from pydantic import Tag

from ...validation.choice import chosen_by
from .bend import Bend
from .developed import Meshing
from .panels import Cylinder, Panel
from .round_plate import RoundPlate
from .stringers import Stringer

Part = Annotated[
    Annotated[RoundPlate, Tag("round_plate")]
    | Annotated[Cylinder, Tag("cylinder")]
    | Annotated[Bend, Tag("bend")]
    | Annotated[Panel, Tag("panel")],
    chosen_by("type", "round_plate", "cylinder", "bend", "panel"),
]

__all__ = ["Bend", "Cylinder", "Meshing", "Panel", "Part", "RoundPlate", "Stringer"]
