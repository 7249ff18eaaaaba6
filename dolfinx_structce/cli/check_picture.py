"""The one file that `structce check` writes."""

from argparse import Namespace
from pathlib import Path

from mpi4py import MPI

from ..discretise.layout import Layout
from ..errors import InputError
from ..findings import Code, Finding
from ..output.files import write_whole
from ..output.pictures.drawing import png
from ..output.pictures.part_figure import part_figure
from ..parallel import collective
from .console import say


def draw_part(layout: Layout, arguments: Namespace, comm: MPI.Comm) -> None:
    """Write the picture, and say where. A check needs no writable folder unless it names one."""
    if arguments.out == "":
        raise InputError("--out: the name of the folder is empty")
    path = Path(arguments.out or "", f"{arguments.case.stem}_check.png")
    with collective(comm):
        if comm.rank > 0:
            return
        picture = png(lambda: part_figure(layout.model, layout.surface.frames))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, [picture], path.parent)
        except OSError as error:
            fault = f"cannot write {path}: {error.strerror or error};"
            finding = Finding(Code.PICTURE_NOT_WRITTEN, fault, cure="choose a folder with --out")
            if arguments.out:
                raise InputError(finding.message) from error
            finding.warn()
        else:
            say(f"Picture: {path}\n")
