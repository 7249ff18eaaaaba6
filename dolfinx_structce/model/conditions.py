"""Pre-cracks, supports, loads and probes, by region and layer.

z points up. Sublaminates and the interfaces between them are numbered from 1 at the bottom.
"""

import numbers
from collections.abc import Sized
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..validation.description import Description
from ..validation.messages import BadKey, shown
from ..validation.quantities import (
    Count,
    Force,
    InUnit,
    Length,
    LineForce,
    LineMoment,
    Moment,
    Number,
    PerLength,
    Slope,
    Stress,
    Temperature,
    TemperatureGradient,
)

COMPONENTS = ("u", "v", "w", "slope_x", "slope_y")
# Each as a multiple of one of the three displacements and the three rotations.
MOTIONS = {"u": (0, 1), "v": (1, 1), "w": (2, 1), "slope_x": (4, -1), "slope_y": (3, 1)} | {
    f"rotation_{axis}": (3 + k, 1) for k, axis in enumerate("xyz")
}
LOAD_KINDS = ("force", "moment", "line_force", "line_moment", "pressure", "crack_pressure")


def _region(given: Any) -> str | tuple[str, ...]:
    names = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not names or not all(isinstance(name, str) and name for name in names):
        raise ValueError(f"expected a region's name in quotes, or a list, not {shown(given)}")
    return given if isinstance(given, str) else names


def _layer(given: Any) -> str | int:
    if isinstance(given, str) and given in ("all", "top", "bottom"):
        return given
    if isinstance(given, numbers.Integral) and not isinstance(given, bool) and int(given) >= 1:
        return int(given)
    raise ValueError(
        'expected "all", "top", "bottom" or the number of a sublaminate, from 1 at the bottom, '
        f"not {shown(given)}"
    )


def _stage_names(given: Any) -> tuple[str, ...]:
    names = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not names or not all(isinstance(name, str) for name in names):
        raise ValueError(f'expected names of stages, such as ["cure", "pull"], not {shown(given)}')
    return names


def _column_name(name: str) -> str:
    if not name.strip() or not name.isprintable() or "," in name or '"' in name:
        raise ValueError("this names columns of the curve: use text without commas or quotes")
    return name


def _three_values(given: Any) -> Any:
    if isinstance(given, str) or not isinstance(given, Sized) or len(given) != 3:
        raise ValueError(f"expected a direction [x, y, z], such as [0, 1, 0], not {shown(given)}")
    return given


def _not_zero(vector: tuple[float, float, float]) -> tuple[float, float, float]:
    if max(map(abs, vector)) < 1e-12:
        raise ValueError("a direction cannot be [0, 0, 0]")
    return vector


Direction = Annotated[
    tuple[Number, Number, Number], BeforeValidator(_three_values), AfterValidator(_not_zero)
]

RegionName = Annotated[str | tuple[str, ...], BeforeValidator(_region)]
"""A region of the planform, or the union of several."""

LayerName = Annotated[Literal["all", "top", "bottom"] | int, BeforeValidator(_layer)]
ColumnName = Annotated[str, Field(max_length=100), AfterValidator(_column_name)]
StageNames = Annotated[tuple[str, ...], BeforeValidator(_stage_names)]
"""The stages in which a condition acts. None stands for all."""


class Crack(Description):
    """An area where an interface is delaminated from the start. Its faces still make contact.

    `lift` is its stress-free opening at the middle, in mm. It needs nonlinear geometry.
    """

    region: RegionName
    interface: Count = 1
    lift: Annotated[float, Field(ge=0), InUnit("mm")] = 0.0


