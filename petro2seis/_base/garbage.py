"""Python's search for cyclic garbage, where it would take long and find little."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 200_000  # between two searches


@contextmanager
def rarely_collecting() -> Iterator[None]:
    """For work that makes many small objects and keeps them, so that searching them is in vain."""
    usual, *older = gc.get_threshold()
    if not 0 < usual < _NEW_OBJECTS:
        yield
        return
    gc.set_threshold(_NEW_OBJECTS, *older)
    try:
        yield
    finally:
        gc.set_threshold(usual, *older)


@contextmanager
def importing() -> Iterator[None]:
    """Around a command's imports. What they make lives for ever, and the collector's visits to it
    would be a third of a short run."""
    if "dask.array" in sys.modules or not gc.isenabled():
        yield
        return
    # Not gc.disable(): dask notes that state as it is imported, and returns to it at every slice.
    usual = gc.get_threshold()
    gc.set_threshold(0)
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(*usual)
        atexit.register(gc.freeze)
