"""A second process that fills an empty compile cache, while the first compiles what it needs now.

numba compiles on one thread. The two processes meet only in the cache: the second starts with
what will be needed last, and the first compiles whatever it does not find there. So nothing waits
for the second, and nothing is lost if it fails.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

_PROGRAM = """
import gc, pickle, sys
gc.disable()
for function, args in pickle.loads(sys.stdin.buffer.read()):
    function(*args)
"""


@dataclass
class _Spare:
    calls: dict[tuple[Any, ...], None] = field(default_factory=dict)
    last_calls: dict[tuple[Any, ...], None] = field(default_factory=dict)
    process: subprocess.Popen[bytes] | None = None


_spare: _Spare | None = None


@contextlib.contextmanager
def on_a_spare_core() -> Iterator[None]:
    """Allow the second process within this block, and end it with the block."""
    global _spare
    if _spare:
        yield
        return
    _spare = spare = _Spare()
    try:
        yield
    finally:
        _spare = None
        if spare.process:
            spare.process.terminate()
            spare.process.wait()


def expect(function: Callable[..., Any], *args: Any) -> None:
    """Note a call that will compile something."""
    if spare := _spare:
        spare.calls[function, args] = None


def expect_last(function: Callable[..., Any], *args: Any) -> None:
    """Note a call that will come after all those that are given to `expect`."""
    if spare := _spare:
        spare.last_calls[function, args] = None


def start() -> None:
    """Hand the calls so far to the second process, if one is allowed."""
    if not (spare := _spare) or spare.process:
        return
    with contextlib.suppress(OSError):
        spare.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        assert spare.process.stdin
        with spare.process.stdin as pipe:
            pipe.write(pickle.dumps([*spare.last_calls, *reversed(spare.calls)]))