class Support(Description):
    """Prescribed displacements (mm), slopes (dw/dx, dw/dy) or rotations (radians) on a region.

    Values are multiplied by the load factor unless `constant`, and override the zeros of `type`.
    "simply_supported" holds the displacement along the normal alone. `normal` is that of a plane of
    symmetry, if its curve leaves that open. A `name` adds the reactions to the curve.
    """

    region: RegionName
    layer: LayerName = "all"
    type: Literal["clamped", "simply_supported", "symmetry"] | None = None
    u: Length | None = None
    v: Length | None = None
    w: Length | None = None
    slope_x: Slope | None = None
    slope_y: Slope | None = None
    constant: bool = False
    name: ColumnName | None = None
    rotation_x: Slope | None = None
    rotation_y: Slope | None = None
    rotation_z: Slope | None = None
    normal: Direction | None = None
    stages: StageNames | None = None

    def motions(self) -> dict[int, float]:
        """The values of a clamp and the given ones, numbered by displacement, then rotation."""
        values = dict.fromkeys(range(6) if self.type == "clamped" else (), 0.0)
        for key, (component, sign) in MOTIONS.items():
            if (value := getattr(self, key)) is not None:
                values[component] = sign * value
        return values

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.type is None and all(getattr(self, key) is None for key in MOTIONS):
            raise ValueError(f"it holds nothing; give a type, or any of {', '.join(MOTIONS)}")
        for slope, rotation in (("slope_x", "rotation_y"), ("slope_y", "rotation_x")):
            if None not in (getattr(self, slope), getattr(self, rotation)):
                raise BadKey(rotation, f"{slope} prescribes the same motion; give one of them")
        if self.normal is not None and self.type != "symmetry":
            raise BadKey("normal", 'this belongs to type = "symmetry"')
        return self


class Load(Description):
    """One kind of load, multiplied by the load factor unless `constant`.

    `force` (N) and `moment` (N mm, right-handed about x, y and z) are totals, spread evenly over a
    region of any dimension. `line_force` is per length, and `line_moment` is the bending moment M_n
    per length on a boundary edge. `pressure` pushes on the top. `crack_pressure` takes no region:
    it opens the delaminations of `interface`, and follows their growth.
    """

    region: RegionName | None = None
    layer: LayerName = "top"
    constant: bool = False
    force: tuple[Force, Force, Force] | None = None
    moment: Annotated[tuple[Moment, ...], Field(min_length=2, max_length=3)] | None = None
    line_force: tuple[LineForce, LineForce, LineForce] | None = None
    line_moment: LineMoment | None = None
    pressure: Stress | None = None
    crack_pressure: Stress | None = None
    interface: Count = 1
    stages: StageNames | None = None

    @property
    def kind(self) -> str:
        """The key that gives its value."""
        return next(key for key in LOAD_KINDS if getattr(self, key) is not None)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = [key for key in LOAD_KINDS if getattr(self, key) is not None]
        if len(kinds) != 1:
            found = " and ".join(kinds) or "none"
            raise ValueError(f"give exactly one of {', '.join(LOAD_KINDS)}; this load has {found}")
        if self.crack_pressure is None and self.region is None:
            raise BadKey("region", f"a {kinds[0]} needs a region")
        if self.crack_pressure is None and self.interface != 1:
            raise BadKey("interface", "only crack_pressure acts on an interface; give a layer")
        if self.crack_pressure is not None and self.region is not None:
            raise BadKey("region", "crack_pressure fills every delamination; remove the region")
        return self


class LeverPoint(Description):
    """One term of a rigid lever: sum(weight * mean w over the region) = load factor."""

    region: RegionName
    layer: LayerName
    weight: Number
    stages: StageNames | None = None


class Probe(Description):
    """A column of the curve with a displacement, slope or rotation at (x, y) or (x, y, z)."""

    name: ColumnName
    point: Annotated[tuple[Length, ...], Field(min_length=2, max_length=3)]
    layer: LayerName = "top"
    quantity: Literal[
        "w", "u", "v", "slope_x", "slope_y", "rotation_x", "rotation_y", "rotation_z"
    ] = "w"


class Environment(Description):
    """Changes from the stress-free state at the laminate's mid-plane, and their z gradients.

    Temperatures are differences, in K. Unless `constant`, all are multiplied by the load factor.
    """

    temperature: Temperature = 0.0
    temperature_gradient: TemperatureGradient = 0.0
    moisture: Number = 0.0
    moisture_gradient: PerLength = 0.0
    constant: bool = True
    stages: StageNames | None = None
