"""The `[laminate]` table: lay-ups that refer to materials and interface laws by name."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from ..errors import InputError
from ..findings import Finding
from ..limits import MAX_PLIES
from ..materials import CohesiveLaw
from ..materials.plies import Material
from ..materials.sourced import DATA_SHEETS
from ..model.conditions import RegionName
from ..model.laminate import Laminate, Ply, ZeroDirection, one_each
from ..model.layup import layup_doubts, parse_layup
from ..validation.description import Description
from ..validation.messages import BadKey, dotted, unknown
from ..validation.plausibility import PLY_THICKNESS, Usual
from ..validation.quantities import PositiveLength, one_or_many


def _readable(layup: Any) -> Any:
    parse_layup(layup)
    return layup


LayupText = Annotated[str | tuple[float | str, ...], BeforeValidator(_readable)]
Thicknesses = Annotated[PositiveLength | tuple[PositiveLength, ...], one_or_many(PositiveLength)]
LawNames = Annotated[str | tuple[str, ...], one_or_many(str)]


class _WithLayup(Description):
    usual: ClassVar[Mapping[str, Usual]] = {"ply_thickness": PLY_THICKNESS}

    @classmethod
    def _remarks(cls, table: Mapping[str, Any]) -> Iterator[tuple[str, Finding]]:
        return (("layup", doubt) for doubt in layup_doubts(table.get("layup")))


class Block(_WithLayup):
    """Plies of one material over one region. Keys left out are those of `[laminate]`.

    `interface_below` names a law, and makes the boundary under the block a // mark.
    """

    layup: LayupText
    material: str | None = None
    ply_thickness: Thicknesses | None = None
    region: RegionName | None = None
    interface: LawNames | None = None
    interface_below: str | None = None


class LaminateTable(_WithLayup):
    """One `layup`, or `blocks` from bottom to top."""

    layup: LayupText | None = None
    material: str | None = None
    ply_thickness: Thicknesses | None = None
    interface: LawNames | None = None
    ply_interface: str | None = None
    settle: bool | None = None
    direction: ZeroDirection | None = None
    directions: dict[str, ZeroDirection] = Field(default_factory=dict)
    blocks: Annotated[tuple[Block, ...], Field(max_length=MAX_PLIES)] = ()

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.layup is None) != bool(self.blocks):
            raise BadKey("layup", "give either a layup or [[laminate.blocks]]")
        if self.blocks and self.blocks[0].interface_below is not None:
            raise BadKey("blocks.0.interface_below", "the first block has nothing below it")
        for key in ("ply_thickness", "interface"):
            if self.blocks and isinstance(getattr(self, key), tuple):
                raise BadKey(key, "with blocks, a list belongs in the block that it describes")
        return self

    def build(self, materials: Mapping[str, Material], laws: Mapping[str, CohesiveLaw]) -> Laminate:
        """The laminate, with every name looked up."""
        plies: list[Ply] = []
        interfaces: dict[int, CohesiveLaw] = {}
        blocks = self.blocks or (Block.model_construct(layup=self.layup),)
        for index, block in enumerate(blocks):
            angles, marks = parse_layup(block.layup)
            if len(plies) + len(angles) > MAX_PLIES:
                raise InputError(f"laminate.blocks: the limit is {MAX_PLIES:,} plies in all")
            if block.interface_below is not None:
                key = f"laminate.blocks.{index}.interface_below"
                interfaces[len(plies)] = _named(key, block.interface_below, "interface", laws)
            key, names = self._setting(index, "interface", required=bool(marks))
            if isinstance(names, str):
                _named(key, names, "interface", laws)
            each = one_each(names, len(marks), key, "// marks")
            for mark, name in zip(marks, each, strict=True):
                interfaces[len(plies) + mark] = _named(key, name, "interface", laws)
            material = _named(*self._setting(index, "material"), "material", materials)
            key, given = self._setting(index, "ply_thickness")
            # These values have been checked, and must not be warned about twice.
            plies += [
                Ply.model_construct(material=material, thickness=t, angle=a, region=block.region)
                for t, a in zip(one_each(given, len(angles), key, "plies"), angles, strict=True)
            ]
        between = None
        if self.ply_interface is not None:
            between = _named("laminate.ply_interface", self.ply_interface, "interface", laws)
        elif not interfaces and isinstance(self.interface, str):
            between = _named("laminate.interface", self.interface, "interface", laws)
        return Laminate(
            plies=tuple(plies),
            interfaces=interfaces,
            ply_interface=between,
            settle=self.settle,
            direction=self.direction,
            directions=self.directions,
        )

    def _setting(self, index: int, name: str, required: bool = True) -> tuple[str, Any]:
        """The key that sets `name` for a block, and its value."""
        own = dotted("laminate.blocks", index, name) if self.blocks else dotted("laminate", name)
        if self.blocks and (value := getattr(self.blocks[index], name)) is not None:
            return own, value
        if required and getattr(self, name) is None:
            raise InputError(f"{own}: this is required, but missing")
        return dotted("laminate", name), getattr(self, name)


def _named[T](key: str, name: str, kind: str, defined: Mapping[str, T]) -> T:
    if name not in defined:
        raise InputError(f"{key}: {unknown(kind, name, {**defined, **DATA_SHEETS})}")
    return defined[name]
