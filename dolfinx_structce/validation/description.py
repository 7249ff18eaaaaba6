"""The base class of everything that a user describes, in Python or in a case file."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from ..errors import InputError
from ..findings import Finding
from .messages import BadKey, dotted, explain, table_keys, unknown
from .plausibility import Usual

_FOR_THE_DEFAULT = ("auto", "automatic", "default", "none")


class Description(BaseModel):
    """Frozen, validated input. Bad values raise `InputError`, which names their keys.

    A validator in a subclass raises `ValueError`, or `BadKey` to blame one of its keys.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    usual: ClassVar[Mapping[str, Usual]] = {}
    """The usual range of some fields. A plain number outside it gets a warning."""

    if not TYPE_CHECKING:  # Type checkers keep the signature that they derive from the fields.

        def __init__(self, /, **values):
            try:
                super().__init__(**values)
            except ValidationError as error:
                raise InputError(explain(error, values, type(self).__name__)) from None

        # Otherwise pydantic calls __init__ for nested tables too, and loses their location.
        __init__.__pydantic_base_init__ = True

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        """Validate nested tables. Errors and warnings name dotted keys from the top one."""
        try:
            return cls.model_validate(table, context=table_keys(table))
        except ValidationError as error:
            raise InputError(explain(error, table)) from None

    @model_validator(mode="before")
    @classmethod
    def _screen(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, Mapping):
            return table
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table:
            if key not in known:
                raise BadKey(str(key), unknown("key", str(key), known))
        where = (info.context or {}).get(id(table), ())
        for key, usual in cls.usual.items():
            if doubt := usual.doubt(dotted(*where, key), table.get(key)):
                doubt.warn()
        for key, remark in cls._remarks(table):
            remark.at(dotted(*where, key) or cls.__name__).warn()
        return table

    @classmethod
    def _remarks(cls, table: Mapping[str, Any]) -> Iterator[tuple[str, Finding]]:
        """Keys ("" for the whole table) with what the user should know of how they are read."""
        return iter(())

    @field_validator("*", mode="wrap")
    @classmethod
    def _checked_value(
        cls, value: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> Any:
        try:
            result = validate(value)
        except ValidationError:
            means_default = isinstance(value, str) and value.lower() in _FOR_THE_DEFAULT
            if means_default and not cls.model_fields[info.field_name or ""].is_required():
                raise ValueError(f'there is no "{value}"; for the default, leave it out') from None
            raise
        if isinstance(value, bool) and not isinstance(result, bool):
            raise ValueError(f"expected a number, not {str(value).lower()}")
        return result
