"""Field types that take a plain number in the base unit, or a string such as "139.4 GPa"."""

import functools
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, GetCoreSchemaHandler, GetJsonSchemaHandler, TypeAdapter
from pydantic_core import CoreSchema, core_schema

from .messages import shown
from .units import to_base

# Products of a few such magnitudes, like E t^3, still fit a float.
_SMALLEST, _LARGEST = 1e-30, 1e30


@dataclass(frozen=True)
class InUnit:
    """Annotates a float that is stored in `unit` ("" for a pure number)."""

    unit: str
    positive: bool = False

    def convert(self, given: Any) -> float:
        """The value in the base unit."""
        value = to_base(given, self.unit)
        if self.positive and value <= 0:
            raise ValueError(f"should be greater than 0, not {shown(given)}")
        if abs(value) > _LARGEST or (self.positive and value < _SMALLEST):
            raise ValueError(f"{shown(given)} is out of any physical range")
        return value

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.convert, handler(source))

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        number = handler(schema) | ({"exclusiveMinimum": 0} if self.positive else {})
        if not self.unit:
            return number
        return number | {
            "type": ["number", "string"],
            "description": f"A number in {self.unit}, or a string with a unit.",
        }


def _whole(given: Any) -> Any:
    if isinstance(given, bool):
        raise ValueError(f"expected a whole number, not {str(given).lower()}")
    return given


Number = Annotated[float, InUnit("")]
PositiveNumber = Annotated[float, InUnit("", positive=True)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_whole)]

Length = Annotated[float, InUnit("mm")]
PositiveLength = Annotated[float, InUnit("mm", positive=True)]
PositiveArea = Annotated[float, InUnit("mm^2", positive=True)]
PerLength = Annotated[float, InUnit("1/mm")]
Angle = Annotated[float, InUnit("degree")]
Slope = Annotated[float, InUnit("radian")]
Duration = Annotated[float, Field(ge=0), InUnit("s")]
Memory = Annotated[float, InUnit("GB", positive=True)]

Force = Annotated[float, InUnit("N")]
LineForce = Annotated[float, InUnit("N/mm")]
Moment = Annotated[float, InUnit("N*mm")]
LineMoment = Annotated[float, InUnit("N*mm/mm")]
Stress = Annotated[float, InUnit("MPa")]
PositiveStress = Annotated[float, InUnit("MPa", positive=True)]
Toughness = Annotated[float, InUnit("N/mm", positive=True)]
InterfaceStiffness = Annotated[float, InUnit("N/mm^3", positive=True)]

# Temperatures are differences: "-150 degC" is -150 K.
Temperature = Annotated[float, InUnit("K")]
TemperatureGradient = Annotated[float, InUnit("K/mm")]
Expansion = Annotated[float, InUnit("1/K")]


def one_or_many(item: Any) -> BeforeValidator:
    """Annotates `item | tuple[item, ...]`, so that a fault is reported for the form given."""

    @functools.cache
    def adapter(many: bool) -> TypeAdapter[Any]:
        return TypeAdapter(tuple[item, ...] if many else item)

    def validate(given: Any) -> Any:
        many = isinstance(given, list | tuple) or getattr(given, "ndim", 0) > 0
        if many and len(given) == 0:
            raise ValueError("the list is empty")
        return adapter(many).validate_python(given)

    return BeforeValidator(validate)
