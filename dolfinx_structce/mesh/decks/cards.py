"""The syntax of a Nastran deck: cards in short, long and free fields, and the comments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .text import Line, read_lines

_INCLUDE = re.compile(r"\s*INCLUDE\b[\s,]*(.*)", re.IGNORECASE)
_BEGIN = re.compile(r"\s*BEGIN\b\s*(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Card:
    """An entry with its continuations. Field 0 is the first after the name; missing ones are "".

    A comment is a card named "$".
    """

    name: str
    fields: list[str]
    line: Line

    def __getitem__(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def integer(self, index: int, default: int | None = None) -> int:
        return (
            default if default is not None and not self[index] else self.line.integer(self[index])
        )

    def position(self, index: int) -> list[float]:
        return [self.line.real(self[index + axis]) for axis in range(3)]


def read_cards(path: Path) -> tuple[list[Line], list[Card], bool]:
    """The lines before the bulk data, its cards, and whether it begins but never ends."""
    lines = list(_with_includes(read_lines(path)))
    start = 0
    for index, line in enumerate(lines):
        if match := _BEGIN.match(line.text.partition("$")[0]):
            if match[1].strip().upper() != "BULK":
                raise line.error("superelements and modules are not supported; export one model")
            start = start or index + 1
    bulk = [line for line in lines[start:] if not _BEGIN.match(line.text)]
    ends = [i for i, line in enumerate(bulk) if line.text.lstrip()[:7].upper() == "ENDDATA"]
    # ANSA writes its names after the end.
    end = ends[0] if ends else len(bulk)
    bulk = bulk[:end] + [line for line in bulk[end:] if line.text.startswith("$")]
    return lines[:start], _cards(bulk), start > 0 and not ends


def _with_includes(lines: list[Line]) -> Iterator[Line]:
    rest = iter(lines)
    for line in rest:
        if match := _INCLUDE.match(line.text):
            name = match[1]
            while name.count("'") == 1 and (more := next(rest, None)):
                name += more.text.strip()
            name = name.split("'")[1] if "'" in name else name.partition("$")[0]
            yield from _with_includes(line.included(name))
        else:
            yield line


def _cards(lines: list[Line]) -> list[Card]:
    cards: list[Card] = []
    last: Card | None = None
    awaited: dict[str, Card] = {}  # a continuation with a label may stand anywhere
    for line in lines:
        text = line.text.partition("$")[0]
        if not text.strip() or text.startswith(("#", "//")):
            cards.append(Card("$", [], line))
            continue
        head, fields, label = _split(text.upper())
        if head.startswith("=") or any(field.startswith(("=", "*(")) for field in fields[:1]):
            raise line.error("cards that repeat others with = are not supported; write them out")
        if not head or head[0] in "+*":
            if (last := awaited.pop(head[1:].strip(), last)) is None:
                raise line.error("this line continues a card, but none comes before it")
            last.fields.extend(fields)
        elif not re.fullmatch(r"[A-Z][A-Z\d_]* *\*?", head):
            raise line.error(
                f"'{head[:40]}' is not the name of a card. Bulk data follows BEGIN BULK, in "
                "fields of 8 or 16 columns or with commas between them."
            )
        else:
            cards.append(last := Card(head.rstrip("* "), fields, line))
        if label := label.lstrip("+*").strip():
            awaited[label] = last
    return cards


def _split(text: str) -> tuple[str, list[str], str]:
    """A line's first field, its data fields, and the label of its continuation."""
    is_free = "," in text[:72]
    text = text if is_free else text.expandtabs(8)
    head = (text.partition(",")[0] if is_free else text[:8]).strip()
    count = 4 if "*" in head else 8
    if not is_free:
        width = 64 // count
        columns = (text[at : at + width].replace(" ", "") for at in range(8, 72, width))
        return head, list(columns), text[72:80].strip()
    fields = [field.strip() for field in text.rstrip(", \t").split(",")[1:]]
    is_marked = bool(fields) and re.fullmatch(r"[+*]([A-Z].*)?", fields[-1]) is not None
    has_label = is_marked or (len(fields) == count + 1 and fields[-1].startswith(("+", "*")))
    label = fields.pop() if has_label else ""
    return head, fields + [""] * (-len(fields) % count if fields else count), label
