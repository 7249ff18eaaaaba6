"""A report as a parser, or a browser, reads it."""

import base64
import io
from html.parser import HTMLParser

import numpy as np
from matplotlib.image import imread

ELEMENTS = {
    *("html", "head", "meta", "title", "style", "body", "section", "h1", "h2", "h3", "p", "ul"),
    *("li", "div", "span", "pre", "table", "thead", "tbody", "tr", "th", "td", "img"),
    *("svg", "image", "path", "rect", "text"),
}
MARKUP = '</title></pre></svg><script>document.title="ran"</script><img src=x onerror=alert(1)>&lt;'


class Page(HTMLParser):
    """Fails on any element, handler or address that a report must not have.

    Attributes:
        texts: By element. pictures, sections: The images and the text under each heading.
    """

    def __init__(self, source):
        super().__init__()
        self.texts, self.pictures, self.sections = {}, {}, {"": ""}
        self._open, self._heading = [], ""
        self.feed(source if isinstance(source, str) else source.read_text(encoding="utf-8"))
        assert not self._open

    def handle_starttag(self, name, attributes):
        assert name in ELEMENTS
        for key, value in attributes:
            assert not key.startswith("on") and "url(" not in (value or "")
            if key in ("src", "href"):
                kind, data = value.split(",")
                assert kind == "data:image/png;base64"
                self.pictures.setdefault(self._heading, []).append(base64.b64decode(data))
        if name not in ("img", "meta"):
            self._open.append(name)

    def handle_endtag(self, name):
        assert self._open.pop() == name

    def handle_data(self, text):
        if self._open[-1:] == ["h2"]:
            self._heading, self.sections[text] = text, ""
        elif self._open:
            self.texts.setdefault(self._open[-1], []).append(text)
            self.sections[self._heading] += f"{text} "

    def image(self, heading):
        """The first under a heading, as bytes (rows, columns, 3)."""
        return np.rint(255 * imread(io.BytesIO(self.pictures[heading][0]))[..., :3])
