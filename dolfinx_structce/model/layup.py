"""Read a lay-up as engineers write it, from bottom to top.

    stack  = item {("/" | "," | ";" | space | "//") item}
    item   = angle [bar] [count] | open stack close [count] ["s" | "as" | "T"]
    angle  = ["+" | "-" | "±" | "∓"] number ["°"]

A count repeats, and then "s" mirrors, or "as" mirrors with the opposite angles. A barred ply, or
half a ply, is the centre: the mirror does not repeat it.
"//" marks an interface that can delaminate.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

from ..errors import InputError
from ..findings import Code, Finding
from ..limits import MAX_LAYUP_LENGTH, MAX_NESTING, MAX_PLIES
from ..validation.messages import shown
from ..validation.units import to_base
from .layup_spelling import SUBSCRIPTS, label_advice, plain_spelling, spelling_doubts

_MARK = "//"
_CLOSERS = {"[": "]", "(": ")", "{": "}"}
_ANGLE = re.compile(
    r"(\+/?-|-/?\+|[-+±∓]?)\s*([0-9][0-9¯]*(?:\.[0-9¯]*)?)(?:\s*(?:°|deg(?:rees?)?))?(¯?)"
)
_PLY_COUNT = re.compile(r"\s*[_:]\s*(?:([0-9]++)(?!\.[0-9])|\{([0-9]+)\})|([₀-₉]+)")
_HALF_COUNT = re.compile(
    r"½|\s*_\s*(?:([0-9]{0,5})(?:\.5(?![0-9])|½)|1/2(?![0-9.°_])"
    r"|\{(?:([0-9]{0,5})(?:\.5|½)|([0-9]{0,4}[13579])/2)\})"
)
_LOOSE_HALVES = re.compile(r"\s*_\s*[3579]/2\s*[])}]")
_CLOSING = re.compile(r"\s*[])}]")
_GROUP_SUFFIX = re.compile(
    r"\s*_\s*\{((?:[0-9T]|a?s| )+)\}|\s*[_:]\s*((?:[0-9₀-₉T]|a?s)++)(?![a-zA-Z])"
    r"|\s*([0-9₀-₉]*(?:a?s|T)[0-9₀-₉sT]*+)(?![a-zA-Z])|(?:\s*[x*]\s*)?([0-9₀-₉]+)"
)
_LOOSE_SIGN = re.compile(r"-\s")
_LOOSE_COUNT = re.compile(r"\s+[0-9]+\s*(?:[])}/,;]|$)")
_BACKSLASH_BETWEEN = re.compile(r"[0-9°] ?\\+ ?[-+±∓0-9]")
_SEPARATOR = re.compile(r"\s*(//|[/,;])?\s*")


class Layup(NamedTuple):
    """The angle of each ply in degrees, and the number of plies below each mark."""

    angles: tuple[float, ...]
    marks: tuple[int, ...]


class _Stack:
    """Plies and marks in order. `centre` says that the last ply is barred."""

    def __init__(self, entries: Sequence[float | None] = (), centre: bool = False) -> None:
        self.entries = list(entries)  # None is a mark.
        self.centre = centre


def parse_layup(layup: str | Sequence[float | str]) -> Layup:
    """Expand a lay-up such as "[0/±45/90]2s", or a list of angles, lay-ups and "//" marks."""
    entries = _Parser(layup).parse() if isinstance(layup, str) else _from_list(layup)
    angles: list[float] = []
    marks: list[int] = []
    for entry in entries:
        if entry is not None:
            angles.append(entry + 0.0)  # Adding zero turns -0 into 0.
        elif marks and marks[-1] == len(angles):
            raise InputError("two // marks have no ply between them")
        else:
            marks.append(len(angles))
    if not angles:
        raise InputError("the lay-up has no plies")
    if marks and (marks[0] == 0 or marks[-1] == len(angles)):
        raise InputError("a // mark needs a ply on each side")
    _check_size(len(angles))
    return Layup(tuple(angles), tuple(marks))


def layup_doubts(layup: Any) -> list[Finding]:
    """What else a lay-up that can be read may mean, and how to write either meaning."""
    parts = layup if isinstance(layup, list | tuple) else [layup]
    found = (_first_doubt(part) for part in parts if isinstance(part, str))
    return [
        Finding(Code.AMBIGUOUS_LAYUP, f"{shown(layup)} is ambiguous: {reading}", cure=cure)
        for reading, cure in dict.fromkeys(filter(None, found))
    ]


def _first_doubt(text: str) -> tuple[str, str] | None:
    if doubt := next(spelling_doubts(text), None):
        return doubt
    with suppress(InputError):  # `parse_layup` reports it
        parser = _Parser(text)
        parser.parse()
        return parser.doubt
    return None


def _check_size(plies: int) -> None:
    if plies > MAX_PLIES:
        raise InputError(f"the lay-up has more than {MAX_PLIES:,} plies, which is the limit")


def _check_entries(entries: int) -> None:
    """Stop before expanding: there is at most one mark for each ply."""
    _check_size(entries // 2)


def _check_angle(angle: float) -> float:
    if abs(angle) > 180:
        raise InputError(
            f"the angle {angle:g} is not between -180 and 180; a count is written as in 45_2"
        )
    return angle


def _from_list(layup: Any) -> list[float | None]:
    if not isinstance(layup, Sequence) and getattr(layup, "ndim", 0) != 1:
        raise InputError(f'expected text such as "[0/90]s" or a list of angles, not {shown(layup)}')
    entries: list[float | None] = []
    for item in layup:
        if isinstance(item, str):
            entries += [None] if item.strip() == _MARK else _Parser(item).parse()
        else:
            try:
                entries.append(_check_angle(to_base(item, "degree")))
            except ValueError as error:
                raise InputError(str(error)) from None
        _check_entries(len(entries))
    return entries


class _Parser:
    """Recursive descent over the grammar above."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LAYUP_LENGTH:
            raise InputError(f"the lay-up is longer than {MAX_LAYUP_LENGTH:,} characters")
        self.given, self.text, self.at = text, plain_spelling(text), 0
        self.doubt: tuple[str, str] | None = None

    def parse(self) -> list[float | None]:
        stack = self._stack(closer="", depth=0)
        if stack.centre:
            self._fail("a half or centre ply needs an s after its bracket, as in [0/90¯]s")
        return stack.entries

    def _fail(self, reason: str) -> NoReturn:
        if _BACKSLASH_BETWEEN.search(self.given):
            reason = "a backslash marks the centre ply; write / between plies, as in [0/90]s"
        in_step = len(self.text) == len(self.given)
        rest = (self.given if in_step else self.text)[self.at :]
        place = f"at {shown(rest[:20])}" if rest else "at the end"
        place += f" (character {self.at + 1})" if rest and in_step else ""
        raise InputError(f"{reason}, {place} of {shown(self.given)}")

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self.text, self.at):
            self.at = match.end()
        return match

    def _separator(self) -> str:
        """The separator, " " for spaces alone, or "" if there is none."""
        match = self._take(_SEPARATOR)
        assert match is not None
        return match[1] or (" " if match[0] else "")

    def _stack(self, closer: str, depth: int) -> _Stack:
        stack = _Stack()
        used: set[str] = set()
        separator = self._separator()
        if separator in ("/", ",", ";"):
            self._fail("expected a ply before the separator")
        while True:
            if separator == _MARK:
                stack.entries.append(None)
            following = self.text[self.at : self.at + 1]
            if following in ("", *_CLOSERS.values()):
                break
            readable = following in _CLOSERS or _ANGLE.match(self.text, self.at)
            stuck = not readable or (stack.entries and not separator)
            if stuck and (advice := label_advice(self.text, self.at)):
                self._fail(advice)
            if stack.centre:
                self._fail("only the last ply before the mirror can be the centre")
            if stack.entries and separator != _MARK:
                self._check_separator(separator, used)
            item = self._group(depth) if following in _CLOSERS else self._ply()
            stack.entries += item.entries
            stack.centre = item.centre
            _check_entries(len(stack.entries))
            separator = self._separator()
        if following != closer:
            self._fail(f"expected {closer!r}" if closer else "this bracket was never opened")
        if separator in ("/", ",", ";") or all(entry is None for entry in stack.entries):
            self._fail("expected a ply")
        if stack.centre and separator == _MARK:
            self._fail("a centre ply cannot have a mark on the mirror plane")
        self.at += len(closer)
        return stack

    def _check_separator(self, separator: str, used: set[str]) -> None:
        if not separator:
            self._fail("expected / between plies, or brackets before an s, as in [0/90]s")
        if separator == " " and _LOOSE_SIGN.match(self.text, self.at):
            self._fail("a dash between spaces is ambiguous; write / between plies, as in [0/-45]")
        used.add(separator)
        if len(used) > 1:
            self._fail(
                "mixed separators are ambiguous (a comma may be a decimal point, and a number "
                "after a space a count); write / between plies, as in [22.5/0_4]"
            )

    def _ply(self) -> _Stack:
        match = self._take(_ANGLE)
        if match is None:
            self._fail("expected an angle or a bracket")
        sign, digits, bar = match.groups()
        centre = bool(bar) or "¯" in digits
        digits = digits.replace("¯", "")
        if re.match("0[0-9]|90[0-9]", digits):
            self.at = match.start()
            self._fail(f"{digits[:20]} is ambiguous; write a count as in 0_4, and no leading zero")
        angle = _check_angle(float(digits))
        signs = {"": (1,), "+": (1,), "-": (-1,), "±": (1, -1), "∓": (-1, 1)}
        pair = signs.get(sign) or signs["±" if sign[0] == "+" else "∓"]
        stack = _Stack([s * angle for s in pair], centre)
        if centre and len(pair) > 1:
            self._fail("the centre is a single ply, not a ± pair")
        if _LOOSE_HALVES.match(self.text, self.at):
            self._fail("this count is ambiguous; write 90_1.5 for halves, or 90_3/2° for an angle")
        if half := self._take(_HALF_COUNT):
            return self._halved(stack, half)
        if count := self._take(_PLY_COUNT):
            self._repeat(stack, "".join(count.groups("")))
        return stack

    def _halved(self, ply: _Stack, count: re.Match[str]) -> _Stack:
        """Whole plies and half of one, which the mirror completes."""
        if len(ply.entries) > 1 or ply.centre or not _CLOSING.match(self.text, self.at):
            self.at = count.start()
            self._fail(
                "half a ply can only be the last single ply before a mirror, as in [0/90_1/2]s; "
                "elsewhere give a list as ply_thickness. For a ply at 2 degrees, write 2°"
            )
        whole = int(count[3]) // 2 if count[3] else int(count[1] or count[2] or 0)
        return _Stack(ply.entries * (whole + 1), centre=True)

    def _group(self, depth: int) -> _Stack:
        if depth >= MAX_NESTING:
            self._fail(f"brackets are nested more than {MAX_NESTING} deep")
        self.at += 1
        stack = self._stack(_CLOSERS[self.text[self.at - 1]], depth + 1)
        pieces = []
        while match := self._take(_GROUP_SUFFIX):
            pieces.append("".join(match.groups("")).translate(SUBSCRIPTS))
        suffix = re.sub("(?<![0-9]) | (?![0-9])", "", " ".join(pieces))  # two counts stay apart
        if not suffix and _LOOSE_COUNT.match(self.text, self.at):
            self._fail("a number after a bracket and a space is ambiguous; write [0/90]2 or [0]/2")
        if re.search("s[0-9]", suffix):
            self._fail(
                "a count after s is ambiguous; write [0/90]2s to repeat and then mirror, "
                "or [[0/90]s]2 to mirror and then repeat"
            )
        if not re.fullmatch("[0-9]*(s?|as|T)", suffix):
            self._fail("a bracket takes a count, then either s or T; nest brackets for more")
        if count := suffix.rstrip("asT"):
            self._repeat(stack, count)
        if suffix.endswith("s"):
            on_plane = stack.centre or stack.entries[-1] is None
            mirrored = stack.entries[::-1]
            if suffix.endswith("as"):
                mirrored = [-angle if angle and angle % 90 else angle for angle in mirrored]
                if {angle % 180 for angle in mirrored if angle is not None} == {0, 90}:
                    self.doubt = (
                        '"antisymmetric" mirrors with the opposite angles, which leaves plies at 0 '
                        "and 90° symmetric.",
                        "For plies that alternate throughout, leave it out and "
                        "count all pairs, as in [0/90]4; for a symmetric lay-up, write s",
                    )
                if on_plane and mirrored[0] != stack.entries[-1]:
                    self._fail("the centre of an antisymmetric lay-up is a ply at 0 or 90")
            stack = _Stack(stack.entries + mirrored[on_plane:])
        return stack

    def _repeat(self, stack: _Stack, digits: str) -> None:
        # More digits than this exceed any limit, and int() refuses thousands of them.
        count = int(digits.translate(SUBSCRIPTS).lstrip("0")[:12] or 0)
        if count == 0:
            self._fail("a count is at least 1")
        if stack.centre and count > 1:
            self._fail("a repeated centre ply is ambiguous; write the plies out")
        _check_entries(len(stack.entries) * count)
        stack.entries *= count
