"""An HTML page built as a tree, so that any name in it stays text. It loads and runs nothing."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from petro2seis._plots.sheet import Picture

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class TableCell(NamedTuple):
    """A table cell with more than its text."""

    text: str
    below: Sequence[str] = ()
    colour: str | None = None
    is_prose: bool = False


def _add(parent: Element, tag: str, text: str = "", style: str = "", **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes | ({"class": style} if style else {}))
    element.text = text
    return element


class Page:
    """The report. Each method adds to its last chapter."""

    def __init__(self, title: str, subtitle: str) -> None:
        self._root = Element("html", lang="en")
        head = _add(self._root, "head")
        _add(head, "meta", charset="utf-8")
        SubElement(head, "meta", {"http-equiv": "Content-Security-Policy", "content": _POLICY})
        _add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
        _add(head, "title", title)
        _add(head, "link", rel="icon", href="data:,")  # or a browser asks the server for one
        _add(head, "style", files("petro2seis._report").joinpath("page.css").read_text("utf-8"))
        body = _add(self._root, "body")
        header = _add(body, "header")
        _add(header, "h1", title)
        _add(header, "p", subtitle)
        self._contents, self._main = _add(body, "nav"), _add(body, "main")
        self._section = self._main

    def chapter(self, title: str) -> None:
        """`title` is one of our own, as it becomes an address."""
        address = title.lower().replace(" ", "-")
        _add(self._contents, "a", title, href=f"#{address}")
        self._section = _add(self._main, "section", id=address)
        _add(self._section, "h2", title)

    def text(self, *sentences: str) -> None:
        """A paragraph, unless every sentence is empty."""
        if joined := " ".join(filter(None, sentences)):
            _add(self._section, "p", joined)

    def note(self, text: str) -> None:
        """A paragraph that stands out."""
        _add(self._section, "p", text, "note")

    def code(self, text: str) -> None:
        """Text with its own line breaks."""
        _add(self._section, "pre", text)

    def facts(self, facts: Mapping[str, str]) -> None:
        """Named values, side by side."""
        listed = _add(self._section, "dl")
        for name, value in facts.items():
            item = _add(listed, "div")
            _add(item, "dt", name)
            _add(item, "dd", value)

    def table(self, heads: Sequence[str], rows: Iterable[Sequence[str | TableCell]]) -> None:
        """A table that scrolls if it is too wide."""
        table = _add(_add(self._section, "div", style="scroll"), "table")
        head, body = _add(_add(table, "thead"), "tr"), _add(table, "tbody")
        titles = [_add(head, "th", text) for text in heads]
        for row in rows:
            line = _add(body, "tr")
            for title, content in zip(titles, row, strict=True):
                entry = TableCell(content) if isinstance(content, str) else content
                cell = _add(line, "td", entry.text, "prose" if entry.is_prose else "")
                if entry.is_prose:
                    title.set("class", "prose")
                if entry.colour:
                    cell.attrib |= {"class": "key", "style": f"--key: {entry.colour}"}
                for text in entry.below:
                    _add(cell, "small", text)

    def picture(self, picture: Picture | None, caption: str = "") -> None:
        """A picture, if there is one, held in the page itself."""
        if picture is None:
            return
        figure, (width, height) = _add(self._section, "figure"), map(str, picture.size)
        source = "data:image/png;base64," + base64.b64encode(picture.png).decode()
        _add(figure, "img", src=source, alt=picture.title, width=width, height=height)
        if caption:
            _add(figure, "figcaption", caption)

    def html(self) -> bytes:
        """The finished page, in UTF-8."""
        text = "<!DOCTYPE html>\n" + tostring(self._root, "unicode", method="html") + "\n"
        return text.encode("utf-8", "replace")
