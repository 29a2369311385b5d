"""Memory for the results of a task."""

from typing import Any

import numpy as np

_HUGE_PAGE = 2**21


def allocate(size: int, dtype: Any) -> np.ndarray:
    """An array that starts on a huge page, as faulting in small ones costs a tenth of a task."""
    length = size * np.dtype(dtype).itemsize
    if length < _HUGE_PAGE // 2:
        return np.empty(size, dtype)
    # numpy asks for huge pages from two of them up; what is never touched takes no memory.
    memory = np.empty(length + 2 * _HUGE_PAGE, np.uint8)
    return memory[-memory.ctypes.data % _HUGE_PAGE :][:length].view(dtype)
