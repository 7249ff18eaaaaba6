"""The lines of a deck and of the files that it includes, and the numbers on them."""

import re
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...validation.encoding import marked_encoding

_REAL = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[ED]([+-]?\d+)|([+-]\d+))?", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Line:
    """A line of text. `files` are those that led to it, from the deck itself to its own."""

    text: str
    number: int
    files: tuple[Path, ...]

    def error(self, fault: str) -> InputError:
        return InputError(f"mesh.file: line {self.number} of '{self.files[-1]}': {fault}")

    def integer(self, field: str) -> int:
        try:
            return int(field)
        except ValueError:
            raise self.error(f"expected a whole number, not '{field[:40]}'") from None

    def real(self, field: str) -> float:
        """A number as Fortran reads it: blank is 0, and 1.-3 and 1.D-3 are 0.001."""
        if not field:
            return 0.0
        if not (match := _REAL.fullmatch(field)):
            raise self.error(f"expected a number, not '{field[:40]}'")
        return float(f"{match[1]}e{match[2] or match[3] or 0}")

    def included(self, name: str) -> list["Line"]:
        """The lines of a file that this line names, relative to the deck or to its own file."""
        relative = Path(name.strip("'\" ").replace("\\", "/"))
        for folder in (self.files[0].parent, self.files[-1].parent):
            if path := _in_any_case(folder, relative):
                if any(path.samefile(outer) for outer in self.files):
                    raise self.error(f"'{relative}' includes itself")
                return read_lines(path, self.files)
        raise self.error(f"there is no file '{relative}' to include; give its path from the deck")


def read_lines(path: Path, outer: tuple[Path, ...] = ()) -> list[Line]:
    """The lines of a file that are not blank."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"mesh.file: cannot read '{path}': {error.strerror}") from None
    try:
        text = content.decode(marked_encoding(content) or "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"mesh.file: '{path}' is not plain text. Save it as ASCII or UTF-8.")
    lines = re.split(r"\r*\n|\r", re.sub("[\ufeff\x1a]", "", text).replace("\xa0", " "))
    files = (*outer, path)
    return [Line(line.rstrip(), n, files) for n, line in enumerate(lines, 1) if line.strip()]


def _in_any_case(folder: Path, relative: Path) -> Path | None:
    """Decks from Windows do not keep to the letter case of their files' names."""
    path = folder
    try:
        for part in relative.parts:
            if not (path / part).exists():
                alike = [p.name for p in path.iterdir() if p.name.lower() == part.lower()]
                part = alike[0] if len(alike) == 1 else part
            path /= part
        return path if path.is_file() else None
    except OSError:
        return None
