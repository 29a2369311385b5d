"""HDF5 files from anywhere: no link leads out of the file, and no array outgrows its storage."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._readers.lazy import OpenedFile

if TYPE_CHECKING:
    import h5py

MAX_COMPRESSION = 2000  # deflate reaches 1,032 at most
_SMALL_BYTES = 2**20  # an array or a chunk of this size does no harm
_MAX_SOFT_LINKS = 16


@contextmanager
def open_hdf5(path: Path) -> Iterator["h5py.File"]:
    """The open file. What the library raises while it is in use becomes an InputError."""
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except InputError:
        raise
    except (OSError, RuntimeError, KeyError, ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{path} is truncated or damaged, or is not HDF5: {error}") from None


def _leads_out(file: "h5py.File", name: str) -> InputError:
    return InputError(
        f"{file.filename}: {name} is an external link, or keeps its values in another file. "
        "These are not followed. Write the arrays into the file itself."
    )


def find_member(file: "h5py.File", name: str) -> "h5py.Group | h5py.Dataset | None":
    """The group or dataset at a path, if there is one. An external link on the way is refused."""
    import h5py

    member, steps, soft_links = file, name.split("/"), 0
    while steps:
        step = steps.pop(0)
        if step in ("", "."):
            continue
        link = member.get(step, getlink=True) if isinstance(member, h5py.Group) else None
        if link is None:
            return None
        if isinstance(link, h5py.HardLink):
            member = member[step]
        elif not isinstance(link, h5py.SoftLink):
            raise _leads_out(file, name)
        elif (soft_links := soft_links + 1) > _MAX_SOFT_LINKS:
            raise InputError(f"{file.filename} is damaged: the links to {name} form a loop")
        else:
            member = file if link.path.startswith("/") else member
            steps = link.path.split("/") + steps
    return member


def checked_dataset(file: "h5py.File", name: str) -> "h5py.Dataset":
    """A dataset whose values are in this file, and take no more memory than its size suggests."""
    import h5py

    dataset = find_member(file, name)
    if not isinstance(dataset, h5py.Dataset) or dataset.shape is None:
        raise InputError(f"{file.filename} has no array {name}. Is it the right file, and whole?")
    if dataset.is_virtual or dataset.external:
        raise _leads_out(file, name)
    stored = min(dataset.id.get_storage_size(), file.id.get_filesize())
    claimed = max(prod(dataset.shape), prod(dataset.chunks or ())) * dataset.dtype.itemsize
    is_unwritten = prod(dataset.shape) and not stored
    if is_unwritten or claimed > _SMALL_BYTES + MAX_COMPRESSION * stored:
        raise InputError(
            f"{file.filename} is damaged or unfinished: {name} claims {claimed:,} bytes, and "
            f"{stored:,} are stored"
        )
    if dataset.chunks:
        sizes = zip(dataset.shape, dataset.chunks, strict=True)
        if dataset.id.get_num_chunks() < prod(-(-size // chunk) for size, chunk in sizes):
            raise InputError(f"{file.filename} is unfinished: a part of {name} was never written")
    return dataset


@dataclass(frozen=True)
class Hdf5Array:
    """An array of numbers, still unread. It pickles, and holds no file open."""

    file: OpenedFile
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype

    @classmethod
    def of(cls, file: "h5py.File", name: str) -> "Hdf5Array":
        dataset = checked_dataset(file, name)
        if dataset.dtype.kind not in "biuf":
            raise InputError(f"{file.filename} is damaged: {name} does not hold numbers")
        return cls(OpenedFile.of(Path(file.filename)), name, dataset.shape, dataset.dtype)

    def read(self, start: int, stop: int) -> np.ndarray:
        """A range of the values, counted as if they lay in one row."""
        self.file.check_unchanged()
        index: list[int | slice] = []
        for axis in range(len(self.shape) if stop > start else 0):
            stride = prod(self.shape[axis + 1 :])
            first, last = start // stride, (stop - 1) // stride
            start, stop = start - first * stride, stop - first * stride
            index.append(first if first == last else slice(first, last + 1))
            if first != last:
                break
        with open_hdf5(self.file.path) as file:
            return np.ravel(file[self.name][tuple(index)])[start:stop]
