"""Colour ramps, and the PNG file of an image."""

import struct
import zlib

import numpy as np

from ...arrays import Array

# The YlGnBu scheme of ColorBrewer, by Cynthia Brewer.
YELLOW_TO_BLUE = "#ffffd9 #edf8b1 #c7e9b4 #7fcdbb #41b6c4 #1d91c0 #225ea8 #253494 #081d58"
_TRUE_COLOUR = 2  # PNG's code for three channels


def rgb(colour: str) -> Array:
    """The three bytes of "#rrggbb"."""
    return np.frombuffer(bytes.fromhex(colour[1:]), np.uint8)


def ramp(colours: str, shares: Array) -> Array:
    """Red, green and blue from 0 to 255, at these shares of the way through the colours."""
    stops = np.array([rgb(colour) for colour in colours.split()])
    return np.column_stack([np.interp(shares, np.linspace(0, 1, len(stops)), c) for c in stops.T])


def png_of(image: Array) -> bytes:
    """Of bytes (rows, columns, 3) from the bottom row up. Even areas need no filter."""
    height, width, channels = image.shape
    rows = np.zeros((height, 1 + width * channels), np.uint8)
    rows[:, 1:] = image.reshape(height, -1)[::-1]
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, _TRUE_COLOUR, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    )
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
