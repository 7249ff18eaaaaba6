"""Tables that a command keeps up to date within a hand-written page."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table. Short rows end in empty cells."""
    padded = [[*row, *[""] * (len(header) - len(row))] for row in rows]
    first, *others = (f"| {' | '.join(cells)} |" for cells in (header, *padded))
    return "\n".join([first, "|" + "---|" * len(header), *others])


def fill(page: Path, parts: Mapping[str, str]) -> None:
    """Replace what stands between each `<!-- begin NAME -->` and the next `<!-- end -->`."""
    text = page.read_text(encoding="utf-8")
    for name, part in parts.items():
        match = re.search(f"<!-- begin {name} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if match is None:
            raise ValueError(f"{page} has no marker <!-- begin {name} -->")
        text = f"{text[: match.start(1)]}\n{part}\n\n{text[match.end(1) :]}"
    page.write_text(text, encoding="utf-8")
