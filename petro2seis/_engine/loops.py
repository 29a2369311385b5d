"""A kernel as a vectorised loop over one block of cells.

Every loop has the C signature `void(n, addresses)`, so one driver can run any chain of them.
A loop is specialised on which arguments are constant and which results are wanted: the compiler
then hoists the one and drops the other.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import cache
from itertools import count
from typing import Any

from petro2seis._base.errors import InputError
from petro2seis._engine.cache import build, kernel
from petro2seis._engine.graph import WHOLE, Node, Option, Table
from petro2seis._engine.llvm import COMPILE_ERRORS, INTERPRETED, as_loop

BLOCK = 1024  # cells; a chain's rows then stay in the core's own cache
# Loops always run a multiple of this, so no cell meets the scalar remainder, whose fused
# multiply-adds may round otherwise. A result then never depends on the chunking.
LANES = 1 if INTERPRETED else 64
ROW = BLOCK + 8  # padded, or every row would map to the same cache sets


def pattern(arg: Any) -> Any:
    """What a loop has to know about an argument at compile time."""
    if isinstance(arg, tuple):
        return tuple(map(pattern, arg))
    if isinstance(arg, Option):
        return arg
    if isinstance(arg, Table):
        return "table"
    return "cell" if isinstance(arg, Node) else "constant"


def _text(patterns: tuple[Any, ...], wanted: tuple[int, ...]) -> str:
    """The source of a loop: `cell` calls the kernel for one cell, and `entry` for a block."""
    imports, setup, slots = [], [], count(1)

    def spell(kind: Any) -> str:
        if isinstance(kind, tuple):
            return "(" + "".join(f"{spell(item)}, " for item in kind) + ")"
        if isinstance(kind, Option) and isinstance(kind.value, IntEnum):
            choices = type(kind.value)
            imports.append(f"from {choices.__module__} import {choices.__name__}")
            return f"{choices.__name__}.{kind.value.name}"
        if isinstance(kind, Option):
            return repr(kind.value)
        n = next(slots)
        setup.append(f"    a{n} = doubles(addresses[{n}]){'[0]' if kind == 'constant' else ''}")
        return f"a{n}[i]" if kind == "cell" else f"a{n}"

    arguments = spell(patterns)
    names = ", ".join(["out", *(f"a{n}" for n in range(1, len(setup) + 1))])
    stores = [
        f"    out[i + {row * ROW}] = result{'' if index == WHOLE else [index]}"
        for row, index in enumerate(wanted)
    ]
    lines = [
        "from numba.extending import register_jitable",
        "from petro2seis._engine.llvm import doubles, each_cell",
        *imports,
        "@register_jitable(error_model='numpy', forceinline=True)",
        f"def cell(i, {names}):",
        f"    result = function{arguments}",
        *stores,
        "def entry(n, addresses):",
        "    out = doubles(addresses[0])",
        *setup,
        f"    each_cell(cell, n, ({names},))",
    ]
    return "\n".join(lines) + "\n"


@cache
def loop(function: Callable[..., Any], patterns: tuple[Any, ...], wanted: tuple[int, ...]) -> Any:
    """The compiled loop. Results go to consecutive rows, from the first address on."""
    if function.__module__.startswith("petro2seis."):
        return build(_text(patterns, wanted), function, as_loop)
    try:  # a user's function reaches a worker as a copy that numba has not met
        return build(_text(patterns, wanted), kernel(function), as_loop)
    except COMPILE_ERRORS as error:
        raise InputError(
            f"the model {function.__name__} cannot be compiled. It must return one number for "
            f"each result, and use only what numba supports.\n{str(error)[:1200]}"
        ) from None
