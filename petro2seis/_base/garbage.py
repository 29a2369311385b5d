"""Python's search for cyclic garbage, while a job is planned."""

import gc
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
