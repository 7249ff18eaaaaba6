"""Keep what a user has typed as plain text, in whatever program opens the results."""

import csv
import io
import re
from collections.abc import Iterable

# A spreadsheet may also split a line at semicolons, and then ignores our quotes.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')

type Cell = str | float | None


def printable(text: str) -> str:
    """With a space for each control character, such as those that reverse the direction."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def csv_lines(rows: Iterable[Iterable[Cell]]) -> bytes:
    """A line for each row. Text that a spreadsheet would calculate gets an apostrophe in front."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", printable(value))
    # Adding 0.0 turns −0.0 into 0.0.
    return "" if value is None else f"{value + 0.0:.12g}"
