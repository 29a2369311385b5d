"""`compute` without its last copy.

dask joins an array's chunks by copying them, which takes time and twice the memory. When an array
is asked for whole, the tasks of this process write into their parts of it instead. In every other
case, and on other processes, dask joins the chunks as usual.
"""

import threading
import uuid
import weakref
from collections.abc import Callable
from math import prod
from typing import Any

import dask.array as da
import numpy as np
from dask.callbacks import Callback
from dask.core import flatten

_HUGE_PAGE = 2**21


def allocate(size: int, dtype: Any) -> np.ndarray:
    """An array that starts on a huge page, as faulting in small ones costs a tenth of a task."""
    length = size * np.dtype(dtype).itemsize
    if length < _HUGE_PAGE // 2:
        return np.empty(size, dtype)
    # numpy asks for huge pages from two of them up; what is never touched takes no memory.
    memory = np.empty(length + 2 * _HUGE_PAGE, np.uint8)
    return memory[-memory.ctypes.data % _HUGE_PAGE :][:length].view(dtype)


class Whole:
    """The memory for one array in one `compute`. No part of it is lent twice."""

    def __init__(self, shape: tuple[int, ...] = (), dtype: Any = None) -> None:
        self._shape, self._dtype, self._token = shape, dtype, uuid.uuid4().hex
        self._array: np.ndarray | None = None
        self._lent: dict[tuple[int, ...], weakref.ref[np.ndarray]] = {}
        self._is_open = dtype is not None
        self._lock = threading.Lock()

    def __dask_tokenize__(self) -> str:
        return self._token

    def __reduce__(self) -> Any:
        return Whole, ()

    def lend(self, slices: tuple[slice, ...]) -> np.ndarray | None:
        corner = tuple(part.start for part in slices)
        with self._lock:
            if not self._is_open or corner in self._lent:
                return None
            if self._array is None:
                self._array = allocate(prod(self._shape), self._dtype).reshape(self._shape)
            part = self._array[slices]
            if not part.flags.c_contiguous:
                self._is_open = False
                return None
            # A part that is dropped early went to something else, such as a write after an
            # interrupted `compute`. That must go on in flat memory.
            self._lent[corner] = weakref.ref(part, self._closer())
            return part

    def _closer(self) -> Callable[[Any], None]:
        whole = weakref.ref(self)

        def close(_part: Any) -> None:
            if (alive := whole()) is not None:
                alive._is_open = False

        return close

    def take(self, chunks: list[Any]) -> np.ndarray | None:
        """The array, if these chunks are its parts in their order."""
        with self._lock:
            array, self._array, self._is_open = self._array, None, False
            parts = [self._lent[corner]() for corner in sorted(self._lent)]
        same = list(map(id, parts)) == list(map(id, chunks))
        return array if same else None


def _join(results: Any, whole: Whole, usual: Callable[..., Any], *args: Any) -> Any:
    array = whole.take(list(flatten(results, container=list | tuple)))  # type: ignore[arg-type]
    return usual(results, *args) if array is None else array


class Wholes:
    """The arrays of one conversion that a `compute` is waiting for."""

    def __init__(self) -> None:
        self._waiting: weakref.WeakValueDictionary[str, Whole] = weakref.WeakValueDictionary()

    def __reduce__(self) -> Any:
        return Wholes, ()

    def serve(self, name: str, array: da.Array) -> da.Array:
        usual, args = array.__dask_postcompute__()
        shape, dtype = array.shape, array.dtype

        def postcompute() -> Any:
            if Callback.active:  # dask's cache keeps chunks, which the result must not alias
                return usual, args
            whole = self._waiting[name] = Whole(shape, dtype)
            return _join, (whole, usual, *args)

        # On the instance, since xarray refuses to mix a subclass with dask's own arrays.
        array.__dask_postcompute__ = postcompute  # type: ignore[method-assign]
        return array

    def lend(self, names: tuple[str, ...], slices: tuple[slice, ...]) -> dict[str, np.ndarray]:
        wholes = {name: self._waiting.get(name) for name in names} if slices else {}
        parts = {name: whole.lend(slices) for name, whole in wholes.items() if whole}
        return {name: part for name, part in parts.items() if part is not None}
