"""Run a user's script, and mesh it as gmsh itself would."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gmsh
import numpy as np

from .extract import centre, extract
from .footprint import Footprint, footprint, moved, saved

type Mesh = dict[str, Any]


def survey(path: str, number: float | None) -> dict[str, Any]:
    """What the script draws, when its `size` is `number` or is left to the script."""
    _run(path, number)
    return {
        "footprint": footprint(),
        "scaling": gmsh.option.getNumber("Mesh.ScalingFactor"),
        "size": _number(),
    }


def geo(
    path: str,
    max_cells: int,
    size: float | None = None,
    number: float | None = None,
    expected: Footprint | None = None,
) -> dict[str, Any]:
    """The script's `mesh`, with elements up to `size` where they can be capped.

    The answer is only `moved` if `number` makes the part another than `expected`, and only an
    `estimate` of the cells if they would be far too many.
    """
    _run(path, number)
    if expected is not None and (name := moved(expected, footprint())):
        return {"moved": name}
    facts = {"scaling": gmsh.option.getNumber("Mesh.ScalingFactor"), "size": _number()}
    model = gmsh.model
    surfaces = model.getEntities(2)
    imported = any(model.getType(*surface) == "Discrete surface" for surface in surfaces)
    own = _own_mesh(imported) if not surfaces or len(model.mesh.getElementTypes()) else None
    if own is not None and (size is None or imported or not surfaces):
        return facts | {"mesh": own, "capped": False}

    with _options(_cap(size)):
        estimate = estimate_cells(max_cells)
        if estimate > max_cells:
            return {"estimate": estimate}
        mesh = _generate()
    if size is None:
        return facts | {"mesh": mesh, "capped": False}
    with _options({"General.Verbosity": 1}):
        free = _generate()
        if own is not None and not _alike(own, free):
            mesh, free = _repeat_commands(own, free, size), own
    return facts | {"mesh": mesh, "capped": not _alike(mesh, free)}


def _run(path: str, number: float | None) -> None:
    if number is not None:
        gmsh.parser.setNumber("size", [number])
    gmsh.parser.parse(path)  # unlike open and merge, this does not go on to run path.opt
    gmsh.model.occ.synchronize()
    gmsh.model.geo.synchronize()
    gmsh.option.setNumber("General.Terminal", 1)
    gmsh.option.setNumber("General.Verbosity", 2)


def _number() -> float | None:
    values = gmsh.parser.getNumber("size")
    return float(values[0]) if len(values) else None


def _own_mesh(imported: bool) -> Mesh:
    """What the script has meshed or merged, with the rest of its surfaces meshed too."""
    mesh, before = gmsh.model.mesh, _saved_mesh()
    if imported or not all(len(mesh.getElementTypes(2, tag)) for tag in saved(2)):
        mesh.generate(2)
        if not _alike(before, after := _saved_mesh()):
            return after
    return before


def _repeat_commands(own: Mesh, free: Mesh, size: float) -> Mesh:
    """The script's mesh under the cap, if its commands only refine and merge; or else as it is."""
    splits = max(0, round(math.log(max(_triangles(own), 1) / max(_triangles(free), 1), 4)))
    for merge in (False, True):
        if _alike(own, _generate(splits, merge)):
            with _options(_cap(size * 2**splits)):
                capped = _generate(splits, merge)
            return capped if _triangles(capped) > _triangles(own) else own
    return own


def _generate(splits: int = 0, merge: bool = False) -> Mesh:
    mesh = gmsh.model.mesh
    mesh.clear()
    mesh.generate(2)
    for _ in range(splits):
        mesh.refine()
    if merge:
        mesh.removeDuplicateNodes()
    return _saved_mesh()


def _saved_mesh() -> Mesh:
    """The surfaces that gmsh would save, and the tags of those that it would not."""
    kept = saved(2)
    left_out = [tag for _, tag in gmsh.model.getEntities(2) if tag not in kept]
    solid = centre(gmsh.model, saved(3))
    return extract(gmsh.model, left_out) | {"solid": solid, "left_out": left_out}


def _triangles(mesh: Mesh) -> int:
    return sum(len(block) * (block.shape[1] - 2) for block in mesh["cells"])


def _alike(a: Mesh, b: Mesh) -> bool:
    """Whether two meshes have as many cells and corners, and so differ at most by smoothing."""

    def corners(mesh: Mesh) -> int:
        return len(np.unique(np.concatenate([[], *(block.ravel() for block in mesh["cells"])])))

    return _triangles(a) == _triangles(b) and corners(a) == corners(b)


def _cap(size: float | None) -> dict[str, float]:
    if size is None:
        return {}
    option = gmsh.option.getNumber
    limit = size / option("Mesh.MeshSizeFactor")
    return {name: min(option(name), limit) for name in ("Mesh.MeshSizeMin", "Mesh.MeshSizeMax")}


@contextmanager
def _options(values: dict[str, float]) -> Iterator[None]:
    before = {name: gmsh.option.getNumber(name) for name in values}
    for name, value in values.items():
        gmsh.option.setNumber(name, value)
    yield
    for name, value in before.items():
        gmsh.option.setNumber(name, value)


def _coarsest_size() -> float:
    """An upper bound of the element size, from the options and the sizes at the corners."""
    option = gmsh.option.getNumber
    size = option("Mesh.MeshSizeMax")
    if option("Mesh.MeshSizeFromPoints") and option("Mesh.MeshSizeExtendFromBoundary"):
        ends = gmsh.model.getBoundary(gmsh.model.getEntities(2), combined=False, recursive=True)
        at_ends = gmsh.model.mesh.getSizes(ends)
        if len(at_ends) and min(at_ends) > 0:
            size = min(size, max(at_ends))
    return max(size, option("Mesh.MeshSizeMin"))


def estimate_cells(max_cells: int) -> float:
    """Roughly how many triangles the current options would give."""
    size = gmsh.option.getNumber("Mesh.MeshSizeFactor") * _coarsest_size()
    box = np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3))
    extent = np.sort(box[1] - box[0])
    area = extent[1] * extent[2]
    cell = math.sqrt(3) / 4 * size**2
    if area > max_cells * cell:  # a frame or a slanted strip fills little of its box
        area = _area(extent[2] / 100)
    return area / cell if cell else math.inf


def _area(size: float) -> float:
    """The surfaces' area, from a trial mesh of that element size."""
    trial = {"Mesh.MeshSizeMin": size, "Mesh.MeshSizeMax": size, "Mesh.MeshSizeFactor": 1}
    mesh = gmsh.model.mesh
    with _options(trial | {"General.Verbosity": 1}):
        mesh.clear()
        mesh.generate(2)
    elements = mesh.getElements(2)[1]
    return float(sum(np.abs(mesh.getElementQualities(t, "volume")).sum() for t in elements))
