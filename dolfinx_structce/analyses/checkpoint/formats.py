"""checkpoint.npz as plain arrays and a JSON header. Each released format is read for good.

Format 2 has `cells` and `pairs` as a `State` does, its histories as `nodal.NAME` and
`history.NAME`, and the `Resolved` layout as `layout.NAME`. Its `split_edges` start from the
model's own mesh.
"""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...arrays import Array
from ...curve import Row
from ...discretise.resolved import Resolved
from ...model.schedule import StageEnd
from ...system.state import State
from ...terms.point_history import DAMAGE_HISTORY
from ..simulation import REFINEMENT

FORMAT = 2
WHOLE_NUMBERS = ("step", "iterations", "stage")

type Arrays = dict[str, Array]


@dataclass
class RunHistory:
    """What a run has done: its rows, its field frames, and its effort by name."""

    rows: list[Row] = field(default_factory=list)
    frames: list[tuple[int, float]] = field(default_factory=list)
    effort: dict[str, float] = field(default_factory=dict)


@dataclass
class Contents:
    """Of a checkpoint.

    Attributes:
        model: The values of its `Identity`.
        mesh: The points and the triangles.
        layout: None in format 1. Its motions are then those of the supports' pivots, and its
            splits start from the first mesh of its edition.
        releases: For each stage that it has reached, the load factor at which its release ends.
    """

    model: dict[str, Any]
    mesh: tuple[Array, Array]
    splits: list[Array]
    refinements: list[Row]
    layout: Resolved | None
    state: State
    history: RunHistory
    releases: list[float] = field(default_factory=list)


def header_of(arrays: Arrays) -> dict[str, Any]:
    """Of any format."""
    return dict(json.loads(arrays["header"].tobytes()))


def to_arrays(contents: Contents) -> Arrays:
    """In the present format."""
    state, history = contents.state, contents.history
    header = {
        "format": FORMAT,
        "model": contents.model,
        "columns": list(history.rows[0]),
        "frames": [(int(step), float(time)) for step, time in history.frames],
        "effort": history.effort,
        "rounds": list(map(len, contents.splits)),
        "refinements": contents.refinements,
        "stage_ends": state.ends,
        "released": state.released,
        "releases": contents.releases,
    }
    groups = {"nodal": state.nodal, "history": state.history, "layout": vars(contents.layout)}
    return {
        "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
        "mesh_points": contents.mesh[0],
        "mesh_triangles": contents.mesh[1],
        "split_edges": np.vstack([np.empty((0, 2), np.int64), *contents.splits]),
        "rows": np.array([list(row.values()) for row in history.rows], float),
        "cells": state.cells,
        "pairs": state.pairs,
        **{f"{key}.{name}": own[name] for key, own in groups.items() for name in own},
    }


def from_arrays(arrays: Arrays) -> Contents:
    """Any exception means that they are damaged."""
    header = header_of(arrays)
    rows = [dict(zip(header["columns"], row, strict=True)) for row in arrays["rows"].tolist()]
    for row in rows:
        row |= {k: int(row[k]) for k in WHOLE_NUMBERS if k in row and row[k].is_integer()}
    frames = [(int(step), float(time)) for step, time in header["frames"]]
    rounds = header.get("rounds", [])
    edges = (
        arrays["split_edges"].astype(np.int64).reshape(sum(rounds), 2) if rounds else np.empty(0)
    )
    return Contents(
        header["model"],
        (arrays["mesh_points"], arrays["mesh_triangles"]),
        np.split(edges, np.cumsum(rounds))[:-1] if rounds else [],
        # Adding 0 refuses what is no number, and keeps a count whole.
        [{key: each[key] + 0 for key in REFINEMENT} for each in header.get("refinements", [])],
        *(_format_1(arrays, rows) if header["format"] == 1 else _format_2(arrays, header)),
        RunHistory(rows, frames, dict(header["effort"])),
        list(map(float, header.get("releases", []))),
    )


def _format_2(arrays: Arrays, header: dict[str, Any]) -> tuple[Resolved | None, State]:
    def group(key: str) -> dict[str, Any]:
        return {k.removeprefix(key): array for k, array in arrays.items() if k.startswith(key)}

    ends = tuple(StageEnd(int(k), float(f), float(left)) for k, f, left in header["stage_ends"])
    histories = group("nodal."), arrays["pairs"], group("history.")
    choices = group("layout.")
    layout = Resolved(int(choices.pop("degree")), **choices)
    return layout, State(arrays["cells"], *histories, ends, bool(header["released"]))


def _format_1(arrays: Arrays, rows: list[Row]) -> tuple[Resolved | None, State]:
    """It has one stage, and the history of damage as the columns of `points`."""
    for row in rows:
        row.setdefault("stage", 1)
    history = dict(zip(DAMAGE_HISTORY, arrays["points"].T, strict=True))
    nodal = {name: arrays[name] for name in ("u", "previous")}
    return None, State(arrays["cells"], nodal, arrays["pairs"], history)
