"""What makes a model the same model, so that a checkpoint may continue it."""

import hashlib
import json
import math
import re
from typing import Any

import numpy as np

from ...arrays import Array
from ...mesh.planform import Planform
from ...model.model import CONDITIONS
from ...model.options import ModelOptions
from ...system.system import System
from ...validation.description import Description

type Flat = dict[str, Any]

_EDITION = "model.edition"
_FIRST_RELEASE = {_EDITION: 1, "laminate.settle": True}  # what its checkpoints do not record
_BY_RULE = "the membrane was left open"
_ROUND_OFF = 1e-9
_MOST_NAMED = 4


class Identity:
    """A model's description as dotted keys and JSON values. Building it is collective."""

    def __init__(self, system: System, options: ModelOptions) -> None:
        self._planform = system.layout.planform
        chosen = _choices(system)
        self.values = chosen | _descriptions(system, with_defaults=True)
        self.values[_BY_RULE] = options.membrane is None
        self._not_default = {*chosen, *_descriptions(system, with_defaults=False)}

    def changes(self, stored: Flat, points: Array, triangles: Array) -> list[str]:
        """How this model differs from a stored one. A new key at its default is no change."""
        stored = _FIRST_RELEASE | stored
        if stored.pop(_BY_RULE, False) and self.values[_BY_RULE]:  # the stored layout then decides
            stored["model.membrane"] = self.values["model.membrane"]
        keys = [key for key in self.values if key in stored or key in self._not_default]
        found: dict[str, str] = {}
        mesh = self._mesh_change(points, triangles)
        for key in [*keys, *(key for key in stored if key not in self.values)]:
            old, new = stored.get(key), self.values.get(key)
            if _same(old, new):
                continue
            if not key.startswith("regions."):
                # One material serves many plies, and is named once.
                kind = re.sub(r"plies\.\d+", "", key)
                found.setdefault(kind, f"{key} was {_shown(old)} and is {_shown(new)}")
            elif not mesh and old and new:
                found[key] = f"the region {key.removeprefix('regions.')!r} covers something else"
        changes = [*mesh, *found.values()]
        more = len(changes) - _MOST_NAMED
        return changes if more <= 0 else [*changes[:_MOST_NAMED], f"and {more} more"]

    def _mesh_change(self, points: Array, triangles: Array) -> list[str]:
        now = self._planform
        if len(triangles) != len(now.triangles):
            return [f"the mesh had {len(triangles):,} triangles and has {len(now.triangles):,}"]
        if points.shape != now.points.shape or not np.array_equal(triangles, now.triangles):
            return ["the mesh has other triangles"]
        moved = np.abs(points - now.points).max()
        if not moved <= _ROUND_OFF * np.ptp(now.points, axis=0).max():
            return [f"the nodes of the mesh have moved by up to {moved:.3g} mm"]
        return []


def edition_of(stored: Flat) -> int:
    """The edition of the rules that discretised a stored model."""
    return int((_FIRST_RELEASE | stored)[_EDITION])


def _choices(system: System) -> Flat:
    """The discretisation as it was resolved, the regions in use, and what Python has added."""
    layout, factors = system.layout, system.interfaces.factors
    model = layout.model
    values: Flat = {
        _EDITION: layout.edition,
        "model.formulation": layout.options.formulation,
        "model.layers": layout.options.layers,
        "model.sublayers": layout.options.sublayers,
        "model.membrane": "quadratic" if layout.degree == 2 else "linear",
        "model.quadrature": layout.quadrature,
        "model.stiffness": layout.stiffness,
        "laminate.settle": model.laminate.settle is not False,
        "the number of plies": len(model.laminate.plies),
        "the plies below each // mark": sorted(model.laminate.interfaces),
        **{f"the number of {key}": len(getattr(model, key)) for key in CONDITIONS},
        "the number of added conditions": len(system.user_bcs),
        "the number of added terms": len(system.user_terms),
        "the list of added fields": sorted(system.expansion.sources),
    }
    totals = system.sheets.total(np.append(factors.sum(axis=0), len(factors)))
    means = totals[:2] / totals[2] if totals[2] else np.ones(2)
    values["the mean factors on strength and toughness"] = means.tolist()
    items: list[Any] = [
        *model.laminate.plies,
        *model.cracks,
        *model.supports,
        *model.loads,
        *model.lever,
    ]
    used = [item.region for item in items if item.region is not None]
    if not layout.surface.in_plane:
        given = model.laminate.model_dump(mode="json", include={"direction", "directions"})
        values |= _flatten("laminate", given) | {"mesh.fold_angle": layout.planform.fold_angle}
        used += model.laminate.directions
    for region in dict.fromkeys(used):
        name = region if isinstance(region, str) else "+".join(region)
        values[f"regions.{name}"] = _digest(layout.planform, region)
    return values


def _descriptions(system: System, with_defaults: bool) -> Flat:
    model, boundaries = system.layout.model, system.layout.stack.boundaries
    parts: dict[str, Description] = {"environment": model.environment}
    parts |= {f"laminate.plies.{k}": ply for k, ply in enumerate(model.laminate.plies)}
    parts |= {
        f"{key}.{k}": item for key in CONDITIONS for k, item in enumerate(getattr(model, key))
    }
    options = system.layout.options
    values: Flat = {}
    if with_defaults or options.geometry != "linear":
        values["model.geometry"] = options.geometry
    if model.stages:
        values["the list of stages"] = [stage.name for stage in model.stages]
    if model.adapt:
        values |= {"mesh.adapt": True, "mesh.fine_size": model.fine_size}
    if options.imperfection is not None:
        parts["model.imperfection"] = options.imperfection
    for boundary, law in zip(boundaries, system.interfaces.laws, strict=True):
        if law is not None:
            parts[f"interfaces.{boundary.name}"] = law
            values[f"interfaces.{boundary.name}.law"] = type(law).__name__
    for key, part in parts.items():
        table = part.model_dump(
            mode="json", exclude_defaults=not with_defaults, fallback=lambda v: type(v).__name__
        )
        values |= _flatten(key, table)
    return values


def _flatten(key: str, value: Any) -> Flat:
    if not isinstance(value, dict):
        return {key: value}
    return {k: v for name in value for k, v in _flatten(f"{key}.{name}", value[name]).items()}


def _digest(planform: Planform, name: str | tuple[str, ...]) -> str:
    entities = planform.region(name).entities
    rows = np.unique(np.sort(entities.reshape(len(entities), -1), axis=1), axis=0)
    return hashlib.sha256(rows.astype("<i8").tobytes()).hexdigest()[:16]


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=_ROUND_OFF, abs_tol=1e-15)
    return bool(old == new)


def _shown(value: Any) -> str:
    if value is None:
        return "not set"
    return f"{value:.10g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
