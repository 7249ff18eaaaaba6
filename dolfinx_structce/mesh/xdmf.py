"""The surface and the tags in an XDMF file, as DOLFINx, meshio and ParaView write it."""

import json
import os
import pickle
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ..errors import InputError
from .cells import Indices, Points
from .groups import some
from .node_sets import NodeSets
from .raw import RawMesh

type Block = tuple[int, Indices, Indices]  # the dimension, rows in the grid, and all nodes

# Each type's code in a mixed list, dimension and number of nodes; 0 if the list says that.
_TYPES = {
    "polyvertex": (1, 0, 0),
    "polyline": (2, 1, 0),
    "edge_3": (34, 1, 3),
    "triangle": (4, 2, 3),
    "triangle_6": (36, 2, 6),
    "tri_6": (36, 2, 6),
    "quadrilateral": (5, 2, 4),
    "quadrilateral_8": (37, 2, 8),
    "quad_8": (37, 2, 8),
    "quadrilateral_9": (35, 2, 9),
    "quad_9": (35, 2, 9),
    "tetrahedron": (6, 3, 4),
    "pyramid": (7, 3, 5),
    "wedge": (8, 3, 6),
    "hexahedron": (9, 3, 8),
    "tetrahedron_10": (38, 3, 10),
    "hexahedron_20": (48, 3, 20),
    "hexahedron_27": (50, 3, 27),
}
_CODES = {code: (dim, count) for code, dim, count in _TYPES.values()}
# For each file and dataset that comes in, the array or the reason why there is none goes out.
_READ_HDF5 = """
import json, pickle, sys, h5py
for source, name in map(json.loads, sys.stdin):
    try:
        with h5py.File(source, "r") as file:
            answer = file[name][...]
    except Exception as error:
        answer = f"{type(error).__name__}: {error}"
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()
"""
MOST_TAGS = 500  # an attribute with more values numbers the cells, and does not group them


def read_xdmf(path: Path) -> RawMesh:
    """The file's surface. Each value of a whole-numbered attribute is a group NAME_VALUE."""
    try:
        with ExitStack() as stack:
            return _Reader(path, _Datasets(stack)).raw()
    except InputError:
        raise
    except (ElementTree.ParseError, OSError, KeyError, ValueError, IndexError) as error:
        raise InputError(f"mesh.file: cannot read '{path}' as XDMF: {error}") from None


