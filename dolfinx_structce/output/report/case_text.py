"""A case as it was understood, in TOML."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ...discretise.layout import Layout
from ...materials import CohesiveLaw, StatefulLaw
from ...model.model import CONDITIONS
from ...validation.description import Description
from ..text import printable


def case_text(tables: Mapping[str, Any]) -> str:
    """Without the tables and lists that are empty."""
    return "\n".join(_lines(tables, "")).strip()


def model_tables(layout: Layout) -> dict[str, Any]:
    """What stands for the case of a model that was made in Python."""
    model = layout.model
    materials = dict.fromkeys(ply.material for ply in model.laminate.plies)
    laws = {b.name: b.law for b in layout.stack.boundaries if b.law is not None}
    return {
        "title": model.title,
        "materials": {f"material_{k}": _table(each) for k, each in enumerate(materials, 1)},
        "interfaces": {name: _law(law) for name, law in laws.items()},
        **{key: [_table(item) for item in getattr(model, key)] for key in CONDITIONS},
        "environment": _table(model.environment),
        "stages": [{"name": stage.name} | _table(stage) for stage in model.stages],
        "model": _table(layout.options),
    }


def _law(law: CohesiveLaw) -> dict[str, Any]:
    """The numbers alone would pass a stateful law off as a bilinear one."""
    own = {"class": type(law).__name__, "state": law.state} if isinstance(law, StatefulLaw) else {}
    return {**own, **_table(law)}


def _table(description: Description) -> dict[str, Any]:
    return description.model_dump(mode="json", exclude_none=True, by_alias=True, fallback=repr)


def _lines(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    below = []
    for key, value in table.items():
        name = prefix + _key(key)
        if isinstance(value, Mapping):
            own = [*_lines(value, f"{name}.")]
            below += ["", f"[{name}]", *own] if own and own[0] else own
        elif isinstance(value, list) and all(isinstance(item, Mapping) for item in value):
            for item in value:
                below += ["", f"[[{name}]]", *_lines(item, f"{name}.")]
        elif value is not None:
            yield f"{_key(key)} = {_value(value)}"
    yield from below


def _key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    return printable(json.dumps(value, ensure_ascii=False))
