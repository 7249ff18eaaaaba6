"""Keep what a user has typed as plain text, in whatever program opens the results."""

import csv
import io
import re
from collections.abc import Iterable

# A spreadsheet may also split a line at semicolons, and then ignores our quotes.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')
_ROUND_OFF = 1e-6

type Cell = str | float | None


def printable(text: str) -> str:
    """With a space for each control character, such as those that reverse the direction."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def number(value: float, digits: int = 4) -> str:
    """To this many significant digits, with 34,280 in place of 3.428e+04."""
    text = f"{value + 0.0:.{digits}g}"
    return f"{float(text):,.0f}" if "e+" in text and abs(value) < 1e9 else text


def without_round_off(value: float, scale: float) -> float:
    """So that a part which has been unloaded shows 0 N, and not −2.4e-09 N."""
    return value if abs(value) > _ROUND_OFF * scale else 0.0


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
