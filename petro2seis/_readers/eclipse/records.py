"""An index of the named arrays in an Eclipse-style file, binary or formatted."""

import mmap
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import resfo
from xxhash import xxh3_128

from petro2seis._base.errors import InputError
from petro2seis._base.text import decode, read_bytes
from petro2seis._readers.lazy import OpenedFile
from petro2seis._readers.limits import wrong_count
from petro2seis._readers.numbers import parse_numbers

NUMERIC: dict[str, np.dtype] = {
    "INTE": np.dtype(">i4"),
    "REAL": np.dtype(">f4"),
    "DOUB": np.dtype(">f8"),
}
_BLOCK = 1000  # numbers between two length markers
_HASHED_AT_ONCE = 2**19  # bytes
_TEXT_HEADER = re.compile(rb"'([^'\n]{8})' +(\d{1,10}) +'(INTE|REAL|DOUB|LOGI|CHAR|MESS|C\d{3})'")


@dataclass(frozen=True, slots=True)
class Record:
    """Where one named array lies in a simulator's file."""

    file: OpenedFile
    name: str
    length: int
    kind: str
    start: int
    stop: int
    formatted: bool

    def _text(self) -> bytes:
        return self.file.read(self.start, self.stop - self.start).tobytes()

    def numbers(self, part: slice = slice(None)) -> np.ndarray:
        """The values, or a range of them. A binary file is read no further than needed."""
        if self.kind not in NUMERIC:
            raise InputError(f"{self.file.path} is damaged: {self.name} does not hold numbers")
        if not self.formatted:
            return self._binary(*part.indices(self.length)[:2])
        values = parse_numbers(self._text().replace(b"D", b"E"), f"{self.file.path}: {self.name}")
        if len(values) != self.length:
            raise wrong_count(self.file.path, self.name, len(values), self.length)
        return values[part].astype(NUMERIC[self.kind].newbyteorder("="))

    def _binary(self, start: int, stop: int) -> np.ndarray:
        # resfo reads whole arrays only, and a grid's layers are wanted one slab at a time.
        dtype = NUMERIC[self.kind]
        if stop <= start:
            return np.empty(0, dtype.newbyteorder("="))
        first, last = start // _BLOCK, (stop - 1) // _BLOCK
        stride = _BLOCK * dtype.itemsize + 8
        offset = self.start + first * stride
        content = self.file.read(offset, min((last - first + 1) * stride, self.stop - offset))
        words, step = content.view(">i4"), stride // 4
        whole = (len(words) - 1) // step  # only the last block can be short
        heads, tails = words[: whole * step : step], words[step - 1 : whole * step : step]
        is_last_sound = words[whole * step] == words[-1] == len(content) - whole * stride - 8
        if not is_last_sound or (whole and ((heads != stride - 8) | (tails != stride - 8)).any()):
            raise InputError(f"{self.file.path} is damaged inside {self.name}")
        # One pass leaves out the markers and turns the bytes.
        blocks = content[: whole * stride].reshape(whole, stride)[:, 4:-4].view(dtype)
        rest = content[whole * stride + 4 : -4].view(dtype)
        values = np.empty(blocks.size + rest.size, dtype.newbyteorder("="))
        values[: blocks.size].reshape(blocks.shape)[...] = blocks
        values[blocks.size :] = rest
        return values[start - first * _BLOCK : stop - first * _BLOCK]

    def digest(self) -> bytes:
        """A hash of the array as it is stored. Where two are equal, so are the values."""
        content = xxh3_128(f"{self.kind} {self.length} {self.formatted}".encode())
        for start in range(self.start, self.stop, _HASHED_AT_ONCE):
            content.update(self.file.read(start, min(_HASHED_AT_ONCE, self.stop - start)).data)
        return content.digest()

    def flags(self) -> list[bool]:
        """A short array of logicals."""
        if self.formatted:
            return [word == b"T" for word in self._text().split()]
        text = self._text()[4:-4]
        return [any(text[start : start + 4]) for start in range(0, len(text), 4)]

    def words(self) -> list[str]:
        """A short array of strings."""
        if self.formatted:
            found = re.findall(rb"'([^'\n]*)'", self._text())
        else:
            text = self._text()[4:-4]
            width = max(1, len(text) // max(1, self.length))
            found = [text[start : start + width] for start in range(0, len(text), width)]
        return [decode(word).strip(" \0").upper() for word in found]


class CutShort(InputError):
    """A file ends too early."""

    whole_records: Sequence[Record] = ()


def cut_short(path: Path, where: str, whole_records: Sequence[Record] = ()) -> CutShort:
    """The error for a file that ends too early, with the arrays that came before the cut."""
    error = CutShort(
        f"{path} is truncated: it ends {where}. Copy it again, or wait for the simulator to finish."
    )
    error.whole_records = whole_records
    return error


def _index_binary(file: OpenedFile) -> list[Record]:
    records: list[Record] = []
    with open(file.path, "rb", buffering=0) as stream:
        try:
            for entry in resfo.lazy_read(stream, resfo.Format.UNFORMATTED):
                name, kind = entry.read_keyword().strip(), bytes(entry.read_type()).decode()  # type: ignore[arg-type]
                length, stop = entry.read_length(), stream.tell()
                start = entry.start + (24 if length < 2**31 else 48)
                records.append(Record(file, name, length, kind, start, stop, formatted=False))
        except (resfo.ResfoParsingError, ValueError, OSError, OverflowError):
            after = f"after {records[-1].name}" if records else "at its start"
            if records and file.size - records[-1].stop < 24:  # not even a header is left
                whole = [record for record in records if record.stop <= file.size]
                raise cut_short(file.path, after, whole) from None
            raise InputError(f"{file.path} is truncated or damaged {after}") from None
    if records[-1].stop > file.size:
        raise cut_short(file.path, f"inside {records[-1].name}", records[:-1])
    return records


def _index_formatted(file: OpenedFile) -> list[Record]:
    # resfo parses every number of a formatted file to list it, a character at a time.
    with (
        open(file.path, "rb") as stream,
        mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as text,
    ):
        found = [(*match.span(), match.groups()) for match in _TEXT_HEADER.finditer(text)]
        ends_a_line = text[-80:].rstrip(b" ").endswith((b"\n", b"'"))
    records = [
        Record(file, decode(name).strip(), int(count), kind.decode(), start, stop, formatted=True)
        for (_, start, (name, count, kind)), (stop, *_) in pairwise([*found, (file.size, 0, ())])
    ]
    last = records[-1]
    if last.kind in NUMERIC and (len(last._text().split()) != last.length or not ends_a_line):
        raise cut_short(file.path, f"inside {last.name}", records[:-1])
    return records


def is_eclipse(head: bytes) -> bool:
    """Whether a file starts with a record's header, binary or formatted."""
    binary = head[:4] == head[20:24] == b"\0\0\0\x10"
    return binary or bool(_TEXT_HEADER.match(head.lstrip()))


def index(path: Path) -> list[Record]:
    """Every array of the file, unread."""
    head = read_bytes(path, 200)
    if not is_eclipse(head):
        if not head:
            raise CutShort(f"{path} is empty")
        raise InputError(f"{path} is damaged, or is not an Eclipse-style file")
    return (_index_binary if head[0] == 0 else _index_formatted)(OpenedFile.of(path))


def by_grid(records: Sequence[Record]) -> dict[str, list[Record]]:
    """The records of each local refinement by its name, and those of the global grid under ''.

    A grid's arrays may resume after those of another.
    """
    grids: dict[str, list[Record]] = {"": []}
    grid = ""
    for record in records:
        if record.name == "LGR":
            grid = next(iter(record.words()), "") or "(unnamed)"
        elif record.name in ("ENDLGR", "LGRSGONE", "SEQNUM"):
            grid = ""
        grids.setdefault(grid, []).append(record)
    return grids


def by_name(records: list[Record]) -> dict[str, Record]:
    """The first record of each name."""
    named: dict[str, Record] = {}
    for record in records:
        named.setdefault(record.name, record)
    return named
