"""Devito's operators switch subnormal numbers off in the thread that calls them, for good."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager

_ENVIRONMENT_BYTES = 256  # more than any C library's fenv_t


@contextmanager
def floating_point_mode_kept() -> Iterator[None]:
    """Leave the caller's arithmetic as it was before the block."""
    if os.name != "posix":  # Devito does not run there
        yield
        return
    library, saved = ctypes.CDLL(None), ctypes.create_string_buffer(_ENVIRONMENT_BYTES)
    library.fegetenv(saved)
    try:
        yield
    finally:
        library.fesetenv(saved)
