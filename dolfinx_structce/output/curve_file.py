"""curve.csv, which grows by a whole row at each step."""

import os
from contextlib import suppress
from pathlib import Path

from ..curve import Row
from .folder import replacing
from .text import csv_lines


def write_rows(path: Path, rows: list[Row]) -> None:
    """Replace the file by a header and these rows."""
    with replacing(path) as file:
        file.write(csv_lines([rows[0], *(row.values() for row in rows)]))


def append_row(path: Path, row: Row) -> None:
    """Add a row. If the disk takes only a part of it, take that part back."""
    size = path.stat().st_size
    try:
        with path.open("ab") as file:
            file.write(csv_lines([row.values()]))
    except OSError:
        with suppress(OSError):
            os.truncate(path, size)
        raise
