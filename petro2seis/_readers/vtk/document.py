"""The elements of a VTK XML file, and where their content lies. No values are held."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from petro2seis._base.errors import InputError
from petro2seis._readers.lazy import OpenedFile
from petro2seis._readers.safe_xml import GuardedParser

_SUFFIXES = ".vtu .vts .vtr .vti .vtm .pvtu .pvts .pvtr .pvti .pvd"
_BLOCK = 1 << 20
_AROUND_APPENDED = 4096  # bytes within which the tags before and after appended data lie


def is_vtk(path: Path, head: bytes) -> bool:
    """Whether a file that starts with `head` is VTK XML, or is named as if it were."""
    has_root = re.match(rb"(?s)(\xef\xbb\xbf)?\s*+(?=<).{0,4000}?<VTKFile", head)
    return bool(has_root) or path.suffix.lower() in _SUFFIXES.split()


def steps_of_pattern(path: Path) -> list[Path]:
    """The files of a pattern such as state_*.vtu, which are one series. Else empty."""
    suffix = path.suffix.lower()
    if "*" not in path.name or suffix == ".pvd" or suffix not in _SUFFIXES.split():
        return []
    return sorted(path.parent.glob(re.sub(r"\*+", "*", path.name)))


@dataclass
class XmlElement:
    """An element, with the positions in the file of its opening and its closing tag."""

    tag: str
    attrs: dict[str, str]
    start: int
    stop: int = 0
    children: list["XmlElement"] = field(default_factory=list)

    def below(self, *tags: str) -> list["XmlElement"]:
        """The elements at the end of this path of tags."""
        found = [self]
        for tag in tags:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def walk(self) -> Iterator["XmlElement"]:
        yield self
        for child in self.children:
            yield from child.walk()


class _AppendedDataReached(Exception):
    """What follows may be raw bytes, which no XML parser takes."""


class VtkDocument:
    """One file. `body` is the element that its type names, such as UnstructuredGrid."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.file = OpenedFile.of(path)
            self.root = self._scan()
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None
        self.kind = self.root.attrs.get("type", "")
        if self.root.tag != "VTKFile" or not self.root.below(self.kind):
            raise InputError(f"{path} is no VTK XML file: it lacks a VTKFile with a data set in it")
        self.body = self.root.below(self.kind)[0]
        self.appended = self._appended_spans()
        """The bytes that each offset into AppendedData leads to, up to the next offset."""

    def _scan(self) -> XmlElement:
        unclosed = [XmlElement("", {}, 0)]

        def start(tag: str, attrs: dict[str, str]) -> None:
            element = XmlElement(tag, attrs, parser.position)
            unclosed[-1].children.append(element)
            unclosed.append(element)
            if tag == "AppendedData":
                raise _AppendedDataReached

        def end(tag: str) -> None:
            unclosed.pop().stop = parser.position

        parser = GuardedParser(self.path, start, end)
        with open(self.path, "rb") as file, suppress(_AppendedDataReached):
            while block := file.read(_BLOCK):
                parser.feed(block, is_last=False)
            parser.feed(b"", is_last=True)
        return unclosed[0].children[0]

    def _appended_spans(self) -> dict[int, range]:
        sections = self.root.below("AppendedData")
        holders = [each for each in self.root.walk() if each.attrs.get("format") == "appended"]
        if not sections:
            if holders:
                raise InputError(f"{self.path} is damaged: it lacks its AppendedData")
            return {}
        size, tag = self.file.size, sections[0].start
        head = self.file.read(tag, min(_AROUND_APPENDED, size - tag)).tobytes()
        tail_start = max(tag, size - _AROUND_APPENDED)
        tail = self.file.read(tail_start, size - tail_start).tobytes()
        opening = re.match(rb"[^>]*>\s*_?", head)
        closing = re.search(rb"</AppendedData>\s*</VTKFile>[\s\0]*\Z", tail)
        if not opening or not closing:
            raise InputError(
                f"{self.path} is cut short: its appended data have no end. Copy or write it again."
            )
        first, last = tag + opening.end(), tail_start + closing.start()
        offsets = sorted({self.count(each, "offset") for each in holders})
        ends = [*(first + offset for offset in offsets), last]
        if offsets and first + offsets[-1] > last:
            raise InputError(f"{self.path} is damaged: the offset {offsets[-1]} is beyond its end")
        return {offset: range(ends[n], ends[n + 1]) for n, offset in enumerate(offsets)}

    def numbers(self, element: XmlElement, name: str, count: int, default: str = "") -> list[float]:
        """An attribute that has to be `count` finite numbers."""
        text = element.attrs.get(name, default)
        with suppress(ValueError):
            numbers = [float(word) for word in text.split(maxsplit=count)]
            if len(numbers) == count and all(abs(number) < 1e30 for number in numbers):
                return numbers
        raise self._bad(element, name, "a number" if count == 1 else f"{count} numbers")

    def count(self, element: XmlElement, name: str, default: str = "") -> int:
        """An attribute that has to be a whole number from 0."""
        text = element.attrs.get(name, default).strip()
        if not re.fullmatch(r"[0-9]{1,18}", text):
            raise self._bad(element, name, "a count")
        return int(text)

    def _bad(self, element: XmlElement, name: str, wanted: str) -> InputError:
        text = element.attrs.get(name, "")[:60]
        return InputError(
            f"{self.path} is damaged: {name} of {element.tag} is '{text}', and not {wanted}"
        )


def text_of(file: OpenedFile, tag: str, span: range) -> str:
    """The text of an element whose tags lie at the ends of `span`, without its children's."""
    parts: list[str] = []
    unclosed: list[str] = []

    def text(part: str) -> None:
        if len(unclosed) == 1:
            parts.append(part)

    content = file.read(span.start, len(span)).tobytes()
    if content.endswith(b"/>") and content.count(b"<") == 1:
        return ""
    parser = GuardedParser(
        file.path, lambda name, _: unclosed.append(name), lambda _: unclosed.pop(), text
    )
    # In this encoding any byte may stand in a name, and numbers are the same as in the file's.
    parser.feed(b'<?xml version="1.0" encoding="ISO-8859-1"?>', is_last=False)
    parser.feed(content, is_last=False)
    parser.feed(f"</{tag}>".encode(), is_last=True)
    return "".join(parts)
