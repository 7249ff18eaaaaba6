"""Turn validation failures into messages that name the key as the user typed it."""

import difflib
import reprlib
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from .spelling import advice, meant

Location = tuple[str | int, ...]

_MOST_SHOWN = 10
_DEEPEST_TABLE = 8
_WORDING = {
    "missing": "this is required, but missing",
    "model_type": "expected a table",
    "model_attributes_type": "expected a table",
    "dict_type": "expected a table",
    "tuple_type": "expected a list",
    "list_type": "expected a list",
    "string_type": "expected text in quotes",
    "bool_type": "expected true or false",
    "bool_parsing": "expected true or false",
}
_LENGTHS = {"too_short": ("at least", "min_length"), "too_long": ("at most", "max_length")}


class BadKey(ValueError):
    """Raised in a validator to blame `key`, which is relative to the table being validated."""

    def __init__(self, key: str, reason: str) -> None:
        super().__init__(key, reason)
        self.key, self.reason = key, reason


def dotted(*parts: str | int) -> str:
    """The key as `--set` takes it, such as supports.0.w."""
    return ".".join(str(part) for part in parts if part != "")


def shown(value: Any) -> str:
    """The value, cut to a length that suits a message."""
    return reprlib.Repr(maxstring=60, maxother=60).repr(value)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest name and all the others."""
    names = list(known)
    if not names:
        return f"unknown {kind} {shown(name)}; none is defined"
    if kind == "key" and (cure := advice(name, names)) and not meant(name, names):
        return f"unknown key {shown(name)}: {cure}"
    folded = {candidate.casefold(): candidate for candidate in names}
    plain = unicodedata.normalize("NFKC", name[:100]).casefold()
    nearest = difflib.get_close_matches(plain, folded, n=1, cutoff=0.5)
    best = (kind == "key" and meant(name, names)) or (nearest and folded[nearest[0]])
    guess = f"; did you mean {best!r}?" if best else "."
    return f"unknown {kind} {shown(name)}{guess} Choose from: {', '.join(names)}"


def table_keys(value: Any, where: Location = ()) -> dict[int, Location]:
    """The location of each table within `value`, by its `id`."""
    found: dict[int, Location] = {}
    children: Iterable[tuple[Any, Any]] = ()
    if isinstance(value, Mapping):
        found[id(value)] = where
        children = value.items()
    elif isinstance(value, list | tuple):
        children = enumerate(value)
    if len(where) < _DEEPEST_TABLE:
        for key, child in children:
            found |= table_keys(child, (*where, key))
    return found


def explain(error: ValidationError, given: Any, root: str = "") -> str:
    """One line for each fault in the input `given`."""
    lines = []
    for fault in error.errors(include_url=False):
        kind = fault["type"]
        if kind == "default_factory_not_called" or _follows_from_items(fault):
            continue
        where = _as_typed(fault["loc"], given, kind == "missing")
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, BadKey):
            where, reason = (*where, cause.key), cause.reason
        elif isinstance(cause, Exception):
            reason = str(cause)
        elif kind in _LENGTHS:
            words, limit = _LENGTHS[kind]
            reason = f"expected {words} {fault['ctx'][limit]} entries, not {shown(fault['input'])}"
        else:
            reason = _WORDING.get(kind, fault["msg"].removeprefix("Input "))
            if kind != "missing":
                reason += f", not {shown(fault['input'])}"
        key = dotted(root, *where)
        lines.append(f"{key}: {reason}" if key else reason)
    lines = list(dict.fromkeys(lines))
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN} more"]
    return "\n".join(lines)


def _follows_from_items(fault: Mapping[str, Any]) -> bool:
    """Whether a list is too short only because its bad items were not counted."""
    return fault["type"] == "too_short" and len(fault["input"]) >= fault["ctx"]["min_length"]


def _as_typed(location: Location, given: Any, missing: bool) -> Location:
    """The location without the labels that pydantic adds for the members of a union."""
    typed = []
    for depth, part in enumerate(location, 1):
        is_key = isinstance(given, Mapping) and part in given
        is_index = isinstance(given, list | tuple) and isinstance(part, int) and part < len(given)
        if is_key or is_index:
            given = given[part]
            typed.append(part)
        elif missing and depth == len(location):
            typed.append(part)
    return tuple(typed)
