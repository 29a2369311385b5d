"""Two ways for workers to store blocks. Neither takes a lock, or calls HDF5 in a worker."""

import contextlib
import os
import struct
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from io import FileIO
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from xxhash import xxh3_64, xxh3_64_intdigest

from petro2seis._netcdf.blocks import OutputBlock, Region
from petro2seis._netcdf.deflate import shuffle_and_deflate
from petro2seis._readers.netcdf_file import hdf5_variable

_LENGTH = struct.Struct("<Q")
_SHORTEST_RELEASED = 2**14  # cells; a shorter run shares much of its pages with its neighbours


@dataclass(frozen=True)
class InPlace:
    """A block's own bytes in the file, whose variables are contiguous."""

    path: str
    region: Region
    types: tuple[np.dtype[Any], ...]
    offsets: tuple[int, ...]
    sync: bool

    def store(self, arrays: list[np.ndarray]) -> int:
        """Write the block, and return its checksum."""
        checksum = xxh3_64()
        firsts, length = self.region.runs()
        with FileIO(self.path, "r+") as file:
            for array, offset in zip(arrays, self.offsets, strict=True):
                for first, run in zip(firsts, array.reshape(-1, length), strict=True):
                    file.seek(offset + first * array.itemsize)
                    _write(file, run)
                checksum.update(array.data)
            # A block of several runs is left to `WriteBack`, and a small one to the system.
            if self.sync or (len(firsts) == 1 and length >= _SHORTEST_RELEASED):
                _flush(file, self.sync)
        return checksum.intdigest()

    def checksum(self) -> int:
        """The checksum of what is on the disk now."""
        checksum = xxh3_64()
        firsts, length = self.region.runs()
        with open(self.path, "rb") as file:
            for dtype, offset in zip(self.types, self.offsets, strict=True):
                for first in firsts:
                    file.seek(offset + first * dtype.itemsize)
                    checksum.update(file.read(length * dtype.itemsize))
        return checksum.intdigest()


class WriteBack:
    """Starts the disk writing a slab of the file when all the blocks that lie in it are stored.

    Their runs share pages. One that went out sooner would be read back for the next block.
    """

    def __init__(self, blocks: Iterable[InPlace]) -> None:
        self._missing = Counter(map(_slab, blocks))
        self._last: list[InPlace] = []
        self._thread = ThreadPoolExecutor(1)  # handing out tasks does not wait for the disk

    def stored(self, block: InPlace) -> None:
        """Note a finished block."""
        slab = _slab(block)
        self._missing[slab] -= 1
        if not (self._missing[slab] or slab == block or block.sync):
            self._last = [*self._last[-1:], slab]  # by now, the one before can leave the cache
            self._thread.submit(_release_slabs, self._last)

    def close(self) -> None:
        """Wait until the file is no longer open here."""
        self._thread.shutdown()


def _slab(block: InPlace) -> InPlace:
    return replace(block, region=block.region.slab())


def _release_slabs(slabs: list[InPlace]) -> None:
    for slab in slabs:
        (first,), length = slab.region.runs()
        with FileIO(slab.path) as file:
            for dtype, offset in zip(slab.types, slab.offsets, strict=True):
                _release(file, offset + first * dtype.itemsize, length * dtype.itemsize)


@dataclass(frozen=True)
class BlockFile:
    """A file of its own for a block, holding HDF5 chunks that `assemble` copies as they are."""

    path: str
    region: Region
    types: tuple[np.dtype[Any], ...]
    chunk: tuple[int, ...]
    deflate: bool
    sync: bool

    def store(self, arrays: list[np.ndarray]) -> int:
        """Write the block, and return its checksum."""
        checksum = xxh3_64()
        # Never truncated first: a worker that was given up for dead may repeat the same bytes.
        with FileIO(os.open(self.path, os.O_RDWR | os.O_CREAT, 0o666), "r+") as file:
            for array in arrays:
                for corner in self.region.corners(self.chunk):
                    data = self._encode(array, corner)
                    for piece in (_LENGTH.pack(len(data)), data):
                        _write(file, piece)
                        checksum.update(piece)
            file.truncate()
            if self.sync:
                os.fsync(file.fileno())
        return checksum.intdigest()

    def checksum(self) -> int:
        """The checksum of what is on the disk now."""
        return xxh3_64_intdigest(Path(self.path).read_bytes())

    def chunks(self, checksum: int) -> Iterator[tuple[int, tuple[int, ...], memoryview]]:
        """Each chunk's variable, by its number, with its place in that variable and its bytes."""
        data = memoryview(Path(self.path).read_bytes())
        if xxh3_64_intdigest(data) != checksum:
            raise OSError(f"{self.path} is not what was written to it")
        for number in range(len(self.types)):
            for corner in self.region.corners(self.chunk):
                end = _LENGTH.size + _LENGTH.unpack_from(data)[0]
                place = tuple(map(sum, zip(self.region.start, corner, strict=True)))
                yield number, place, data[_LENGTH.size : end]
                data = data[end:]

    def _encode(self, array: np.ndarray, corner: tuple[int, ...]) -> bytes:
        values = array[tuple(slice(a, a + n) for a, n in zip(corner, self.chunk, strict=True))]
        if values.shape != self.chunk:  # HDF5 stores whole chunks at a variable's edge too
            values = np.pad(values, [(0, n) for n in np.subtract(self.chunk, values.shape)])
        return shuffle_and_deflate(values) if self.deflate else values.tobytes()


def assemble(
    path: Path, parts: Iterable[tuple[OutputBlock, BlockFile, int]], advance: Callable[[int], None]
) -> None:
    """Copy every block's chunks into the file. Each part comes with its checksum."""
    try:
        with h5py.File(path, "r+", locking=False) as file, FileIO(path) as plain:
            for block, part, checksum in parts:
                variables = [hdf5_variable(file, name).id for name in block.group.arrays]
                for number, place, data in part.chunks(checksum):
                    variables[number].write_direct_chunk(place, data)
                _flush(plain, sync=False)
                advance(block.size)
    except RuntimeError as error:  # how h5py reports a file that it cannot close
        raise OSError(f"{error.__context__ or error}") from error


def _write(file: FileIO, data: Any) -> None:
    rest = memoryview(data).cast("B")
    while rest:
        rest = rest[file.write(rest) :]


def _flush(file: FileIO, sync: bool) -> None:
    if sync:  # no other node can flush this one's cache
        os.fsync(file.fileno())
    else:
        _release(file)


def _release(file: FileIO, offset: int = 0, size: int = 0) -> None:
    """Start the disk writing, without waiting, and keep the output out of the page cache."""
    if hasattr(os, "posix_fadvise"):
        with contextlib.suppress(OSError):
            os.posix_fadvise(file.fileno(), offset, size, os.POSIX_FADV_DONTNEED)
