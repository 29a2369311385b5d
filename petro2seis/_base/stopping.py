"""Lets an interrupt end compilation in other threads, which would otherwise be waited for."""

import contextlib
import threading
from collections.abc import Iterator

STOPPING = threading.Event()


def give_up_if_stopping() -> None:
    """Call between the steps of long work whose result is of no use after an interrupt."""
    if STOPPING.is_set():
        raise KeyboardInterrupt


@contextlib.contextmanager
def stopping() -> Iterator[None]:
    """Around the wait for threads, after an interrupt."""
    STOPPING.set()
    try:
        yield
    finally:
        STOPPING.clear()
