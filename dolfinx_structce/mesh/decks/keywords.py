"""The syntax of an Abaqus deck: keywords with their parameters and data lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .text import Line, read_lines

_COMMA = re.compile(r',(?=(?:[^"]*"[^"]*")*[^"]*$)')  # outside quotes
_MESH = ("NODE", "ELEMENT", "NSET", "ELSET")


@dataclass(frozen=True)
class Keyword:
    """`name` and the keys of `parameters` are in capitals, without blanks."""

    name: str
    title: str
    parameters: dict[str, str]
    line: Line
    data: list[Line] = field(default_factory=list)

    def __getitem__(self, key: str) -> str:
        if not self.parameters.get(key):
            raise self.line.error(f"{self.title} needs the parameter {key}")
        return self.parameters[key]


def fields(line: Line) -> list[str]:
    """The values on a data line, less the blank ones at its end."""
    text = line.text.rstrip(", \t")
    values = _COMMA.split(text) if '"' in text else text.split(",")
    return [value.strip().replace('"', "") for value in values]


def read_keywords(path: Path) -> list[Keyword]:
    """The deck's keywords, with all that it includes."""
    keywords: list[Keyword] = []
    for item in _items(read_lines(path)):
        if isinstance(item, Keyword):
            keywords.append(item)
        elif keywords:
            keywords[-1].data.append(item)
    return keywords


def _items(lines: list[Line]) -> Iterator[Keyword | Line]:
    pending = [line for line in reversed(lines) if not line.text.lstrip().startswith("**")]
    while pending:
        line = pending.pop()
        if not (text := line.text.lstrip()).startswith("*"):
            yield line
            continue
        while text.endswith(",") and pending and _holds_parameters(pending[-1]):
            text += pending.pop().text
        title, *rest = _COMMA.split(text)
        pairs = (item.partition("=") for item in rest)
        parameters = {_squeezed(key): value.strip().strip('"') for key, _, value in pairs}
        keyword = Keyword(_squeezed(title[1:]), title.strip().upper(), parameters, line)
        if keyword.name != "INCLUDE":
            yield keyword
        if keyword.name == "INCLUDE" or (keyword.name in _MESH and "INPUT" in parameters):
            yield from _items(line.included(keyword["INPUT"]))


def _holds_parameters(line: Line) -> bool:
    """Some programs end a keyword line with a comma although data follows."""
    first = _squeezed(line.text.partition(",")[0])
    flags = ("GENERATE", "INTERNAL", "UNSORTED")
    return not first.startswith("*") and ("=" in first or first in flags)


def _squeezed(text: str) -> str:
    return "".join(text.split()).upper()
