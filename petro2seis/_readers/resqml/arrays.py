"""The arrays of a package: in an HDF5 file, constant, or written out in the XML."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from math import prod
from operator import mul
from typing import NamedTuple

import numpy as np

from petro2seis._readers.hdf5 import Hdf5Array, checked_dataset, open_hdf5
from petro2seis._readers.limits import MAX_RESQML_CELLS, size_text
from petro2seis._readers.no_data import HUGE
from petro2seis._readers.resqml.items import XmlItem
from petro2seis._readers.resqml.package import EpcPackage

MAX_LISTED = 10_000  # realisations in one part, or codes in one table
_WORDS = {"true": "1", "false": "0"}
_IN_HDF5 = ("Hdf5Array", "ExternalArray")


class PackageArray(NamedTuple):
    """An array that is still unread."""

    shape: tuple[int, ...]
    dtype: np.dtype
    read: Callable[[int, int], np.ndarray]
    """A range of the values, counted as if they lay in one row."""
    null: float | None = None

    def fits(self, shape: Sequence[int]) -> bool:
        """Whether it has this shape. Writers may join neighbouring dimensions into one."""
        stored, wanted = ({1, *accumulate(each, mul)} for each in (self.shape, shape))
        return prod(self.shape) == prod(shape) and stored <= wanted


def _repeated(value: float, start: int, stop: int) -> np.ndarray:
    return np.full(stop - start, value)


def _stepped(first: float, step: float, start: int, stop: int) -> np.ndarray:
    return first + step * np.arange(start, stop)


def _listed(values: np.ndarray, start: int, stop: int) -> np.ndarray:
    return values[start:stop]


def _marked(indices: np.ndarray, are_true: bool, start: int, stop: int) -> np.ndarray:
    return np.isin(np.arange(start, stop), indices) == are_true


def _numbers(item: XmlItem, path: str) -> np.ndarray:
    words = " ".join(each.word(".") for each in item.all(path)).lower().split()
    try:
        return np.array([_WORDS.get(word, word) for word in words], np.float64)
    except ValueError:
        raise item.damaged(f"{item.element.tag} holds text among its numbers") from None


def _pieces(item: XmlItem) -> list[XmlItem]:
    dataset = item.child("Values", "Coordinates")
    return dataset.all("ExternalDataArrayPart") or [dataset]


def _dataset_name(piece: XmlItem) -> str:
    return piece.child("PathInHdfFile", "PathInExternalFile").word(".")


def _in_hdf5(package: EpcPackage, item: XmlItem) -> Hdf5Array:
    piece, *others = _pieces(item)
    with open_hdf5(package.array_file(piece)) as file:
        array = Hdf5Array.of(file, _dataset_name(piece))
    counts = _numbers(piece, "Count")
    is_whole = not counts.size or prod(counts.tolist()) == prod(array.shape)
    if others or not is_whole or _numbers(piece, "StartIndex").any():
        raise item.unsupported(f"an array that is not one whole HDF5 dataset ({array.name})")
    return array


def open_array(package: EpcPackage, item: XmlItem) -> PackageArray:
    """The array that an element describes."""
    null = item.number("NullValue") if item.find("NullValue") else None
    floats = np.dtype(np.float64)
    if item.type.endswith(_IN_HDF5):
        stored = _in_hdf5(package, item)
        return PackageArray(stored.shape, stored.dtype, stored.read, null)
    if item.type.endswith("ConstantArray") and (value := _numbers(item, "Value")).size == 1:
        return PackageArray((item.integer("Count"),), floats, partial(_repeated, value[0]))
    if item.type == "IntegerLatticeArray" and len(item.all("Offset")) == 1:
        read = partial(_stepped, item.number("StartValue"), item.number("Offset/Value"))
        return PackageArray((item.integer("Offset/Count") + 1,), floats, read)
    if item.type.endswith("XmlArray"):
        values = _numbers(item, "Values")
        return PackageArray(values.shape, floats, partial(_listed, values), null)
    if item.type == "BooleanArrayFromIndexArray":
        count = item.integer("Count")
        listed = item.child("Indices")
        indices = read_indices(package, listed, below=count, most=min(count, MAX_RESQML_CELLS))
        return PackageArray((count,), floats, partial(_marked, indices, item.flag("IndexIsTrue")))
    raise item.unsupported(f"{item.element.tag} as {item.type}")


def check_shape(item: XmlItem, array: PackageArray, shape: Sequence[int]) -> None:
    """Refuse an array that does not fit the shape."""
    if not array.fits(shape):
        raise item.damaged(
            f"{item.element.tag} has {size_text(array.shape) or 1} values, but "
            f"{size_text(shape)} are expected"
        )


def read_array(package: EpcPackage, item: XmlItem, shape: Sequence[int]) -> np.ndarray:
    """The values, which are read only if they fit the shape."""
    array = open_array(package, item)
    check_shape(item, array, shape)
    return array.read(0, prod(shape)).reshape(shape)


def read_list(package: EpcPackage, item: XmlItem, most: int) -> np.ndarray:
    """The whole numbers of an array whose length is not known, but is bounded."""
    array = open_array(package, item)
    count = prod(array.shape)
    if not item.type.endswith((*_IN_HDF5, "XmlArray")):  # no file's size bounds it
        most = min(most, MAX_LISTED)
    if not 0 <= count <= most:
        raise item.damaged(f"{item.element.tag} has {count:,} values, and {most:,} are possible")
    values = array.read(0, count).astype(np.float64)
    if not (np.abs(values) < 2**53).all() or (values % 1).any():
        raise item.damaged(f"{item.element.tag} holds other than whole numbers")
    return values.astype(np.int64)


def read_indices(package: EpcPackage, item: XmlItem, *, below: int, most: int) -> np.ndarray:
    """At most `most` indices into something of the length `below`."""
    indices = read_list(package, item, most)
    if (outside := indices[(indices < 0) | (indices >= below)]).size:
        raise item.damaged(
            f"{item.element.tag} holds the index {outside[0]}, which is out of the range 0 to "
            f"{below - 1}"
        )
    return indices


def read_points(package: EpcPackage, item: XmlItem, shape: Sequence[int]) -> np.ndarray:
    """Positions or parameters. They must be in an HDF5 file, whose size then bounds the grid's."""
    if not item.type.endswith(_IN_HDF5):
        raise item.unsupported(f"{item.element.tag} as {item.type}")
    values = read_array(package, item, shape).astype(np.float64, copy=False)
    values[np.abs(values) >= HUGE] = np.nan
    return values


def read_words(package: EpcPackage, item: XmlItem) -> list[str]:
    """The texts of an array of strings."""
    if not item.type.endswith(_IN_HDF5):
        return [each.word(".") for each in item.all("Values") or item.all("Value")]
    piece = _pieces(item)[0]
    with open_hdf5(package.array_file(piece)) as file:
        dataset = checked_dataset(file, _dataset_name(piece))
        return np.ravel(dataset.asstr(errors="replace")[()]).tolist()
