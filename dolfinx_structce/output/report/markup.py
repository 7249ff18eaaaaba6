"""HTML and SVG in which every string is text, unless this module has made it."""

import base64
import html
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from ..pictures.pixels import png_of
from ..text import printable

_VOID = ("img", "meta")


class Markup(str):
    """Elements, which `tag` takes as they are."""


type Content = str | Iterable[Content]


def tag(name: str, /, *content: Content, **attributes: Any) -> Markup:
    """An element. In an attribute's name, _ stands for a hyphen, and is dropped at the end."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(_attribute(value))}"'
        for key, value in attributes.items()
    )
    end = "" if name in _VOID else f"{_joined(content)}</{name}>"
    return Markup(f"<{name}{written}>{end}")


def table(header: Sequence[str], rows: Iterable[Sequence[Content]]) -> Markup:
    """One that scrolls sideways if the page is too narrow."""
    head = tag("thead", tag("tr", (tag("th", name) for name in header))) if header else ""
    body = tag("tbody", (tag("tr", (tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), class_="wide")


def swatch(colour: str) -> Markup:
    """A small square, for a key."""
    return tag("span", class_="swatch", style=f"background:{colour}")


def hex_colour(rgb: Iterable[float]) -> str:
    """From shares of red, green and blue."""
    return "#" + "".join(f"{round(255 * share):02x}" for share in rgb)


def svg(width: float, height: float, label: str, *content: Content) -> Markup:
    """A drawing in pixels, with y downwards."""
    box = f"0 0 {width:.0f} {height:.0f}"
    return tag("svg", content, viewBox=box, width=f"{width:.0f}", role="img", aria_label=label)


def lines(segments: Array, colour: str, width: float, **attributes: Any) -> Markup:
    """The segments (n, 2, 2) as one path."""
    steps = "M%.1f %.1fL%.1f %.1f" * len(segments) % tuple(segments.ravel().tolist())
    style = {"stroke": colour, "stroke_width": width, "stroke_linecap": "round", "fill": "none"}
    return tag("path", d=Markup(steps), **style, **attributes)


def triad(camera: Array, x: float, y: float) -> list[Markup]:
    """The global axes at a point, as a camera with the rows right and up sees them."""
    drawn = []
    for name, axis in zip("xyz", camera[:2].T * (1, -1), strict=True):
        if np.abs(axis).max() > 0.05:
            drawn.append(lines(np.array([[(x, y), (x, y) + 22 * axis]]), "#333", 1))
            at = (x, y + 4) + 30 * axis
            drawn.append(tag("text", name, x=at[0], y=at[1], text_anchor="middle"))
    return drawn


def pixels(rgb: Array, x: float = 0, y: float = 0) -> Markup:
    """Bytes (rows, columns, 3) from the bottom row up, within a drawing."""
    height, width = rgb.shape[:2]
    return tag("image", href=_address(png_of(rgb)), x=x, y=y, width=width, height=height)


def picture(path: Path) -> Markup:
    """A copy of a PNG file."""
    return tag("img", src=_address(path.read_bytes()), alt=path.name)


def _address(png: bytes) -> Markup:
    return Markup("data:image/png;base64," + base64.b64encode(png).decode())


def _attribute(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    return value if isinstance(value, Markup) else printable(str(value))


def _joined(content: Content) -> str:
    if isinstance(content, Markup):
        return content
    if isinstance(content, str):
        return html.escape("\n".join(map(printable, content.split("\n"))))
    return "".join(map(_joined, content))
