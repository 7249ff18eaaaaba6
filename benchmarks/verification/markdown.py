"""Tables that a command keeps up to date within a page of prose."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

type Row = Sequence[str | None]


class Update(NamedTuple):
    """A table in which a cell of None keeps what the page has.

    Attributes:
        labels: How many of the first cells tell a row from the others. A row with None stands
            for all rows of the page that have its labels.
    """

    header: Sequence[str]
    rows: Sequence[Row]
    labels: int

    def over(self, old: str) -> str:
        """The Markdown that replaces `old`."""
        lines = [line[1:-1].split("|") for line in old.splitlines() if line.startswith("| ")]
        names, *rows = [[cell.strip() for cell in line] for line in lines] or [[]]
        shown = [dict(zip(names, row, strict=True)) for row in rows]
        return table(self.header, (new for row in self.rows for new in self._merged(row, shown)))

    def _merged(self, row: Row, shown: list[dict[str, str]]) -> Iterator[list[str]]:
        cells = list(zip(self.header, row, strict=True))
        labels = cells[: self.labels]
        same = [old for old in shown if all(old.get(name) == cell for name, cell in labels)]
        for old in same if same and None in row else [{}]:
            yield [old.get(name, "not run") if cell is None else cell for name, cell in cells]


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table. Short rows end in empty cells."""
    padded = [[*row, *[""] * (len(header) - len(row))] for row in rows]
    first, *others = (f"| {' | '.join(cells)} |" for cells in (header, *padded))
    return "\n".join([first, "|" + "---|" * len(header), *others])


def fill(page: Path, parts: Mapping[str, str | Update]) -> None:
    """Replace what stands between each `<!-- begin NAME -->` and the next `<!-- end -->`."""
    text = page.read_text(encoding="utf-8")
    for name, part in parts.items():
        match = re.search(f"<!-- begin {name} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if match is None:
            raise ValueError(f"{page} has no marker <!-- begin {name} -->")
        new = part if isinstance(part, str) else part.over(match[1])
        text = f"{text[: match.start(1)]}\n{new}\n\n{text[match.end(1) :]}"
    page.write_text(text, encoding="utf-8")
