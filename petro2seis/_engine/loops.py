"""A kernel as a vectorised loop over one block of cells.

Every loop has the C signature `void(n, addresses)`, so one driver can run any chain of them.
A loop is specialised on which arguments are constant and which results are wanted: the compiler
then hoists the one and drops the other.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from typing import Any

from numba.extending import register_jitable

from petro2seis._base.errors import InputError
from petro2seis._engine.cache import loop_address
from petro2seis._engine.graph import WHOLE, Node, Option, Table
from petro2seis._engine.llvm import COMPILE_ERRORS, INTERPRETED
from petro2seis._engine.llvm_loops import CellLoop, Slot, plain_loop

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


def is_built_in(function: Callable[..., Any]) -> bool:
    """Whether a kernel is ours, and not a user's."""
    return function.__module__.startswith("petro2seis.")


def _argument(kind: Any, slots: Iterator[int]) -> Any:
    if isinstance(kind, tuple):
        return tuple(_argument(item, slots) for item in kind)
    return kind.value if isinstance(kind, Option) else Slot(next(slots), kind)


def cell_loop(
    function: Callable[..., Any], patterns: tuple[Any, ...], wanted: tuple[int, ...]
) -> CellLoop:
    """Results go to consecutive rows, from the first address on."""
    stores = {None if index == WHOLE else index: row * ROW for row, index in enumerate(wanted)}
    return CellLoop(function, _argument(patterns, count(1)), stores)


@cache
def loop(function: Callable[..., Any], patterns: tuple[Any, ...], wanted: tuple[int, ...]) -> int:
    """The address of the compiled loop."""
    cells = cell_loop(function, patterns, wanted)
    if INTERPRETED:
        return plain_loop(cells)
    if is_built_in(function):
        return loop_address(cells)
    # A user's function may do all that numba allows, and reaches a worker as a copy that numba has
    # not met.
    register_jitable(error_model="numpy", forceinline=True, _nrt=True)(function)
    try:
        return loop_address(cells)
    except COMPILE_ERRORS as error:
        raise InputError(
            f"the model {function.__name__} cannot be compiled. It must return one number for "
            f"each result, and use only what numba supports.\n{str(error)[:1200]}"
        ) from None
