"""Lay-ups as they are pasted from papers: their many spellings, and what pasting may have lost."""

import re
from collections.abc import Iterator
from typing import Any

_CHARACTERS = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}", "-")
    | dict.fromkeys("\N{MASCULINE ORDINAL INDICATOR}\N{RING ABOVE}\N{WHITE BULLET}", "°")
    | dict.fromkeys("\N{COMBINING MACRON}\N{COMBINING OVERLINE}\N{OVERLINE}\\", "¯")
    | dict.fromkeys("\N{FRACTION SLASH}\N{DIVISION SLASH}", "/")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{SOFT HYPHEN}$", None)
    | {chr(0xFEE0 + ord(plain)): plain for plain in "[](),;/+-0123456789"}  # full width
    | {"ₛ": "s", "S": "s", "ₜ": "T", "t": "T", "ₐ": "a", "\N{MULTIPLICATION SIGN}": "x"}
)
SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_SYMMETRIC = r"sym(?:m(?:etric(?:al)?)?)?\.?"
_REWRITES: tuple[tuple[str, Any], ...] = (
    (r"\\pm", "±"),
    (r"\\mp", "∓"),
    (r"\\left|\\right", ""),
    (r"\\(?:math[a-z]{2}|text[a-z]{0,2})\{([^{}]*)\}", r"\1"),
    (r"\\(?:overline|bar)\{([-0-9.]+)\}", r"\1¯"),
    (r"\\textsubscript\{([^{}]*)\}|<sub>([^<]*)</sub>", r"_{\1\2}"),
    (r"\^\{(?:\\circ|o)\}|\^(?:\\circ|o)|(?<=[0-9])[o⁰](?![a-z])", "°"),
    (rf"(?i:anti-?{_SYMMETRIC}|(?<![a-z])as(?![a-z]))", "as"),
    (rf"(?i:(?<![a-z]){_SYMMETRIC})", "s"),
    (r"(?i:tot(?:al)?)", "T"),
    (r"(?<![₀-₉])[₀-₉]++(?:\.₅|[/⁄]₂(?![₀-₉]))", lambda m: f"_{{{m[0].translate(SUBSCRIPTS)}}}"),
)


def plain_spelling(text: str) -> str:
    """The lay-up with one spelling for each sign and word, and without LaTeX or HTML."""
    if text.count("$") == 1:
        text = text.replace("$", "os")  # not LaTeX, but a sign for odd symmetry
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text.translate(_CHARACTERS)


_NUMBER_STARTS = r"(?<![0-9._:x*)\]}])(?<!_\{)"
_LOST_COUNT = re.compile(
    rf"{_NUMBER_STARTS}(1[0-7]|[0-9]{{1,2}}\.5)([2-9])(?![0-9.]|\s*(?:°|deg)|[_₀-₉])"
)
_TIGHT_COMMA = re.compile(r"(?<![0-9.])([0-9]{1,3}),(?=([0-9]{1,2})(?![0-9.]))")
_SHARES = re.compile(r"(?:[0-9.]{1,5}\s*+[/,;]\s*+){2,3}[0-9.]{1,5}")
_FRACTION = re.compile(r"_1/[3-8](?![0-9.°_])")
_SPLIT_ANGLE = re.compile(r"(?<![0-9.])[0-9.]++(?:\\++[0-9.]++)+")
_WOVEN = re.compile(r"(?<=[\[/])\((?:0[/,] ?90|90[/,] ?0)\)(?=[/\]])")


def spelling_doubts(given: str) -> Iterator[tuple[str, str]]:
    """What else a lay-up's numbers and signs may mean, and how to write either meaning."""
    if found := _SPLIT_ANGLE.search(given):
        angle = found[0].replace("\\", "")
        yield (
            f"a backslash marks the centre ply, so {found[0]} is read as one ply at {angle}°.",
            f"Write / between plies; if it is that centre ply, write {angle}¯",
        )
    text = plain_spelling(given)
    for match in _LOST_COUNT.finditer(text):
        if "." in match[0] or int(match[0]) % 15:
            yield (
                f"{match[0]} is read as an angle.",
                "If a subscript was lost, write "
                f"{match[1]}_{match[2]}; if it is the angle, write {match[0]}°",
            )
    for match in _TIGHT_COMMA.finditer(text):
        whole, decimals = match.groups()
        if int(decimals) and (len(decimals) == 1 or (int(whole) % 5 and int(decimals) % 45)):
            yield (
                f"{whole},{decimals} is read as two angles.",
                f"For one, write {whole}.{decimals}; for two, write {whole}/{decimals}",
            )
    if any(map(_are_percentages, re.split(r"//|[][(){}]", text))):
        yield (
            "the numbers are read as angles, but add up like percentages of 0, ±45 and 90° plies, "
            "which do not give the order.",
            "List the plies, as in [0/±45/90]s; if these are the angles, write ° after one",
        )
    if found := _FRACTION.search(text):
        yield (
            f"{found[0]} is read as a count of 1 and a ply at {found[0][-1]}°.",
            "For a thinner ply, give a list as ply_thickness; if it is the angle, write ° after it",
        )
    if found := _WOVEN.search(text):
        yield (
            f"{found[0]} is read as two plies.",
            "If it is one ply of fabric, write it as one angle "
            "of a fabric material; if not, drop the round brackets",
        )


def _are_percentages(plies: str) -> bool:
    if not _SHARES.fullmatch(plies.strip()):
        return False
    try:
        return abs(sum(map(float, re.findall("[0-9.]+", plies))) - 100) <= 1
    except ValueError:
        return False


_LABEL = re.compile(r"\s*+[_^:(]?\s*+\{?(?:[0-9]*+\s*+([^\W\d_₀-₉½]+|[%*])|[0-9]*+([./])[0-9])")
_FABRIC = (
    "a fabric is one ply, at the angle of its warp, of a material with the fabric's own E11, E22 "
    'and G12: write "0" for (0/90)f, and "45" for (±45)f. To mix it with tape, use '
    "[[laminate.blocks]]"
)
_MEANINGS = (
    (r"f|fab(ric)?|w|woven|weave|pw|hs?|tw(ill)?|cloth", _FABRIC),
    (r"[nm]s?", "put a number in place of the letter, as in [0/90]4s"),
    (r"x|\*|[²³⁴⁵⁶⁷⁸⁹]+", "write a count as in 45_2 or [0/90]2"),
    (r"%", "percentages do not give the order of the plies; list them, as in [0/±45/90]s"),
    (r"os|so", "for a centre ply that the mirror does not repeat, write [0/90¯]s"),
    (
        r"(?!(a?s|t)$).+",
        "a lay-up holds only angles. For plies of several materials, or a core, give each its "
        "own [[laminate.blocks]] with a layup and a material",
    ),
)


def label_advice(text: str, at: int) -> str | None:
    """What to write instead, if a letter or a fraction stands at this place in a lay-up."""
    if (label := _LABEL.match(text, at)) is None:
        return None
    if label[2]:
        whole = "a count is a whole number; for a thinner ply, give a list as ply_thickness"
        return whole if "_" in label[0] else None
    word = label[1].lower()
    return next((advice for words, advice in _MEANINGS if re.fullmatch(words, word)), None)
