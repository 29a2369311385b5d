"""The tags of a ROFF file, binary or ASCII. roffio is too slow for ASCII files."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.text import decode, read_bytes, read_plain
from petro2seis._readers.limits import wrong_count
from petro2seis._readers.numbers import parse_numbers

Tag = dict[str, Any]

_TYPES = {"int": "i4", "float": "f4", "double": "f8", "bool": "u1", "byte": "u1"}
_WORD = re.compile(rb'(?:\s+|#[^#]*#)*+("[^"]*"|[^\s"#]+)')
_NUMBERS = re.compile(rb"(?:[-+.\d\s]++|(?<=[\d.])[eEdD]|(?i:nan)|#[^#]*#)*+")
_COMMENT = re.compile(rb"#[^#]*#")


class _Binary:
    def __init__(self, content: bytes, path: Path) -> None:
        self.content, self.path = content, path
        self.at, self.order = 0, "<"

    def truncated(self, where: str = "before its eof tag") -> InputError:
        return InputError(f"{self.path} is truncated or damaged: it ends {where}")

    def word(self) -> str:
        start, stop = self.at, self.content.find(b"\0", self.at)
        if stop < 0:
            raise self.truncated()
        self.at = stop + 1
        return decode(self.content[start:stop])

    def length(self, name: str) -> int:
        return int(self.numbers("int", 1, name)[0])

    def numbers(self, kind: str, count: int, name: str) -> np.ndarray:
        if name == "byteswaptest":
            self.order = "<" if self.content[self.at : self.at + 1] == b"\1" else ">"
        dtype = np.dtype(self.order + _TYPES[kind])
        start, self.at = self.at, self.at + count * dtype.itemsize
        if self.at > len(self.content):
            raise self.truncated(f"inside {name}, which should have {count} values")
        return np.frombuffer(self.content, dtype, count, start)


class _Ascii(_Binary):
    def word(self) -> str:
        match = _WORD.match(self.content, self.at)
        if not match:
            raise self.truncated()
        self.at = match.end()
        return decode(match[1].strip(b'"'))

    def length(self, name: str) -> int:
        word = self.word()
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise InputError(f"{self.path} is damaged: {name} has the length {word[:40]!r}")
        return int(word)

    def numbers(self, kind: str, count: int, name: str) -> np.ndarray:
        match = _NUMBERS.match(self.content, self.at)
        assert match  # it matches nothing, too
        self.at = match.end()
        if self.at == len(self.content):
            raise self.truncated(f"inside {name}")
        text = _COMMENT.sub(b" ", match[0]) if b"#" in match[0] else match[0]
        values = parse_numbers(text, f"{self.path}: {name}")
        if len(values) != count:
            raise wrong_count(self.path, name, len(values), count)
        with np.errstate(invalid="ignore", over="ignore"):
            typed = values.astype(_TYPES[kind])
        if typed.dtype.kind != "f" and not np.array_equal(typed, values):
            raise InputError(f"{self.path}: {name} has values that are not of its type, {kind}")
        return typed


def _keys(source: _Binary, title: str) -> Tag:
    tag: Tag = {}
    while (kind := source.word()) != "endtag":
        is_array = kind == "array"
        kind, key = source.word() if is_array else kind, source.word()
        label = str(tag.get("name", title)) if key == "data" else key
        if kind != "char" and kind not in _TYPES:
            raise InputError(f"{source.path} is damaged in the tag {title[:40]!r}")
        count = source.length(label) if is_array else 1
        if not 0 <= count <= len(source.content) - source.at:
            raise source.truncated(f"inside {label}, which should have {count} values")
        if kind == "char":
            words = [source.word() for _ in range(count)]
            tag[key] = words if is_array else words[0]
        else:
            values = source.numbers(kind, count, label)
            tag[key] = values if is_array else values[0].item()
    return tag


def read_tags(path: Path) -> Iterator[tuple[str, Tag]]:
    """Each tag's name, and its keys with their values."""
    binary = read_bytes(path, 9) == b"roff-bin\0"
    source = _Binary(read_bytes(path), path) if binary else _Ascii(read_plain(path), path)
    if source.word() not in ("roff-bin", "roff-asc"):
        raise InputError(f"{path} is damaged, or is not a ROFF file")
    while True:
        word = source.word()
        if word.startswith("#"):
            continue
        if word != "tag":
            raise InputError(f"{path} is damaged: {word[:40]!r} stands where a tag should start")
        title = source.word()
        if title == "eof":
            return
        yield title, _keys(source, title)
