"""Two smooth functions of x and y, as a bicubic on each unit square. The table checks itself."""

from collections.abc import Callable
from math import nan
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from petro2seis._engine.cache import kernel
from petro2seis._engine.llvm import INTERPRETED

_SIZE = 32  # coefficients of a patch: by power of x, then power of y, then function
_TOLERANCE = 4e-5
_NODES = (1 - np.cos(np.pi * (np.arange(4) + 0.5) / 4)) / 2  # Chebyshev's
_CHECKED = np.array([0, 0.5, 1])  # between and beyond such nodes, the error peaks here


def no_patches(rows: int, columns: int) -> np.ndarray:
    """A table that answers nowhere."""
    return np.full(rows * columns * _SIZE, nan)


def fit_patches(exact: Callable[[Any, Any], np.ndarray], rows: int, columns: int) -> np.ndarray:
    """A patch that misses is NaN. `exact(x, y)` gives the two values along a last axis."""
    if INTERPRETED:  # it would take minutes
        return no_patches(rows, columns)
    x, y = (np.add.outer(np.arange(count), _NODES).ravel() for count in (rows, columns))
    values = exact(x[:, None], y).reshape(rows, 4, columns, 4, 2)
    to_powers = np.linalg.inv(np.vander(_NODES, increasing=True))
    patches = np.einsum("pa,qb,iajbf->ijpqf", to_powers, to_powers, values, optimize=True)

    halves = exact(np.arange(2 * rows + 1)[:, None] / 2, np.arange(2 * columns + 1) / 2)
    windows = sliding_window_view(halves, (3, 3), (0, 1))  # type: ignore[call-overload]
    expected = windows[::2, ::2]
    powers = np.vander(_CHECKED, 4, increasing=True)
    found = np.einsum("ap,bq,ijpqf->ijfab", powers, powers, patches, optimize=True)
    is_good = (abs(found / expected - 1) < _TOLERANCE).all(axis=(2, 3, 4))
    patches[~is_good] = nan
    return patches.ravel()


@kernel
def _cubic(table: Any, at: int, y: float) -> float:
    return table[at] + y * (table[at + 2] + y * (table[at + 4] + y * table[at + 6]))


@kernel
def look_up(table: Any, rows: int, columns: int, x: float, y: float) -> tuple[float, float]:
    """The two values, or NaN where the table has no answer."""
    if not (x >= 0) & (x < rows) & (y >= 0) & (y < columns):
        return nan, nan
    i, j = int(x), int(y)
    x, y, at = x - i, y - j, _SIZE * (i * columns + j)
    first = second = 0.0
    for row in (24, 16, 8, 0):
        first = first * x + _cubic(table, at + row, y)
        second = second * x + _cubic(table, at + row + 1, y)
    return first, second
