"""The syntax of a deck: keywords, records closed by a slash, repeats and comments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.text import decode, read_plain
from petro2seis._readers.limits import MAX_DECK_CELLS
from petro2seis._readers.numbers import pieces, words_to_numbers

_BLANK = rb"(?:\s+|--.*)*+"
_KEYWORD = re.compile(rb"^[ \t]*([A-Za-z_\x80-\xff](?:[\w+.\x80-\xff]|-(?!-))*)", re.MULTILINE)
_ITEM = re.compile(_BLANK + rb"""(/|'[^'\n]*'|"[^"\n]*"|(?:[^\s/,-]|-(?!-))++)?,?""")
_FILE_NAME = re.compile(_BLANK + rb"""(?:'([^'\n]*)'|"([^"\n]*)"|(\S+))""")
_NUMBER_AHEAD = re.compile(_BLANK + rb"(?:[-+.\d/*]|(?i:nan)\b|\Z)")
_END = re.compile(_BLANK + rb"\Z")
_TITLE = re.compile(_BLANK + rb"(?!(?:DIMENS|FIELD|METRIC|LAB|OIL|WATER|GAS)[ \t]*(?:--|\n)).*")
_LIST_OF_WORDS = re.compile(rb"(?:[ \t]+(?!(?i:nan)\b)[A-Za-z][\w=]*+)++[ \t]*/\s")
_REMARK = re.compile(rb"[ \t]+(?![-+.\d/*\s]|(?i:nan)\b).*")
_COMMENT = re.compile(rb"--.*")
_REPEAT = re.compile(r"([0-9]*)\*(.*)")
_MAX_ITEMS = 100  # of a record that is not an array

Items = list[str | None]


@dataclass
class Runs:
    """Numbers with their repeat counts, not yet expanded. A defaulted value is NaN."""

    parts: list[tuple[np.ndarray, np.ndarray | None]]
    count: int

    def expand(self) -> np.ndarray:
        """The values. The runs are used up, so that they are not held twice."""
        values, stop = np.empty(self.count), self.count
        while self.parts:
            numbers, repeats = self.parts.pop()
            numbers = numbers if repeats is None else np.repeat(numbers, repeats)
            values[stop - len(numbers) : stop] = numbers
            stop -= len(numbers)
        return values


def _runs_in(piece: bytes, where: str) -> tuple[np.ndarray, np.ndarray | None]:
    words = piece.split()
    if b"*" not in piece:
        return words_to_numbers(words, where), None
    repeats = [1] * len(words)
    for at, word in enumerate(words):
        if b"*" in word:
            count, _, value = word.partition(b"*")
            if not (count.isdigit() and len(count) < 30 and 0 < int(count) <= 8 * MAX_DECK_CELLS):
                raise InputError(f"{where}: '{decode(word[:40])}' has no possible repeat count")
            repeats[at], words[at] = int(count), value or b"nan"
    return words_to_numbers(words, where), np.array(repeats)


class Scanner:
    """A position in the text of one deck file."""

    def __init__(self, path: Path) -> None:
        self.path, self.text = path, read_plain(path)
        self.at, self.line, self._counted = 0, 1, 0
        self.name = ""

    @property
    def where(self) -> str:
        return f"{self.path}, line {self.line}"

    def keywords(self) -> Iterator[str]:
        """Each word that starts a line, among the lines that the caller does not consume."""
        while match := _KEYWORD.search(self.text, self.at):
            self.line += self.text.count(b"\n", self._counted, match.start())
            self._counted, self.at = match.span()
            self.name = decode(match[1][:200])
            yield self.name

    def skip_line(self) -> None:
        self.at = self.text.find(b"\n", self.at) + 1 or len(self.text)

    def skip_title(self) -> None:
        """The next line that says something, unless the title was left empty."""
        self.skip_line()
        if title := _TITLE.match(self.text, self.at):
            self.at = title.end()

    def in_a_list(self) -> bool:
        """Whether the word is one of a list of names, and so no keyword."""
        return bool(_LIST_OF_WORDS.match(self.text, self.at))

    def at_end(self) -> bool:
        return bool(_END.match(self.text, self.at))

    def _unclosed(self) -> InputError:
        return InputError(f"{self.where}: {self.name} has no closing slash. Is the file truncated?")

    def record(self) -> Items:
        """The items up to the next slash; None for one that is defaulted."""
        items: Items = []
        while (match := _ITEM.match(self.text, self.at)) and match.end() > self.at:
            self.at = match.end()
            if match[1] == b"/":
                self.skip_line()
                return items
            if match[1] is None or len(items) > _MAX_ITEMS:
                continue
            word, count = decode(match[1]), 1
            if repeat := _REPEAT.fullmatch(word):
                word, count = repeat[2], min(int(repeat[1][:9] or 1), _MAX_ITEMS)
            items += [word.strip("'\" ") or None] * count
        raise self._unclosed()

    def records(self) -> list[Items]:
        """A table, which an empty record closes."""
        return list(iter(self.record, []))

    def file_name(self) -> str:
        """A path, which may hold slashes even without quotes."""
        match = _FILE_NAME.match(self.text, self.at)
        if not match:
            raise self._unclosed()
        self.at = match.end()
        return decode(match[1] or match[2] or (match[3] or b"").removesuffix(b"/")).strip()

    def numbers_ahead(self, skip_remark: bool) -> bool:
        """Whether numbers follow. Simulators ignore words on the line of a keyword."""
        if skip_remark and (remark := _REMARK.match(self.text, self.at)):
            self.at = remark.end()
        return bool(_NUMBER_AHEAD.match(self.text, self.at))

    def array_text(self) -> bytes:
        """All up to the next slash that is not in a comment."""
        start = after = self.at
        while (slash := self.text.find(b"/", after)) >= 0:
            self.at = slash
            self.skip_line()
            line = max(after, self.text.rfind(b"\n", after, slash))
            if self.text.find(b"--", line, slash) < 0:
                return self.text[start:slash]
            after = self.at
        raise self._unclosed()

    def parse_runs(self, text: bytes) -> Runs:
        where = f"{self.where}: {self.name}"
        text = _COMMENT.sub(b"", text) if b"--" in text else text
        if re.search(rb"\d,\d", text[:5000]) and not re.search(rb"\.\d*,", text[:5000]):
            raise InputError(f"{where} has commas between digits. Write decimal points.")
        parts = [_runs_in(piece.replace(b",", b" "), where) for piece in pieces(text)]
        counts = (len(values) if repeats is None else repeats.sum() for values, repeats in parts)
        return Runs(parts, sum(int(count) for count in counts))
