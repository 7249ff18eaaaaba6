"""Point a key that stands under the wrong heading to its own table."""

from collections.abc import Mapping
from typing import Any

from ..mesh.description import MeshDescription
from ..model.conditions import Environment
from ..model.options import Loading, ModelOptions, OutputOptions, SolverOptions
from ..model.specimens import MMB
from ..validation.description import Description
from ..validation.messages import BadKey
from .laminate_table import LaminateTable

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


def refuse_misplaced(case: Mapping[str, Any]) -> None:
    """The nearest key of the same table would mislead: solver.adaptive is not mesh.adapt."""
    for name, kind in _TABLES.items():
        table = case.get(name)
        for key in table if isinstance(table, Mapping) else ():
            homes = [f"[{home}]" for home, other in _TABLES.items() if key in other.model_fields]
            if homes and key not in kind.model_fields:
                raise BadKey(
                    f"{name}.{key}",
                    f"unknown key {key!r} here; it belongs in {' or '.join(homes)}. "
                    f"Those of [{name}] are: {', '.join(kind.model_fields)}",
                )
