"""The four test coupons, as recipes for the general model.

The pre-crack runs from x = 0 to `crack_length`. Supports act on w along lines across the width
and leave rotations free. The load factor is the specimen's displacement in mm, and the condition
that carries it at unit value is listed first.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Tag, model_validator

from ..errors import InputError
from ..mesh import Line, Strip, rectangle
from ..mesh.shapes import Shape
from ..mesh.size import coupon_size
from ..validation.choice import chosen_by
from ..validation.description import Description
from ..validation.messages import BadKey
from ..validation.quantities import Count, PositiveLength
from .conditions import Crack, LeverPoint, Support
from .laminate import Laminate
from .model import Model

if TYPE_CHECKING:
    from mpi4py import MPI

# A crack tip within this share of the length from mid-span is put on it, to avoid slivers.
_SNAP = 5e-4


class BaseSpecimen(Description):
    """A rectangular coupon with the regions "crack", "left" (x = 0) and "right".

    Attributes:
        length: The distance between the supports, or the whole length of a DCB.
        interface: The cracked // mark, from 1 at the bottom. Needed only if there are several.
    """

    length: PositiveLength
    width: PositiveLength
    crack_length: PositiveLength
    interface: Count | None = None

    @model_validator(mode="after")
    def _crack_ends_within(self) -> Self:
        if self.crack_length >= self.length:
            raise BadKey("crack_length", f"it must be less than the length, {self.length:g} mm")
        return self

    def model(
        self,
        laminate: Laminate,
        size: float | str | None = None,
        structured: bool = True,
        comm: MPI.Comm | None = None,
        *,
        regions: Mapping[str, Shape] | None = None,
        holes: Sequence[Shape] = (),
        refine: Sequence[Shape] = (),
    ) -> Model:
        """Mesh the coupon with elements of `size`, and hold and load it.

        With no size, the mesh suits only the bending, and the model adapts it.
        `regions` (for plies that cover only a part), `holes` and `refine` are as in `rectangle`.
        """
        interface = self.cracked_interface(laminate)
        own = {"crack": Strip(x=(0, self._tip())), **self._load_lines()}
        for name in own.keys() & (regions or {}).keys():
            raise InputError(f"mesh.regions.{name}: the specimen has such a region; rename yours")
        shapes = own | dict(regions or {})
        adapt = size is None
        if size is None:
            size = coupon_size(self.length, self.width)
        planform = rectangle(self.length, self.width, size, structured, shapes, holes, refine, comm)
        if moved := abs(self._tip() - self.crack_length):
            note = f"Moved the crack tip by {moved:.2g} mm onto mid-span, to avoid slivers."
            planform = replace(planform, notes=(*planform.notes, note))
        in_plane = (
            Support(region="right_front", layer="bottom", u=0, v=0),
            Support(region="right_back", layer="bottom", u=0),
        )
        return Model(
            planform=planform,
            laminate=laminate,
            cracks=(Crack(region="crack", interface=interface),),
            supports=(*self._supports(interface), *in_plane),
            lever=self._lever(),
            adapt=adapt,
        )

    def cracked_interface(self, laminate: Laminate) -> int:
        """The number of the laminate's // mark that holds the pre-crack."""
        marks = len(laminate.interfaces)
        if marks == 0:
            raise InputError(
                "laminate.layup: a specimen needs a // mark for its crack, as in [0_12//0_12]"
            )
        if (self.interface is None and marks > 1) or (self.interface or 1) > marks:
            raise InputError(
                f"specimen.interface: the lay-up has {marks} // mark(s); give the number of the "
                "cracked one, from 1 at the bottom"
            )
        return self.interface or 1

    def _tip(self) -> float:
        return self.crack_length

    def _load_lines(self) -> dict[str, Shape]:
        return {}

    def _lever(self) -> tuple[LeverPoint, ...]:
        return ()

    @abstractmethod
    def _supports(self, interface: int) -> tuple[Support, ...]:
        """The conditions on w."""


class DCB(BaseSpecimen):
    """Double cantilever beam. The displacement is the opening of the arms at x = 0."""

    type: Literal["dcb"] = "dcb"

    def _supports(self, interface: int) -> tuple[Support, ...]:
        return (
            Support(region="left", layer="top", w=1),
            Support(region="left", layer="bottom", w=0),
            # This only stops the rigid rotation about the hinges, so it carries no load.
            Support(region="right_front", layer="bottom", w=0.5),
        )


class _ThreePointBend(BaseSpecimen):
    """A coupon that rests on both ends, and is loaded on the line "middle" at mid-span."""

    def _tip(self) -> float:
        near = abs(self.crack_length / self.length - 0.5) < _SNAP
        return self.length / 2 if near else self.crack_length

    def _load_lines(self) -> dict[str, Shape]:
        return {"middle": Line(start=(self.length / 2, 0), end=(self.length / 2, self.width))}


class ENF(_ThreePointBend):
    """End-notched flexure. The displacement is the deflection at mid-span."""

    type: Literal["enf"] = "enf"

    def _supports(self, interface: int) -> tuple[Support, ...]:
        return Support(region="middle", layer="top", w=-1), *_rests(left="bottom")


class SLB(_ThreePointBend):
    """Single-leg bending: an ENF whose upper arm rests on the left support, the lower one free."""

    type: Literal["slb"] = "slb"

    def _supports(self, interface: int) -> tuple[Support, ...]:
        return Support(region="middle", layer="top", w=-1), *_rests(left=interface + 1)


class MMB(_ThreePointBend):
    """Mixed-mode bending through a rigid lever of length c = `lever`.

    The displacement is the travel of the lever's load point, (c w(0) - (c + L) w(L)) / L, with L
    the half span and w the top's mean deflection across the width.
    """

    type: Literal["mmb"] = "mmb"
    lever: PositiveLength

    def _supports(self, interface: int) -> tuple[Support, ...]:
        return _rests(left="bottom")

    def _lever(self) -> tuple[LeverPoint, ...]:
        c, L = self.lever, self.length / 2
        return (
            LeverPoint(region="left", layer="top", weight=c / L),
            LeverPoint(region="middle", layer="top", weight=-(c + L) / L),
        )


def _rests(left: Literal["bottom"] | int) -> tuple[Support, ...]:
    return Support(region="left", layer=left, w=0), Support(region="right", layer="bottom", w=0)


Specimen = Annotated[
    Annotated[DCB, Tag("dcb")]
    | Annotated[ENF, Tag("enf")]
    | Annotated[MMB, Tag("mmb")]
    | Annotated[SLB, Tag("slb")],
    chosen_by("type", "dcb", "enf", "mmb", "slb"),
]
"""A case's [specimen] table."""
