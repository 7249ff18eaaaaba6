"""Element sizes, and the number of cells that they lead to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import InputError
from ..limits import MAX_CELLS
from .outlines import Outline, Oval

GROWTH = 0.3  # of the element size with distance, unless a transition is given
EDGES_AROUND = 16  # the fewest on a circle: the polygon then has 97.4 % of its area
EQUILATERAL = math.sqrt(3) / 4
_SQUARES_IN_A_PLATE, _SQUARES_IN_A_COUPON = 200, 140
_FEWEST_ACROSS = 6  # elements across a long plate, whose buckles are about as long as it is wide
_ALONG_A_BEAM = 34  # elements: as many as along the longest plate that has six across anyway


@dataclass(frozen=True)
class Zone:
    """Elements of size `fine` on an outline, growing linearly to `coarse` over `transition`."""

    outline: Outline
    fine: float
    coarse: float
    transition: float

    def formula(self) -> str:
        slope = (self.coarse - self.fine) / self.transition
        return f"{self.fine} + {slope} * {self.outline.formula()}"

    def cells(self, plate_area: float) -> float:
        """The integral of 1 / (cell area) over the outline and the band around it."""
        area, perimeter = self.outline.measures()
        reach = self.transition / (self.coarse - self.fine)
        ratio = self.coarse / self.fine
        sides = perimeter * self.transition / (self.fine * self.coarse)
        corners = 2 * math.pi * reach**2 * (math.log(ratio) + 1 / ratio - 1)
        return min(area / self.fine**2 + sides + corners, plate_area / self.fine**2) / EQUILATERAL


def zones(
    outlines: Iterable[tuple[Outline, float | None, float | None]], size: float
) -> list[Zone]:
    """Where the mesh is finer than `size`, from outlines with their own size and transition."""
    found = []
    for outline, fine, transition in outlines:
        if fine is None and isinstance(outline, Oval):
            fine = 2 * math.pi * min(outline.a, outline.b) / EDGES_AROUND
        if fine is not None and fine < size:
            found.append(Zone(outline, fine, size, transition or (size - fine) / GROWTH))
    return found


def plate_size(length: float, width: float) -> float:
    """The size that suits the bending and the first buckles of a rectangle."""
    short, long = sorted((length, width))
    across = max(short / _FEWEST_ACROSS, long / _SQUARES_IN_A_PLATE)
    return min(math.sqrt(length * width / _SQUARES_IN_A_PLATE), across)


def strip_size(length: float, width: float) -> float:
    """The same where nothing holds its long sides, so that a long one bends as a beam."""
    short, long = sorted((length, width))
    return max(plate_size(length, width), min(long / _ALONG_A_BEAM, short))


def coupon_size(length: float, width: float, layers: int = 2) -> float:
    """The same for a specimen, whose deflection is nearly the elements' own cubic.

    A stack gets fewer cells, as each costs so much more.
    """
    return math.sqrt(length * width / _SQUARES_IN_A_COUPON * max(1, layers / 2) ** 0.5)


def check_cell_count(cells: float, lead: str = "The mesh would have about") -> None:
    """Refuse a mesh above the limit."""
    if cells > MAX_CELLS:
        raise InputError(
            f"{lead} {cells:.3g} cells, above the limit of {MAX_CELLS:,}. Raise mesh.size and the "
            "size of any refinement; plain numbers are in mm."
        )
