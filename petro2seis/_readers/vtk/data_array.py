"""The values of a DataArray: as text, base64 or raw bytes, and compressed or not."""

import binascii
import lzma
import re
import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xxhash

from petro2seis._base.errors import InputError, require
from petro2seis._readers.lazy import OpenedFile
from petro2seis._readers.limits import wrong_count
from petro2seis._readers.vtk.document import VtkDocument, XmlElement, text_of

MAX_COMPONENTS = 16
_LZMA_MEMORY = 2**27  # its highest level needs half of this
_TYPES = {
    "Float32": "f4",
    "Float64": "f8",
    **{f"Int{8 * size}": f"i{size}" for size in (1, 2, 4, 8)},
    **{f"UInt{8 * size}": f"u{size}" for size in (1, 2, 4, 8)},
}


def _zlib(block: memoryview, most: int) -> bytes:
    stream = zlib.decompressobj()
    content = stream.decompress(block, most + 1)
    return content if stream.eof else b""  # only its end has the checksum


def _lzma(block: memoryview, most: int) -> bytes:
    stream = lzma.LZMADecompressor(memlimit=_LZMA_MEMORY)
    content = stream.decompress(block, most + 1)
    return content if stream.eof else b""


def _lz4(block: memoryview, most: int) -> bytes:
    lz4 = require("lz4.block", "lz4", "A VTK file that is compressed with LZ4")
    try:
        return bytes(lz4.decompress(block, uncompressed_size=most))
    except (lz4.LZ4BlockError, OverflowError):
        return b""


_UNPACK: dict[str, Callable[[memoryview, int], bytes]] = {
    "vtkZLibDataCompressor": _zlib,
    "vtkLZMADataCompressor": _lzma,
    "vtkLZ4DataCompressor": _lz4,
}


def holds_numbers(element: XmlElement) -> bool:
    """Whether a DataArray is of numbers, and not of strings or bits."""
    return element.attrs.get("type") not in ("String", "Bit")


@dataclass(frozen=True)
class StoredArray:
    """Where and how an array is stored."""

    file: OpenedFile
    name: str
    dtype: np.dtype
    components: int
    form: str
    """ascii or binary within the element, or raw or base64 in the appended data."""
    span: range
    header: np.dtype
    """The type of the byte counts before binary data."""
    compressor: str

    @classmethod
    def of(cls, document: VtkDocument, element: XmlElement) -> "StoredArray":
        name = element.attrs.get("Name", "an array")

        def chosen(holder: XmlElement, key: str, known: list[str], default: str = "") -> str:
            word = holder.attrs.get(key, default)
            if word not in known:
                raise InputError(
                    f"{document.path}: the {key} '{word[:40]}' of {name} is not supported. "
                    f"Known: {', '.join(filter(None, known))}."
                )
            return word

        root = document.root
        order = chosen(root, "byte_order", ["LittleEndian", "BigEndian"], "LittleEndian")
        mark = ">" if order == "BigEndian" else "<"
        form = chosen(element, "format", ["ascii", "binary", "appended"], "ascii")
        span = range(element.start, element.stop)
        if form == "appended":
            form = chosen(root.below("AppendedData")[0], "encoding", ["raw", "base64"])
            span = document.appended[document.count(element, "offset")]
        return cls(
            document.file,
            name,
            np.dtype(mark + _TYPES[chosen(element, "type", list(_TYPES))]),
            max(1, document.count(element, "NumberOfComponents", "1")),
            form,
            span,
            np.dtype(mark + _TYPES[chosen(root, "header_type", ["UInt32", "UInt64"], "UInt32")]),
            "" if form == "ascii" else chosen(root, "compressor", ["", *_UNPACK]),
        )

    def fingerprint(self) -> tuple[object, ...]:
        """Equal for arrays that are stored alike, which spares decoding them to compare."""
        digest = xxhash.xxh3_128_digest(self.file.read(self.span.start, len(self.span)).data)
        return digest, self.dtype, self.components, self.form, self.header, self.compressor

    def read(self, rows: int) -> np.ndarray:
        """On (row, component). No more is unpacked than that many rows need."""
        count = rows * self.components
        if not count:
            return np.empty((0, self.components), self.dtype.newbyteorder("="))
        if self.form == "ascii":
            values = self._from_text()
        else:
            values = np.frombuffer(self._unpacked(self._stored_bytes(), count), self.dtype)
        self._check_count(values.size, count)
        return values.astype(self.dtype.newbyteorder("="), copy=False).reshape(rows, -1)

    def _check_count(self, found: int, expected: int) -> None:
        if found != expected:
            raise wrong_count(self.file.path, self.name, found, expected, ". Is the file damaged?")

    def _damaged(self, how: str) -> InputError:
        return InputError(f"{self.file.path} is cut short or damaged: {self.name} {how}")

    def _from_text(self) -> np.ndarray:
        text = text_of(self.file, "DataArray", self.span).strip()
        with warnings.catch_warnings():
            warnings.simplefilter("error", DeprecationWarning)  # how older numpy tells of a word
            try:
                values = np.fromstring(text, float, sep=" ")
            except (ValueError, DeprecationWarning):
                raise self._damaged("holds something that is no number") from None
        with np.errstate(all="ignore"):
            typed = values.astype(self.dtype)
        if self.dtype.kind != "f" and not np.array_equal(typed, values):
            raise self._damaged(f"holds a number that does not fit its type, {self.dtype.name}")
        return typed

    def _stored_bytes(self) -> memoryview:
        if self.form == "binary":
            encoded = text_of(self.file, "DataArray", self.span).encode()
        elif self.form == "base64":
            encoded = self.file.read(self.span.start, len(self.span)).tobytes()
        else:
            return self.file.read(self.span.start, len(self.span)).data
        # The byte counts may be encoded apart from the data, and then end in their own padding.
        runs = re.finditer(rb"[^=]+=*", encoded.translate(None, b" \t\r\n"))
        try:
            return memoryview(
                b"".join(binascii.a2b_base64(run[0], strict_mode=True) for run in runs)
            )
        except binascii.Error:
            raise self._damaged("is not valid base64") from None

    def _counts(self, stored: memoryview, count: int) -> list[int]:
        if len(stored) < count * self.header.itemsize:
            raise self._damaged("ends within its byte counts")
        return list(np.frombuffer(stored, self.header, count).tolist())

    def _unpacked(self, stored: memoryview, count: int) -> memoryview | bytearray:
        size = count * self.dtype.itemsize
        if not self.compressor:
            self._check_count(self._counts(stored, 1)[0] // self.dtype.itemsize, count)
            if len(stored) < self.header.itemsize + size:
                raise self._damaged("ends before its last value")
            return stored[self.header.itemsize :][:size]
        blocks, usual, last = self._counts(stored, 3)
        claimed = max(blocks - 1, 0) * usual + (last or usual) * bool(blocks)
        self._check_count(claimed // self.dtype.itemsize, count)
        if claimed != size or not usual:
            raise self._damaged("has blocks that do not add up to its values")
        position = (3 + blocks) * self.header.itemsize
        content = bytearray()
        for block, packed in enumerate(self._counts(stored, 3 + blocks)[3:], 1):
            wanted = usual if block < blocks else size - len(content)
            try:
                part = _UNPACK[self.compressor](stored[position : position + packed], wanted)
            except (zlib.error, lzma.LZMAError):
                part = b""
            if len(part) != wanted:
                raise self._damaged(f"has a block that does not unpack to its {wanted:,} bytes")
            content += part
            position += packed
        return content
