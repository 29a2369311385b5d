"""Compilation with numba, and a disk cache that cannot serve stale code.

numba checks only the file that holds a cached function, shares one index between signatures and
CPUs, and fails where it cannot write. So each entry has files of its own, under a name that tells
all that went into it, and processes that race can only write the same thing. A loop is kept as
object code. A function is kept by numba, beside an empty module that has the entry's name.
"""

import contextlib
import hashlib
import os
import threading
import types
import uuid
from collections.abc import Callable
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

from petro2seis._base.errors import log
from petro2seis._base.garbage import rarely_collecting
from petro2seis._engine import ahead
from petro2seis._engine.cache_names import entry_name, fingerprint
from petro2seis._engine.llvm import COMPILE_ERRORS, INTERPRETED, as_function, inline_in_callers
from petro2seis._engine.llvm_loops import CellLoop, compile_loop, load_loop

F = TypeVar("F", bound=Callable[..., Any])

_LOCK = threading.RLock()
_DIGEST_SIZE = hashlib.sha256().digest_size
_LOOP_SOURCES = fingerprint(compile_loop.__module__)
_loop_addresses: dict[str, int] = {}  # by name


def kernel(function: F) -> F:
    """Let compiled code call this function, and inline it there."""
    fingerprint(function.__module__)  # now, so that the hash is of the text that was imported
    inline_in_callers(function)
    return function


class compiled:
    """A function of arrays and numbers, compiled at first call and run without the GIL.

    It takes positional arguments, and may call `kernel` functions.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = kernel(function)
        self._entries: dict[tuple[Any, ...], Any] = {}
        self._by_kind: dict[Any, Any] = {}

    def __call__(self, *args: Any) -> Any:
        if INTERPRETED:
            with np.errstate(all="ignore"):  # compiled code gives NaN and infinity in silence
                return self._function(*args)
        kinds = _kind(args)
        if (entry := self._by_kind.get(kinds)) is None:
            entry = self._by_kind[kinds] = self._entry(tuple(map(numba.typeof, args)))
        return entry(*args)

    def __reduce__(self) -> str:
        return self._function.__qualname__

    def _entry(self, signature: tuple[Any, ...]) -> Any:
        with _LOCK, rarely_collecting():
            if signature not in self._entries:
                self._entries[signature] = _function_entry(self._function, signature)
            return self._entries[signature]


def _kind(arg: Any) -> Any:
    """Tells apart whatever `numba.typeof` does, but holds the GIL for a tenth as long."""
    kind = type(arg)
    if kind is np.ndarray:
        return arg.dtype, arg.ndim, arg.flags.num
    if kind is float or kind is bool or (kind is int and arg.bit_length() < 64):
        return kind
    if isinstance(arg, tuple):
        return kind, *map(_kind, arg)
    return numba.typeof(arg)


def _function_entry(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    name = entry_name(function, str(signature))
    if name and (stub := _stub(name, signature)):
        for _attempt in range(2):
            try:
                return as_function(_renamed(function, name, stub), signature, cache=True)
            except COMPILE_ERRORS:
                raise
            except Exception:  # a damaged cache file, or a disk that is full or read-only
                _forget(name, stub)
    return as_function(_renamed(function, _unique_name()), signature)


def _stub(name: str, signature: tuple[Any, ...]) -> Path | None:
    """The module beside which numba keeps an entry, or None if there can be none."""
    file = f"{name}.py"
    if _read(file) is None:
        if not _begin_compiling():
            return None
        _write(file, f"# {signature}\n".encode())
    return cache_folder().absolute() / file


def _renamed(function: Any, name: str, source: Path | None = None) -> Callable[..., Any]:
    """A copy. numba names machine code after its function, and caches it beside the source."""
    code = function.__code__.replace(co_filename=str(source)) if source else function.__code__
    copy = types.FunctionType(
        code, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = name
    return copy


def _unique_name() -> str:
    return f"p2s_{uuid.uuid4().hex}"


def loop_address(loop: CellLoop) -> int:
    """Compile a loop, or load it from the cache."""
    name = entry_name(loop.function, f"{loop.arguments}{loop.stores}{_LOOP_SOURCES}")
    with _LOCK, rarely_collecting():
        if name is None:
            return compile_loop(loop, _unique_name()).address
        if name not in _loop_addresses:
            _loop_addresses[name] = _cached_loop(loop, name)
        return _loop_addresses[name]


def _cached_loop(loop: CellLoop, name: str) -> int:
    """Code in which a sector has been lost would still run, so the file begins with a digest."""
    file = f"{name}.loop"
    stored = _read(file) or b""
    digest, content = stored[:_DIGEST_SIZE], stored[_DIGEST_SIZE:]
    if digest == _digest(name, content):
        return load_loop(content, name).address
    can_store = _begin_compiling()
    address, content = compile_loop(loop, name)
    if can_store:
        _write(file, _digest(name, content) + content)
    return address


def _digest(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def cache_folder() -> Path:
    """Where compiled code is kept between runs."""
    if chosen := os.environ.get("PETRO2SEIS_CACHE"):
        return Path(chosen)
    if chosen := os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME"):
        return Path(chosen) / "petro2seis"
    return Path.home() / ".cache" / "petro2seis"


def _read(file: str) -> bytes | None:
    try:
        return (cache_folder() / file).read_bytes()
    except (OSError, RuntimeError):  # the second, where there is no home folder
        return None


def _write(file: str, content: bytes) -> None:
    """Others see all of the file or nothing. If it cannot be stored, it is compiled again."""
    path = cache_folder() / file
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    with contextlib.suppress(OSError):  # a full disk; on Windows, a race with another process
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _begin_compiling() -> bool:
    """Tell the user, and call for help. Returns whether the cache can take the result."""
    try:
        trial = cache_folder() / _unique_name()
        trial.parent.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
    except (OSError, RuntimeError):
        _say("Compiling with no cache: set PETRO2SEIS_CACHE to a writable folder to keep one.")
        return False
    _say("Compiling the models in use. This takes some seconds; later runs load the cache.")
    ahead.start()
    return True


def _forget(name: str, path: Path) -> None:
    for folder in {path.parent, Path(os.environ.get("NUMBA_CACHE_DIR") or path.parent)}:
        with contextlib.suppress(OSError):
            for file in folder.glob(f"*/{name}.*.nb[ic]"):
                file.unlink()


@cache
def _say(message: str) -> None:
    log.info(message)
