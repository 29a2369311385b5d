"""Dask arrays whose blocks are read from a file on demand."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import DTypeLike

from petro2seis._base.errors import InputError
from petro2seis._dask import Slices, lazy_array


def source_files(paths: Iterable[Path]) -> str:
    """The attribute `source_files`: absolute paths, one a line."""
    return "\n".join(dict.fromkeys(os.path.abspath(path) for path in paths))


@dataclass(frozen=True)
class OpenedFile:
    """A file as it was when its offsets were noted."""

    path: Path
    size: int
    modified: int

    @classmethod
    def of(cls, path: Path) -> "OpenedFile":
        status = path.stat()
        return cls(path.absolute(), status.st_size, int(status.st_mtime))

    def read(self, offset: int, count: int) -> np.ndarray:
        """`count` bytes. Every call has its own handle, so threads need no lock."""
        content = np.empty(max(count, 0), np.uint8)
        try:
            with open(self.path, "rb") as file:
                file.seek(offset)
                found = file.readinto(content.data)
        except FileNotFoundError:
            raise self._changed() from None
        if found != count:
            raise self._changed()
        self.check_unchanged()
        return content

    def check_unchanged(self) -> None:
        """Refuse a file that has gone or been written since, as its values would be mixed."""
        try:
            now = self.path.stat()
        except FileNotFoundError:
            raise self._changed() from None
        if (now.st_size, int(now.st_mtime)) != (self.size, self.modified):
            raise self._changed()

    def _changed(self) -> InputError:
        return InputError(
            f"{self.path} has changed since it was opened. Is it still being written?"
        )


def _refuse(message: str, block: Slices) -> np.ndarray:
    raise InputError(message)


def unreadable(
    message: str, shape: Sequence[int], chunks: Any, dtype: DTypeLike = float
) -> da.Array:
    """An array that is a fault only for those who use it."""
    return lazy_array(partial(_refuse, message), shape, dtype, chunks)
