"""The encoding that a text file declares."""

import codecs

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the data start with the byte order mark of one."""
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
