"""A stack of plies, and the interfaces in it that can delaminate."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import fsum
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BeforeValidator,
    Field,
    InstanceOf,
    SerializeAsAny,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from ..errors import InputError
from ..limits import MAX_PLIES
from ..materials import CohesiveLaw
from ..materials.plies import Material
from ..validation.description import Description
from ..validation.messages import BadKey
from ..validation.plausibility import PLY_THICKNESS, Usual
from ..validation.quantities import Angle, Count, PositiveLength
from .conditions import Direction, RegionName
from .layup import layup_doubts, parse_layup

Law = SerializeAsAny[InstanceOf[CohesiveLaw]]


class Around(Description):
    """The direction that runs round an axis, as the hoop of a cylinder or a bend does."""

    around: Direction


def _direction(given: Any) -> Any:
    """Choose the form here, so that an error does not list the faults of both."""
    kind: Any = Around if isinstance(given, Around | Mapping) else Direction
    return TypeAdapter(kind).validate_python(given)


ZeroDirection = Annotated[Direction | Around, BeforeValidator(_direction)]


class Ply(Description):
    """A ply with fibres `angle` degrees from 0° towards 90°. It covers `region`, or everything."""

    material: Material
    thickness: PositiveLength
    angle: Angle = 0.0
    region: RegionName | None = None

    usual: ClassVar[Mapping[str, Usual]] = {"thickness": PLY_THICKNESS}


class Laminate(Description):
    """Plies from bottom to top.

    `interfaces` gives the law at each // mark, by the number of plies below it. `ply_interface` is
    the law between other plies when each is a layer; by default it is that of the first mark.

    Where plies end, the others `settle` onto those that are left, or with False keep their heights.
    None settles too, but warns if that joggles a lap joint or closes a gap.

    0° is `direction` (by default x) projected onto the surface, except in the regions that
    `directions` names.
    """

    plies: Annotated[tuple[Ply, ...], Field(min_length=1, max_length=MAX_PLIES)]
    interfaces: dict[Count, Law] = Field(default_factory=dict)
    ply_interface: Law | None = Field(default=None, validate_default=True)
    settle: bool | None = None
    direction: ZeroDirection | None = None
    directions: dict[str, ZeroDirection] = Field(default_factory=dict)

    @classmethod
    def from_layup(
        cls,
        layup: str | Sequence[float | str],
        material: Material,
        ply_thickness: float | str | Sequence[float | str],
        interface: CohesiveLaw | Sequence[CohesiveLaw] | None = None,
    ) -> Self:
        """A laminate of one material, from a lay-up such as "[0/±45//90]s".

        `ply_thickness` may be a list with one for each ply, and `interface` with one for each mark.
        """
        try:
            angles, marks = parse_layup(layup)
        except InputError as error:
            raise InputError(f"layup: {error}") from None
        for doubt in layup_doubts(layup):
            doubt.at("layup").warn()
        if marks and interface is None:
            raise InputError("interface: the lay-up has a // mark, which needs a cohesive law")
        thicknesses = one_each(ply_thickness, len(angles), "ply_thickness", "plies")
        laws = one_each(interface, len(marks), "interface", "// marks")
        flat = {t: Ply(material=material, thickness=t) for t in dict.fromkeys(thicknesses)}
        plies = tuple(
            flat[t].model_copy(update={"angle": angle})
            for t, angle in zip(thicknesses, angles, strict=True)
        )
        between = interface if isinstance(interface, CohesiveLaw) else next(iter(laws), None)
        interfaces = dict(zip(marks, laws, strict=True))
        return cls(plies=plies, interfaces=interfaces, ply_interface=between)

    @property
    def thickness(self) -> float:
        """The thickness of all plies together, in mm."""
        return fsum(ply.thickness for ply in self.plies)

    @property
    def sublaminates(self) -> tuple[tuple[Ply, ...], ...]:
        """The plies between the marks, from the bottom."""
        bounds = (0, *self.interfaces, len(self.plies))
        return tuple(self.plies[low:high] for low, high in pairwise(bounds))

    @field_validator("interfaces")
    @classmethod
    def _from_the_bottom(cls, interfaces: dict[int, CohesiveLaw]) -> dict[int, CohesiveLaw]:
        return dict(sorted(interfaces.items()))

    @field_validator("ply_interface")
    @classmethod
    def _first_mark_by_default(
        cls, law: CohesiveLaw | None, info: ValidationInfo
    ) -> CohesiveLaw | None:
        return law or next(iter(info.data.get("interfaces", {}).values()), None)

    @model_validator(mode="after")
    def _marks_lie_between_plies(self) -> Self:
        if self.interfaces and max(self.interfaces) >= len(self.plies):
            raise BadKey(
                "interfaces",
                f"a key is the number of plies below the mark, so with {len(self.plies)} plies "
                f"it cannot be {max(self.interfaces)}",
            )
        return self


def lies_along_x(laminate: Laminate) -> bool:
    """Whether 0° is x on all of a part in the x-y plane."""
    given = (laminate.direction or (1.0, 0.0, 0.0), *laminate.directions.values())
    return all(not isinstance(d, Around) and d[0] > 0 == d[1] for d in given)


def one_each(given: Any, count: int, key: str, things: str) -> list[Any]:
    """`count` values, from one that serves for all or from a list of that length."""
    if not isinstance(given, list | tuple) and getattr(given, "ndim", 0) == 0:
        return [given] * count
    if len(given) != count:
        raise InputError(
            f"{key}: the list has {len(given)} entries for {count} {things}; "
            "give one for each, or a single value"
        )
    return list(given)
