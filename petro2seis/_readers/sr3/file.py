"""The tables, groups and small arrays of an open SR3 file."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._readers.hdf5 import Hdf5Array, checked_dataset, find_member, open_hdf5
from petro2seis._readers.limits import MAX_SR3_TABLE_BYTES, wrong_count

if TYPE_CHECKING:
    import h5py


def is_sr3(path: Path, head: bytes) -> bool:
    """By its suffix, or by the marks at the top of an HDF5 file, which starts with `head`."""
    if not head.startswith(b"\x89HDF"):
        return path.suffix.lower() == ".sr3"
    try:
        with open_hdf5(path) as file:
            return "SR3 Version" in file.attrs or "SpatialProperties" in list(file)
    except InputError:
        return path.suffix.lower() == ".sr3"


def as_text(value: Any) -> str:
    """A stored text, without its padding."""
    value = np.ravel(value)[0] if np.size(value) else ""
    return (value.decode("latin-1") if isinstance(value, bytes) else str(value)).strip(" \0")


class Sr3File:
    """Each method checks what the file claims before it reads."""

    def __init__(self, handle: "h5py.File", path: Path) -> None:
        self.handle, self.path = handle, path

    def has(self, name: str) -> bool:
        return find_member(self.handle, name) is not None

    def members(self, name: str) -> list[str]:
        """The names in a group; none if there is no such group."""
        group = find_member(self.handle, name)
        return [each for each in getattr(group, "keys", list)() if isinstance(each, str)]

    def attribute(self, group: str, name: str) -> str:
        member = find_member(self.handle, group)
        return "" if member is None else as_text(member.attrs.get(name, ""))

    def small(self, name: str) -> np.ndarray:
        """A table or a list, in one row."""
        dataset = checked_dataset(self.handle, name)
        if dataset.nbytes > MAX_SR3_TABLE_BYTES:
            raise InputError(
                f"{self.path}: {name} has {dataset.nbytes:,} bytes, which is beyond the limit of "
                f"{MAX_SR3_TABLE_BYTES:,}. Is the file damaged?"
            )
        return np.ravel(dataset[()])

    def table(self, name: str, columns: Sequence[str]) -> np.ndarray:
        """One of the tables under General, which must have these columns."""
        if not self.has(f"General/{name}"):
            raise InputError(f"{self.path} has no table General/{name}. Is the file whole?")
        rows = self.small(f"General/{name}")
        for column in columns:
            if column not in (rows.dtype.names or ()):
                raise InputError(f"{self.path} is damaged: {name} has no column '{column}'")
        return rows

    def array(self, name: str) -> Hdf5Array:
        return Hdf5Array.of(self.handle, name)

    def length(self, name: str) -> int:
        return int(np.prod(self.array(name).shape))

    def numbers(self, name: str, length: int, first: int | None = None) -> np.ndarray:
        """An array that must have this length, or its `first` values."""
        if (found := self.length(name)) != length:
            raise wrong_count(self.path, name, found, length)
        return self.array(name).read(0, length if first is None else first)

    def indices(self, name: str, length: int, most: int, first: int | None = None) -> np.ndarray:
        """Numbers from 1 to `most`, as indices from 0."""
        numbers = self.numbers(name, length, first)
        if numbers.dtype.kind not in "iu":
            raise InputError(f"{self.path} is damaged: {name} does not hold whole numbers")
        if (outside := (numbers < 1) | (numbers > most)).any():
            raise InputError(
                f"{self.path} is damaged: {name} holds {numbers[outside][0]}, which is out of the "
                f"range 1 to {most:,}"
            )
        return numbers.astype(np.int64) - 1
