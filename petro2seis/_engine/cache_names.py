"""The name of an entry in the compile cache, which changes with all that decides its code.

It is a hash of every source behind the code, the values that numba freezes into it, the CPU and
the library versions.
"""

import enum
import hashlib
import os
import re
import sys
import types
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np

from petro2seis._engine.llvm import host_cpu

_ROOT = os.path.dirname(os.path.dirname(__file__))
_IMPORT = re.compile(rb"\nfrom (petro2seis[\w.]*) import (\([^)]*\)|.*)")
_LIBRARIES = {"numpy", "numba", "llvmlite", "scipy", *sys.stdlib_module_names}


def entry_name(function: Callable[..., Any], variant: str) -> str | None:
    """Of one variant of a function. A user's function may depend on anything, so it has none."""
    facts = list(frozen(function, set()))
    if None in facts:
        return None
    key = hashlib.sha256(f"{variant}{facts}{_platform()}".encode()).hexdigest()[:24]
    stem = re.sub(r"\W", "", function.__name__)
    return f"p2s_{stem}_{key}"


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
    yield fingerprint(module)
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


@cache
def _platform() -> str:
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    settings = [item for item in settings if not item[0].endswith(("CACHE_DIR", "NUM_THREADS"))]
    return str((host_cpu(), settings, sys.version, numba.__version__, np.__version__))


class _Source(NamedTuple):
    digest: str
    imports: list[str]  # our modules, and names that may be such


def _path(module: str) -> str:
    return os.path.join(_ROOT, *module.split(".")[1:])


@cache
def _is_package(module: str) -> bool:
    return os.path.isdir(_path(module))


@cache
def _source(module: str) -> _Source | None:
    try:
        with open(_path(module) + ".py", "rb") as file:
            text = file.read()
    except (FileNotFoundError, NotADirectoryError):
        return None
    imports = []
    for found in _IMPORT.findall(b"\n" + text):
        parent, names = (part.decode() for part in found)
        if _is_package(parent):
            imports += [f"{parent}.{name}" for name in re.findall(r"\w+", names)]
        else:
            imports.append(parent)
    return _Source(hashlib.sha256(text).hexdigest(), imports)


@cache
def fingerprint(module: str) -> str | None:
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
