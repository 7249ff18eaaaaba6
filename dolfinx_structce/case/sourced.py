"""Fill in the tables of the published materials that a case names."""

from collections.abc import Mapping
from typing import Any

from ..materials.plies import EXPANSION_KEYS
from ..materials.sourced import DATA_SHEETS, provenance
from ..validation.messages import BadKey

# A table that has all the keys of one set is the user's own, whatever its name.
_WHOLE = {
    "materials": ({"E11", "E22", "G12", "nu12"}, {"E"}),
    "interfaces": ({"GIc", "GIIc", "tauI", "tauII"},),
}
_NAMED_BY = {
    "materials": ("material",),
    "interfaces": ("interface", "ply_interface", "interface_below"),
}


def with_sourced(case: Mapping[str, Any], places: dict[int, Any]) -> Mapping[str, Any]:
    """The case's tables, completed. `places` gets the location of each new one, for warnings."""
    laminate = case.get("laminate")
    if not isinstance(laminate, Mapping):
        return case
    blocks = laminate.get("blocks")
    blocks = blocks if isinstance(blocks, list | tuple) else ()
    users = [table for table in (laminate, *blocks) if isinstance(table, Mapping)]
    filled, taken = dict(case), {kind: dict[str, Mapping[str, Any]]() for kind in _WHOLE}
    for kind, wholes in _WHOLE.items():
        tables = case.get(kind, {})
        if not isinstance(tables, Mapping):
            continue
        filled[kind] = tables = dict(tables)
        named = [name for user in users for key in _NAMED_BY[kind] for name in _each(user.get(key))]
        for name, sheet in DATA_SHEETS.items():
            own = tables.get(name, {} if name in named else None)
            if isinstance(own, Mapping) and not any(keys <= own.keys() for keys in wholes):
                tables[name] = {
                    **(sheet.material if kind == "materials" else sheet.interface),
                    **own,
                }
                places[id(tables[name])] = kind, name
                if name in named:
                    taken[kind][name] = own
    for name in {**taken["materials"], **taken["interfaces"]}:
        provenance(name, taken["materials"].get(name)).warn()
    for name, own in taken["materials"].items():
        _check_expansion(name, own, case.get("environment"))
    if taken["materials"] and "ply_thickness" not in laminate:
        filled["laminate"] = _with_thickness(laminate, blocks, taken["materials"], places)
    return filled


def _each(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _with_thickness(
    laminate: Mapping[str, Any], blocks: Any, names: Mapping[str, Any], places: dict[int, Any]
) -> Any:
    """Each block gets its own material's, so that none inherits that of another."""

    def filled(table: Any, *place: str | int) -> Any:
        name = table.get("material", laminate.get("material")) if isinstance(table, Mapping) else ""
        if not isinstance(name, str) or name not in names:
            return table
        table = {"ply_thickness": DATA_SHEETS[name].ply_thickness, **table}
        places[id(table)] = "laminate", *place
        return table

    if not blocks:
        return filled(laminate)
    return {**laminate, "blocks": [filled(b, "blocks", k) for k, b in enumerate(blocks)]}


def _check_expansion(name: str, own: Mapping[str, Any], environment: Any) -> None:
    """A change of temperature would otherwise do nothing, without a sign."""
    given = environment if isinstance(environment, Mapping) else {}
    for cause, keys in EXPANSION_KEYS.items():
        if (given.get(cause) or given.get(f"{cause}_gradient")) and not own.keys() >= set(keys):
            raise BadKey(
                f"materials.{name}",
                f"the case changes the {cause}, but this material comes without its expansion; "
                f'give {" and ".join(keys)} in [materials."{name}"]',
            )
