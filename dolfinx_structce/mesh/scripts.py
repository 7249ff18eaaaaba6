"""The part that a .geo script gives, and what `mesh.size` does to it."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..findings import Code, Finding
from ..limits import MAX_CELLS
from .cells import place
from .groups import some
from .mesher import run_gmsh
from .raw import RawMesh
from .size import check_cell_count

type Answer = dict[str, Any]

OVERSHOOT = 1.5  # gmsh's elements scatter about their size, but not beyond this multiple of it


def read_script(path: Path, size: float | None, unit: float) -> RawMesh:
    """The mesh that gmsh would save, in units of `unit` mm, with elements up to `size` mm."""
    run = partial(run_gmsh, subject=f"'{path}' (mesh.file)", path=str(path.absolute()))
    if size is None:
        answer = run("geo", max_cells=MAX_CELLS)
    else:
        asks = re.search(rb"Exists\s*\(\s*size\b", path.read_bytes()) is not None
        answer = _sized(run, size / unit, asks)
    check_cell_count(answer.get("estimate", 0))
    mesh, scaling = answer["mesh"], answer["scaling"]
    mesh["coordinates"] *= scaling
    left_out = mesh.pop("left_out")
    raw = RawMesh(**mesh, warnings=answer["warnings"])
    if scaling != 1:
        raw.notes.append(f"Applied the script's Mesh.ScalingFactor of {scaling:g}.")
        if math.isclose(scaling, unit):
            raw.warnings.append(
                Finding(
                    Code.MESH_SCALED_TWICE,
                    f"mesh.unit and the script's Mesh.ScalingFactor each multiply the part "
                    f"by {unit:g}.",
                    place="mesh.unit",
                    cure="If both are meant to convert it to mm, remove one.",
                )
            )
    if left_out and raw.cells and not raw.solid:
        raw.warnings.append(
            Finding(
                Code.SURFACES_LEFT_OUT,
                f"Left out surface(s) {some([str(tag) for tag in left_out])} of '{path}', since "
                "gmsh saves only physical groups.",
                place="mesh.file",
                cure="If they are part of the laminate, add them to a Physical "
                "Surface, or set Mesh.SaveAll = 1; if not, Delete them.",
            )
        )
    raw.warnings.extend(_unread_options(path))
    if size is not None and raw.cells:
        raw.warnings.extend(_doubts_about_size(raw, answer, size, unit))
    return raw


def _sized(run: Callable[..., Answer], size: float, asks: bool) -> Answer:
    """Mesh under a cap, which is also the script's number `size` unless that changes the part.

    A script that never defines that number may still use it, if it `asks` whether it exists.
    """
    try:
        own, has_default = run("survey", number=None), True
    except InputError:
        # Any other value shows whether the part depends on the number.
        own, has_default = run("survey", number=size), False
        with suppress(InputError):
            own = run("survey", number=0.9 * size / (abs(own["scaling"]) or 1))
    size /= abs(own["scaling"]) or 1
    mesh = partial(run, "geo", max_cells=MAX_CELLS, size=size)
    try:
        answer = mesh(number=size, expected=own["footprint"])
    except InputError:
        if not has_default or own["size"] is None:
            raise
        answer = {"moved": "it so that gmsh fails"}
    if "moved" not in answer:
        uses = asks or own["size"] is not None
        return answer | {"follows": uses and answer.get("size") == size}
    if has_default:
        outcome = "So it keeps the script's own value, and mesh.size only caps the elements."
    else:
        outcome = "It has no default, so mesh.size sets that dimension."
    doubt = Finding(
        Code.SIZE_CHANGES_PART,
        f"mesh.size: the script's number `size` is a dimension of the part: it changes "
        f"{answer['moved']}. {outcome}",
        place="mesh.size",
        cure="Give that dimension another name.",
    )
    answer = mesh(number=None if has_default else size)
    answer["warnings"].append(doubt)
    return answer


def _doubts_about_size(raw: RawMesh, answer: Answer, size: float, unit: float) -> Iterator[Finding]:
    lengths, centres = [], []
    for block in raw.cells:
        corners = raw.positions(block) * unit
        sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
        lengths.append(np.sort(sides, axis=1)[:, -2])  # the longest may be a block's diagonal
        centres.append(corners.mean(axis=1))
    length = np.concatenate(lengths)
    typical = float(np.median(length))
    idle = not (answer["capped"] or answer.get("follows"))
    if length.max() > OVERSHOOT * size or (idle and typical > 1.1 * size):
        yield Finding(
            Code.MESH_SIZE_WITHOUT_EFFECT,
            f"mesh.size = {size:g} mm has no effect on elements of up to {length.max():.3g} mm, as "
            f"at {place(np.vstack(centres)[length.argmax()])} mm. Transfinite curves, Layers, "
            "merged meshes and most commands after Mesh fix their own elements:",
            place="mesh.size",
            cure="refine them in the script, which can use mesh.size as its number `size`.",
        )
    elif idle and typical < 0.9 * size:
        yield Finding(
            Code.MESH_SIZE_WITHOUT_EFFECT,
            f"mesh.size = {size:g} mm has no effect: it is a cap, and the script's own elements "
            f"are about {typical:.3g} mm.",
            place="mesh.size",
            cure="Go below that to refine the mesh, or remove the key.",
        )


def _unread_options(path: Path) -> Iterator[Finding]:
    options = path.with_name(path.name + ".opt")
    with suppress(OSError):
        if re.search(rb"^\s*Mesh\.", options.read_bytes(), re.MULTILINE):
            yield Finding(
                Code.GMSH_OPTIONS_UNREAD,
                f"gmsh itself would take mesh options from '{options}', which is not read here.",
                place="mesh.file",
                cure="Move those that matter into the script.",
            )