class _Reader:
    def __init__(self, path: Path, datasets: "_Datasets") -> None:
        self.path, self._datasets = path, datasets

    def raw(self) -> RawMesh:
        domains = ElementTree.parse(self.path).getroot().findall("Domain")
        grids = [grid for domain in domains for grid in _grids(domain)]
        geometries = [self._points(g) for grid in grids for g in grid.findall("Geometry")]
        if not geometries:
            raise ValueError("it has no grid with a topology and a geometry")
        points = geometries[0]
        if not all(np.array_equal(points, other) for other in geometries):
            raise ValueError("it holds several meshes; write the part as one")
        blocks = [list(self._blocks(grid.findall("Topology")[0])) for grid in grids]
        everything = [block for listed in blocks for block in listed if len(block[2])]
        if any(nodes.min() < 0 or nodes.max() >= len(points) for *_, nodes in everything):
            raise ValueError("its cells have nodes that it does not list")
        solid = next((tuple(points[nodes[0, 0]]) for dim, _, nodes in everything if dim == 3), ())
        # Later grids only mark entities of the first that has cells.
        surfaces = ([nodes for dim, _, nodes in listed if dim == 2] for listed in blocks)
        cells = next(filter(None, surfaces), [])
        if not cells and not solid:
            raise ValueError("it has no triangles or quadrilaterals")
        high_order = any(nodes.shape[1] > 4 for nodes in cells)
        corners = [_corners(2, nodes) for nodes in cells]
        raw = RawMesh(np.arange(len(points)), points, corners, high_order=high_order, solid=solid)
        if not solid:
            pairs = zip(grids, blocks, strict=True)
            found = [(a, listed) for grid, listed in pairs for a in grid.findall("Attribute")]
            if ignored := [a.get("Name", "") for a, b in found if not self._add_groups(raw, a, b)]:
                raw.notes.append(f"Ignored the attributes that are not tags: {some(ignored)}.")
        return raw

    def _add_groups(self, raw: RawMesh, attribute: Element, blocks: list[Block]) -> bool:
        """Whether the attribute holds tags."""
        centre, values = attribute.get("Center", "Node"), self._data(attribute).ravel()
        count = len(raw.coordinates) if centre == "Node" else sum(len(b[1]) for b in blocks)
        tags = np.unique(values)
        is_whole = values.dtype.kind in "iub" or (centre == "Cell" and not (tags % 1).any())
        if centre not in ("Node", "Cell") or len(values) != count or not is_whole:
            return False
        if len(tags) > MOST_TAGS:
            return False
        mesh = NodeSets(raw.coordinates, raw.cells)
        for tag in tags:
            name = f"{attribute.get('Name', 'tag')}_{int(tag)}"
            if centre == "Cell":
                marked = [(dim, _corners(dim, nodes[values[r] == tag])) for dim, r, nodes in blocks]
                raw.groups.extend((dim, 0, name, [nodes]) for dim, nodes in marked if len(nodes))
            elif len(nodes := mesh.corners_among(np.flatnonzero(values == tag))):
                mesh.add_group(raw, name, nodes)
        return True

    def _points(self, geometry: Element) -> Points:
        kind = geometry.get("GeometryType", geometry.get("Type", "XYZ")).upper()
        if kind not in ("XY", "XYZ"):
            raise ValueError(f"a geometry of type {kind} is not supported; write XY or XYZ")
        points = self._data(geometry).astype(np.float64).reshape(-1, len(kind))
        return np.pad(points, [(0, 0), (0, 3 - len(kind))])

    def _blocks(self, topology: Element) -> Iterator[Block]:
        kind = topology.get("TopologyType", topology.get("Type", "")).lower()
        data = self._data(topology).astype(np.int64).ravel()
        if kind == "mixed":
            yield from _mixed(data.tolist())
            return
        if kind not in _TYPES:
            raise ValueError(f"cells of type '{kind}' are not supported")
        _, dim, count = _TYPES[kind]
        nodes = data.reshape(-1, count or dim + 1) - int(topology.get("BaseOffset", 0))
        yield dim, np.arange(len(nodes)), nodes

    def _data(self, parent: Element) -> np.ndarray:
        item = parent.find("DataItem")
        if item is None or "Reference" in item.attrib or len(item):
            raise ValueError(f"its {parent.tag} is not given by one plain DataItem")
        text, form = (item.text or "").strip(), item.get("Format", "XML")
        if form == "XML":
            is_whole = "Int" in item.get("NumberType", item.get("DataType", ""))
            return np.array(text.split(), dtype=np.int64 if is_whole else np.float64)
        if form != "HDF":
            raise ValueError(f"data in the format {form} is not supported; write HDF or XML")
        name, dataset = re.split(r":(?!.*:)", text)
        if not (source := self.path.parent / name).is_file():
            raise ValueError(f"its data file '{source}' is missing")
        return self._datasets.read(source, dataset)


class _Datasets:
    """Read in one other process: h5py does not load once DOLFINx and PETSc have their HDF5."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack

    @cached_property
    def _process(self) -> Any:
        self._errors = self._stack.enter_context(TemporaryFile())  # noqa: SIM115
        command, pipe = [sys.executable, "-P", "-c", _READ_HDF5], subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=self._errors)
        return self._stack.enter_context(process)

    def read(self, source: Path, name: str) -> np.ndarray:
        process = self._process
        try:
            os.write(process.stdin.fileno(), f"{json.dumps([str(source), name])}\n".encode())
            answer = pickle.load(process.stdout)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            process.communicate()
            self._errors.seek(0)
            answer = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        if not isinstance(answer, np.ndarray):
            raise ValueError(f"h5py could not read '{name}' from '{source}': {answer}")
        return answer


def _grids(parent: Element) -> Iterator[Element]:
    """The grids that have cells of their own. Of a series in time, the first."""
    children = parent.findall("Grid")
    for grid in children[:1] if parent.get("CollectionType") == "Temporal" else children:
        yield from [grid] if grid.find("Topology") is not None else _grids(grid)


def _mixed(data: list[int]) -> Iterator[Block]:
    found: dict[tuple[int, int], list[list[int]]] = {}
    at = row = 0
    while at < len(data):
        if data[at] not in _CODES:
            raise ValueError(f"cells of the type numbered {data[at]} are not supported")
        dim, count = _CODES[data[at]]
        if not count:
            at, count = at + 1, dim + 1
            if data[at] != count:
                raise ValueError("a polyline must have two nodes, and a polyvertex one")
        found.setdefault((dim, count), []).append([row, *data[at + 1 : at + 1 + count]])
        at, row = at + 1 + count, row + 1
    for (dim, _), rows in found.items():
        table = np.array(rows, dtype=np.int64)
        yield dim, table[:, 0], table[:, 1:]


def _corners(dim: int, nodes: Indices) -> Indices:
    return nodes[:, : 4 if dim == 2 and nodes.shape[1] not in (3, 6) else dim + 1]
