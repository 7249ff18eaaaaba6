"""Point a key that stands under the wrong heading to its own table."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..mesh.description import MeshDescription
from ..model.conditions import Environment
from ..model.model import CONDITIONS
from ..model.options import Loading, ModelOptions, OutputOptions, SolverOptions, Stage
from ..model.specimens import MMB
from ..validation.description import Description
from ..validation.messages import BadKey, dotted
from .laminate_table import LaminateTable

_LAWS = "[interfaces.NAME]"
_TABLES: dict[str, type[Description]] = {
    "laminate": LaminateTable,
    "specimen": MMB,  # which has the keys of all four
    "mesh": MeshDescription,
    "environment": Environment,
    "loading": Loading,
    "model": ModelOptions,
    "solver": SolverOptions,
    "output": OutputOptions,
}
_LISTS: dict[str, Any] = {**CONDITIONS, "stages": Stage}
# A support's or a load's `displacement` is more likely meant as its u, v or w.
_OF_LOADING = Loading.model_fields.keys() - {"displacement"}


def refuse_misplaced(case: Mapping[str, Any]) -> None:
    """The nearest key of the same table would mislead: solver.adaptive is not mesh.adapt."""
    for name, place, kind, table in _tables_of(case):
        for key in table if isinstance(table, Mapping) else ():
            if key not in kind.model_fields and (homes := _homes(key, name, "stages" in case)):
                raise BadKey(
                    f"{place}.{key}",
                    f"unknown key {key!r} here; it belongs in {' or '.join(homes)}. "
                    f"Those of {_heading(name)} are: {', '.join(kind.model_fields)}",
                )
            if name == "stages" and key in ("supports", "loads", "lever", "environment"):
                raise BadKey(
                    f"{place}.{key}",
                    f"a stage has no {key} of its own; in {_heading(key)}, name the stages that "
                    'it acts in, as in stages = ["cure", "pull"]',
                )
    _refuse_stray_friction(case)


def _refuse_stray_friction(case: Mapping[str, Any]) -> None:
    """Above all headings, or in a material."""
    materials = case.get("materials")
    named = materials.items() if isinstance(materials, Mapping) else ()
    for place, table in (((), case), *((("materials", name), own) for name, own in named)):
        if isinstance(table, Mapping) and "friction" in table:
            text = f"unknown key 'friction' here; it belongs in {_LAWS}"
            raise BadKey(dotted(*place, "friction"), text)


def _tables_of(case: Mapping[str, Any]) -> Iterator[tuple[str, str, type[Description], Any]]:
    """The name, dotted key, description and contents of each."""
    for name, kind in _TABLES.items():
        yield name, name, kind, case.get(name)
    for name, kind in _LISTS.items():
        entries = case.get(name)
        for index, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
            yield name, f"{name}.{index}", kind, entry


def _homes(key: str, name: str, staged: bool) -> list[str]:
    """The headings under which a key may belong that the table `name` does not have."""
    if key == "friction":
        return [_LAWS]
    if (name, key) == ("loading", "name"):
        return [_heading("stages")]
    if name in CONDITIONS and key not in {*_OF_LOADING, "stages"}:
        return []
    lists = _LISTS if name == "stages" or key == "stages" else {}
    homes = [home for home, kind in (_TABLES | lists).items() if key in kind.model_fields]
    return [_heading("stages" if staged and home == "loading" else home) for home in homes]


def _heading(name: str) -> str:
    return f"[[{name}]]" if name in _LISTS else f"[{name}]"
