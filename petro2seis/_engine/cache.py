"""Compilation with numba, and a disk cache that cannot serve stale code.

numba checks only the file that holds a cached function, shares one index between signatures and
CPUs, and fails where it cannot write. So each compiled entry point is a small generated module,
named after a hash of its text, every source behind it, the values that numba freezes into it, the
CPU and the library versions. One module holds one signature, so processes that race can only
write the same thing.
"""

import contextlib
import enum
import gc
import hashlib
import os
import re
import sys
import threading
import types
import uuid
from collections.abc import Callable, Iterator
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np

from petro2seis._base.errors import log
from petro2seis._engine.llvm import (
    COMPILE_ERRORS,
    INTERPRETED,
    as_function,
    host_cpu,
    inline_in_callers,
)

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from (petro2seis[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_LIBRARIES = {"numpy", "numba", "llvmlite", "scipy", *sys.stdlib_module_names}
_LOCK = threading.RLock()


def kernel(function: F) -> F:
    """Let compiled code call this function, and inline it there."""
    _fingerprint(function.__module__)  # now, so that the hash is of the text that was imported
    inline_in_callers(function)
    return function


class compiled:
    """A function of arrays and numbers, compiled at first call and run without the GIL.

    It takes positional arguments, and may call `kernel` functions. `on_miss` is called before it
    is compiled into the cache.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = kernel(function)
        self._entries: dict[tuple[Any, ...], Any] = {}
        self._by_kind: dict[Any, Any] = {}
        self.on_miss: Callable[[], None] | None = None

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
        def compiler(stub: Any, **options: Any) -> Any:
            # The function itself, cached under the stub's file: a stub that called it would have
            # the whole of it optimised twice.
            own = self._function
            code = own.__code__.replace(co_filename=stub.__code__.co_filename)
            moved = types.FunctionType(
                code, own.__globals__, None, own.__defaults__, own.__closure__
            )
            moved.__qualname__ = stub.__module__
            return as_function(moved, signature, **options)

        with _LOCK:
            if signature not in self._entries:
                text = f"# {signature}\ndef entry(): ...\n"
                self._entries[signature] = build(text, self._function, compiler, self.on_miss)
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


def build(
    text: str,
    function: Callable[..., Any],
    compiler: Callable[..., Any],
    on_miss: Callable[[], None] | None = None,
) -> Any:
    """Compile `entry`, which `text` defines to stand for `function`, or load it from the cache."""
    facts = list(frozen(function, set()))
    key = hashlib.sha256(f"{text}{facts}{_platform()}".encode()).hexdigest()[:24]
    stem = "p2s_" + re.sub(r"\W", "", function.__name__)
    # A user's function may depend on anything, so it is never cached.
    name = f"{stem}_{uuid.uuid4().hex if None in facts else key}"
    with _LOCK, _without_collection():
        path = None if INTERPRETED or None in facts else _store(name, text, on_miss)
        module = sys.modules.setdefault(name, types.ModuleType(name))
        exec(compile(text, str(path or name), "exec"), module.__dict__)
        if path:
            for _attempt in range(2):
                try:
                    return compiler(module.entry, cache=True, error_model="numpy")
                except COMPILE_ERRORS:
                    raise
                except Exception:  # a damaged cache file, or a disk that is full or read-only
                    _forget(name, path)
        return compiler(module.entry, error_model="numpy")


@contextlib.contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler makes so many objects that collecting them takes a good part of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def cache_folder() -> Path:
    """Where compiled code is kept between runs."""
    if chosen := os.environ.get("PETRO2SEIS_CACHE"):
        return Path(chosen)
    if chosen := os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME"):
        return Path(chosen) / "petro2seis"
    return Path.home() / ".cache" / "petro2seis"


def frozen(value: Any, seen: set[Any]) -> Iterator[str | None]:
    """Describe all that compiled code takes from a value. None stands for a user's function.

    The sources alone would miss a closure, a table read from a file, and a reloaded module.
    """
    if isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple | frozenset | enum.EnumType):
        items = sorted(value, key=repr) if isinstance(value, frozenset) else list(value)
        yield f"{len(items)}{getattr(value, '_fields', '')}"
        for item in items:
            yield from frozen(item, seen)
    elif isinstance(value, int | float | complex | str | bytes | np.generic | enum.Enum):
        yield repr(value)
    elif isinstance(value, types.CodeType):
        yield f"{value.co_code.hex()}{value.co_names}"
        yield from frozen(value.co_consts, seen)
    elif isinstance(value, types.FunctionType):
        yield from _frozen_function(value, seen)
    elif callable(value) and hasattr(value, "__wrapped__"):  # as numba's own decorators give
        yield from frozen(value.__wrapped__, seen)
    else:
        yield f"{getattr(value, '__name__', type(value).__name__)}{getattr(value, '_fields', '')}"


def _frozen_function(function: types.FunctionType, seen: set[Any]) -> Iterator[str | None]:
    module = function.__module__ or ""
    yield f"{module}.{function.__qualname__}"
    if function in seen or module.partition(".")[0] in _LIBRARIES:
        return
    seen.add(function)
    yield _fingerprint(module)
    names = sorted(set(_names(function.__code__)))
    used = [function.__globals__.get(name) for name in names]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    for ours in [value for value in used if isinstance(value, types.ModuleType)]:
        if ours.__name__.startswith("petro2seis"):
            used += [vars(ours).get(name) for name in names]
    yield from frozen((function.__code__, function.__defaults__, *used), seen)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _store(name: str, text: str, on_miss: Callable[[], None] | None) -> Path | None:
    try:
        path = cache_folder().absolute() / f"{name}.py"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{uuid.uuid4().hex}")
            draft.write_text(text, "utf-8")
            try:
                draft.replace(path)
            except PermissionError:  # on Windows, another process has stored it and is reading it
                draft.unlink()
            _say("Compiling the models in use. This takes some seconds; later runs load the cache.")
            if on_miss:
                on_miss()
        return path
    except (OSError, RuntimeError):
        _say("Compiling with no cache: set PETRO2SEIS_CACHE to a writable folder to keep one.")
        return None


def _forget(name: str, path: Path) -> None:
    for folder in {path.parent, Path(os.environ.get("NUMBA_CACHE_DIR") or path.parent)}:
        with contextlib.suppress(OSError):
            for file in folder.glob(f"*/{name}.*.nb[ic]"):
                file.unlink()


@cache
def _say(message: str) -> None:
    log.info(message)


@cache
def _platform() -> str:
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    settings = [item for item in settings if not item[0].endswith(("CACHE_DIR", "NUM_THREADS"))]
    return str((host_cpu(), settings, sys.version, numba.__version__, np.__version__))


class _Source(NamedTuple):
    digest: str
    imports: list[str]  # our modules, and names that may be such


@cache
def _source(module: str) -> _Source | None:
    try:
        text = _ROOT.joinpath(*module.split(".")[1:]).with_suffix(".py").read_text("utf-8")
    except (FileNotFoundError, NotADirectoryError):
        return None
    imports = []
    for parent, names in _IMPORT.findall(text):
        is_package = _ROOT.joinpath(*parent.split(".")[1:]).is_dir()
        imports += [f"{parent}.{n}" for n in re.findall(r"\w+", names)] if is_package else [parent]
    return _Source(hashlib.sha256(text.encode()).hexdigest(), imports)


@cache
def _fingerprint(module: str) -> str | None:
    """A hash of one of our modules and of all ours that it imports; None for other modules."""
    if not module.startswith("petro2seis."):
        return None
    digests, pending = {}, [module]
    while pending:
        name = pending.pop()
        if name not in digests and (source := _source(name)):
            digests[name] = source.digest
            pending += source.imports
    return hashlib.sha256(str(sorted(digests.items())).encode()).hexdigest() if digests else None
