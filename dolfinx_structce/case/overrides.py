"""Apply `--set KEY=VALUE` to a case's tables."""

import re
import tomllib
from typing import Any

from ..errors import InputError
from ..validation.messages import dotted, shown, unknown
from .reading import check_values

_PART = r"""\s*("[^"]+"|'[^']+'|[^\s."'=]+)\s*"""
_ASSIGNMENT = re.compile(rf"((?:{_PART}\.)*{_PART})=(?P<value>.*)", re.DOTALL)
_INDEX = re.compile("[0-9]{1,9}")
_BARE_LIST = re.compile(r"""\[[^][{}"']+\]""")
# A name in these tables may be a number.
_BY_NAME = ("materials", "interfaces", "regions", "directions")


def apply_override(tables: dict[str, Any], assignment: str) -> None:
    """Set or add one key. List entries count from 0, and the next free index appends one.

    A stage may also be given by its name.
    """
    match = _ASSIGNMENT.fullmatch(assignment)
    if match is None:
        raise InputError(f"--set takes KEY=VALUE, as in mesh.size=2, not {shown(assignment)}")
    parts = [part.strip("\"'") for part in re.findall(_PART, match[1])]
    value = _value(parts[-1], match["value"].strip())
    check_values(value, *parts)
    holder: Any = tables
    for depth, part in enumerate(parts):
        parent = dotted(*parts[:depth])
        slot: str | int = part
        if isinstance(holder, list):
            if parent == "stages" and not _INDEX.fullmatch(part):
                part = _stage_index(holder, part, dotted(*parts))
            if not _INDEX.fullmatch(part) or int(part) > len(holder):
                raise InputError(
                    f"{dotted(*parts)}: {parent} is a list of {len(holder)}, counted from 0; "
                    f"{parent}.{len(holder)} adds an entry"
                )
            slot = int(part)
            if slot == len(holder):
                holder.append({})
        elif not isinstance(holder, dict):
            raise InputError(f"{dotted(*parts)}: {parent} is a value, and has no keys")
        if depth == len(parts) - 1:
            holder[slot] = value
        elif isinstance(holder, dict):
            is_list = _INDEX.fullmatch(parts[depth + 1]) and part not in _BY_NAME
            holder = holder.setdefault(part, [] if is_list else {})
        else:
            holder = holder[slot]


def _stage_index(stages: list[Any], name: str, key: str) -> str:
    names = [str(stage.get("name", "")) if isinstance(stage, dict) else "" for stage in stages]
    if name not in names:
        raise InputError(f"{key}: {unknown('stage', name, filter(None, names))}")
    return str(names.index(name))


def _value(key: str, text: str) -> Any:
    """The text as TOML, or else as a string."""
    if key == "layup" and "_" in text and not re.search("[\"']", text):
        return text  # TOML would read [15_2] as [152].
    try:
        parsed = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        if key == "stages" and _BARE_LIST.fullmatch(text):  # A shell has taken the quotes.
            return [name.strip() for name in text[1:-1].split(",")]
        return text
    return parsed["value"] if len(parsed) == 1 else text
