"""VTK's XML files: unstructured grids with raw binary data, and the indexes that list them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...arrays import Array

_TRIANGLE, _QUADRILATERAL = 5, 9
_TYPES = {"f": ("Float32", "<f4"), "i": ("Int32", "<i4"), "u": ("UInt8", "u1")}

type Chunks = list[bytes | memoryview]


class Field(NamedTuple):
    """An array ready to be written, with its XML attributes."""

    attributes: str
    values: Array


class Grid(NamedTuple):
    """One rank's piece. `cells` comes from `topology`."""

    points: Field
    cells: list[Field]
    point_data: list[Field]
    cell_data: list[Field]


def field(name: str, values: Array, components: Iterable[str] = ()) -> Field:
    """A named array of scalars (n,) or tuples (n, k), in single precision."""
    kind, dtype = _TYPES[values.dtype.kind]
    attributes = f'type="{kind}" Name="{name}"'
    if values.ndim > 1:
        attributes += f' NumberOfComponents="{values.shape[1]}"'
    attributes += "".join(f' ComponentName{i}="{label}"' for i, label in enumerate(components))
    return Field(attributes, np.ascontiguousarray(values, dtype=dtype))


def topology(cells: Array) -> list[Field]:
    """Triangles (n, 3), or quadrilaterals (n, 4) among which a triangle repeats its last node."""
    is_quadrilateral = cells[:, -1] != cells[:, 2]
    kept = np.ones(cells.shape, dtype=bool)
    kept[:, 3:] = is_quadrilateral[:, None]
    return [
        field("connectivity", cells.ravel()[kept.ravel()]),
        field("offsets", np.cumsum(3 + is_quadrilateral)),
        field("types", np.where(is_quadrilateral, _QUADRILATERAL, _TRIANGLE).astype(np.uint8)),
    ]


def vtu(grid: Grid) -> Chunks:
    """The contents of a .vtu file."""
    lines: list[str] = []
    data: Chunks = []
    offset = 0
    # Data in the reverse order of their tags: meshio can confuse the offsets otherwise.
    for tag, attributes, fields in reversed(_sections(grid)):
        lines.append(f"</{tag}>")
        for description, values in reversed(fields):
            lines.append(f'<DataArray {description} format="appended" offset="{offset}"/>')
            data += [values.nbytes.to_bytes(8, "little"), values.ravel().data]
            offset += 8 + values.nbytes
        lines.append(f"<{tag}{attributes}>")
    points, cells = len(grid.points.values), len(grid.cells[-1].values)
    head = [
        *_opening("UnstructuredGrid"),
        f'<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">',
        *reversed(lines),
        '</Piece>\n</UnstructuredGrid>\n<AppendedData encoding="raw">\n_',
    ]
    return ["\n".join(head).encode(), *data, b"\n</AppendedData>\n</VTKFile>\n"]


def pvtu(grid: Grid, pieces: Iterable[str]) -> Chunks:
    """The contents of a .pvtu file for pieces that have this grid's arrays."""
    lines = []
    for tag, attributes, fields in _sections(grid):
        if tag != "Cells":
            arrays = (f"<PDataArray {entry.attributes}/>" for entry in fields)
            lines += [f"<P{tag}{attributes}>", *arrays, f"</P{tag}>"]
    return _document("PUnstructuredGrid", [*lines, *(f'<Piece Source="{p}"/>' for p in pieces)])


def pvd(frames: Iterable[tuple[float, str]]) -> Chunks:
    """The contents of a .pvd file that lists these times and files."""
    lines = [f'<DataSet timestep="{time!r}" part="0" file="{file}"/>' for time, file in frames]
    return _document("Collection", lines)


def _sections(grid: Grid) -> list[tuple[str, str, list[Field]]]:
    return [
        ("PointData", ' Vectors="displacement"', grid.point_data),
        ("CellData", "", grid.cell_data),
        ("Points", "", [grid.points]),
        ("Cells", "", grid.cells),
    ]


def _opening(kind: str) -> list[str]:
    return [
        '<?xml version="1.0"?>',
        f'<VTKFile type="{kind}" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
        f"<{kind}>",
    ]


def _document(kind: str, lines: list[str]) -> Chunks:
    return ["\n".join([*_opening(kind), *lines, f"</{kind}>", "</VTKFile>\n"]).encode()]
