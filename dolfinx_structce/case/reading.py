"""Read a case file's tables, however an editor saved it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..limits import MAX_CASE_BYTES, MAX_NESTING
from ..validation.encoding import marked_encoding
from ..validation.messages import dotted, shown

_UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_STRING_OR_COMMENT = r"""(?s:\"\"\".*?\"\"\"|'''.*?''')|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*"""
_PASTED_SPACE = "[\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{ZERO WIDTH SPACE}]"
_HINTS = (
    ("^```", "Remove the Markdown fence around the case."),
    ("[“”‘’„]", 'Use straight quotes (").'),
    ("\N{MINUS SIGN}|\N{EN DASH}", "Use a plain hyphen as the minus sign."),
    (r"^[^=\"']*[^\x00-\x7f][^=]*=", "Write a key in plain letters, as in nu12 or alpha11."),
    (r"^\w+\s*:", "Write = between a key and its value."),
    (r'layup\s*=\s*"[^"]*\\', "A lay-up with a backslash needs single quotes."),
    (r"=\s*[-+]?\d+,\d", "Write a decimal point, and no thousands separator."),
    (r'"[^"]*\\', "In a path, write / for \\, or use single quotes."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "Write a digit on each side of the decimal point."),
    (r"=\s*[-+]?[\d.]+\s*[^\W\d]", 'A number with a unit needs quotes, as in "5 mm".'),
    (r"layup\s*=\s*[^\"'\s]", 'A lay-up needs quotes, as in "[0/90]s".'),
    (r"=\s*[^\W\d]", "Text needs quotes."),
)


def read_tables(path: Path) -> dict[str, Any]:
    """The tables of the TOML file at `path`."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_CASE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the case file {path}: {reason}") from None
    if len(data) > MAX_CASE_BYTES:
        raise InputError(f"{path} is over {MAX_CASE_BYTES:,} bytes, the limit for a case file")
    text = _decode(data)
    if "\0" in text:
        raise InputError(f"{path} is not a text file; a case is TOML, best saved as UTF-8")
    text = re.sub(rf"({_STRING_OR_COMMENT})|{_PASTED_SPACE}", lambda m: m[1] or " ", text)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {_syntax_fault(error, text)}") from None
    bare = re.sub(_STRING_OR_COMMENT, "", text)
    if count := re.search(r"\blayup\s*=\s*\[[^\]]*?(\d++_\d+)", bare):
        raise InputError(
            f'layup: TOML reads {count[1]} as one number; put it in quotes, as in "{count[1]}"'
        )
    check_values(tables)
    return tables


def check_values(value: Any, *where: str | int) -> None:
    """Refuse text that could not be decoded, and tables that are nested beyond any use."""
    if len(where) > MAX_NESTING:
        raise InputError(f"{dotted(*where)}: tables are nested more than {MAX_NESTING} deep")
    if isinstance(value, dict):
        for key, child in value.items():
            check_values(key, *where, key)
            check_values(child, *where, key)
    elif isinstance(value, list):
        for index, child in enumerate(value):
            check_values(child, *where, index)
    elif isinstance(value, str) and re.search(f"[{_UNREADABLE}\ud800-\udfff]", value):
        raise InputError(
            f"{dotted(*where)}: {shown(value)} has a character in an unknown encoding; "
            "save the file as UTF-8"
        )


def _decode(data: bytes) -> str:
    """The text with plain line ends. A legacy code page is not guessed, but harms no comment."""
    if (encoding := marked_encoding(data)) is None:
        # A case starts with an ASCII character, whose other byte in UTF-16 is zero.
        encoding = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    text = data.decode(encoding, errors="replace").lstrip("\N{ZERO WIDTH NO-BREAK SPACE}")
    text = re.sub("\r+\n?", lambda m: "\n" * (1 if "\n" in m[0] else len(m[0])), text)
    return text.rstrip("\x1a")


def _syntax_fault(error: Exception, text: str) -> str:
    """The parser's complaint, with the line and the likely cure."""
    if isinstance(error, RecursionError):
        return "it is nested too deeply"
    place = re.search(r"at line (\d+)", str(error))
    lines = text.split("\n")
    line = (lines[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]).strip()[:200]
    if re.search("overwrite|twice", str(error)):
        hint = "This key or table is given twice."
    else:
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "")
    return f"{error}\n    {line}\n{hint}".rstrip()
