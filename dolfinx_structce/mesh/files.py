"""Read a user's file, by its suffix."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import InputError
from ..findings import Code, Finding
from ..limits import MAX_CELLS
from .mesher import run_gmsh
from .raw import RawMesh
from .scripts import read_script
from .size import check_cell_count

_ABAQUS, _XDMF = (".inp",), (".xdmf", ".xmf")
_FOREIGN = (*_ABAQUS, *_XDMF, ".bdf", ".nas", ".dat", ".fem", ".blk")
_STEP = (".step", ".stp")

# A byte order mark, blank lines and comments may come first.
_HEADER = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?>\$Comments\b.*?\$EndComments\s*)*\$MeshFormat[ \t]*(?=\r?\n)",
    re.DOTALL,
)


def read_file(path: Path, size: float | None, unit: float) -> RawMesh:
    """The mesh in a file, or of a .geo script or STEP file with elements up to `size` mm.

    Its coordinates are in the file's unit, which is `unit` mm.
    """
    suffix = path.suffix.lower()
    if suffix not in (".geo", ".msh", *_FOREIGN, *_STEP):
        raise InputError(
            f"mesh.file: '{path}' is neither a .geo nor a .msh file of gmsh, nor one of Abaqus "
            "(.inp), Nastran (.bdf, .nas, .dat), XDMF (.xdmf) or STEP (.step, .stp)"
        )
    try:
        if not path.is_file():
            raise InputError(f"mesh.file: there is no file '{path}'")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"mesh.file: cannot read '{path}': {error.strerror}") from None
    if suffix in _STEP:
        return _read_step(path, size, unit)
    if suffix == ".geo":
        if content.rpartition(b"\n")[2].partition(b"//")[0].count(b";") > 1:
            raise InputError(
                f"mesh.file: end '{path}' with a line break. Without one, gmsh skips all but the "
                "first statement of the last line."
            )
        return read_script(path, size, unit)
    raw = _read_foreign(path, suffix) if suffix in _FOREIGN else _read_mesh(path, content)
    if size is not None:
        raw.warnings.append(
            Finding(
                Code.MESH_SIZE_WITHOUT_EFFECT,
                f"mesh.size has no effect on a {suffix} file.",
                place="mesh.size",
                cure="Remove it, or give a .geo or STEP file.",
            )
        )
    return raw


def _read_foreign(path: Path, suffix: str) -> RawMesh:
    """Few runs need these parsers, so the others do not load them."""
    from .decks.abaqus import read_abaqus
    from .decks.nastran import read_nastran
    from .xdmf import read_xdmf

    read = read_abaqus if suffix in _ABAQUS else read_xdmf if suffix in _XDMF else read_nastran
    return read(path)


def _read_step(path: Path, size: float | None, unit: float) -> RawMesh:
    if size is None:
        raise InputError("mesh.size: a STEP file has no mesh, so give the size of the elements")
    if unit != 1:
        raise InputError("mesh.unit: a STEP file states its own unit; remove this key")
    job = {"path": str(path.absolute()), "size": size, "max_cells": MAX_CELLS}
    answer = run_gmsh("step", f"'{path}' (mesh.file)", **job)
    check_cell_count(answer.get("estimate", 0))
    return RawMesh(**answer["mesh"], warnings=answer["warnings"])


def _read_mesh(path: Path, content: bytes) -> RawMesh:
    # gmsh runs as a script any file whose first bytes it does not know.
    if not (header := _HEADER.match(content)):
        raise InputError(
            f"mesh.file: '{path}' is not a gmsh mesh: it does not start with $MeshFormat. "
            "Export it in format 2.2 or 4.1; a script must be named .geo."
        )
    body = content[header.end() :]
    with TemporaryDirectory() as folder:
        # It also goes on to run NAME.msh.opt, so it reads a copy that has no sibling.
        copy = Path(folder, "mesh.msh")
        copy.write_bytes(b"$MeshFormat" + body)
        version_2 = body[:64].lstrip().startswith(b"2")
        try:
            answer = run_gmsh("msh", f"'{path}' (mesh.file)", path=str(copy), version_2=version_2)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), path.name)) from None
    return RawMesh(**answer)
