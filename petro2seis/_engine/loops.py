"""A kernel as a vectorised loop over one block of cells.

Every loop has the C signature `void(n, addresses)`, so one driver can run any chain of them.
A loop is specialised on which arguments are constant and which results are wanted: the compiler
then hoists the one and drops the other.
"""

from collections.abc import Callable
from functools import cache
from itertools import count
from typing import Any

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.errors import NumbaError, UnsupportedBytecodeError

from petro2seis._base.errors import InputError
from petro2seis._engine.cache import build, kernel
from petro2seis._engine.graph import WHOLE, Node, Option, Table
from petro2seis._engine.maths import intrinsic

BLOCK = 1024  # cells; a chain's rows then stay in the core's own cache
# Loops always run a multiple of this, so no cell meets the scalar remainder, whose fused
# multiply-adds may round otherwise. A result then never depends on the chunking.
LANES = 64
ROW = BLOCK + 8  # padded, or every row would map to the same cache sets


def pointer_to(item: Any) -> Any:
    kind = types.CPointer(item)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(kind))

    return kind(types.int64), emit


@intrinsic
def doubles(typing: Any, address: Any) -> Any:
    return pointer_to(types.float64)


@intrinsic
def singles(typing: Any, address: Any) -> Any:
    return pointer_to(types.float32)


@intrinsic
def integers(typing: Any, address: Any) -> Any:
    return pointer_to(types.int64)


def _width() -> int:
    """The cells that four vector registers hold."""
    features = binding.get_host_cpu_features()
    return 32 if features.get("avx512f") else 16 if features.get("avx") else 8


class _LoopIdentity(ir.values.MDValue):
    """LLVM wants a loop's hints in a node whose first operand is the node itself."""

    def __init__(self, module: Any, hints: list[Any]) -> None:
        super().__init__(module, [], name=str(len(module.metadata)))
        self.operands = (self, *hints)

    __hash__, __eq__ = object.__hash__, object.__eq__


@intrinsic
def each_cell(typing: Any, body: Any, n: Any, args: Any) -> Any:
    """Call `body(i, *args)` for i below n, in vectors several registers wide.

    A kernel is one long chain of dependent operations, so one register at a time leaves the
    processor waiting. numba has no other way to ask for the width.
    """
    inner = body.get_call_type(typing, (types.int64, *args), {})

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        run, module = context.get_function(body, inner), builder.module
        given = cgutils.unpack_tuple(builder, values[2])
        with cgutils.for_range(builder, values[1]) as cells:
            run(builder, [cells.index, *given])
            latch = builder.block
        width = module.add_metadata(["llvm.loop.vectorize.width", ir.IntType(32)(_width())])
        latch.terminator.set_metadata("llvm.loop", _LoopIdentity(module, [width]))
        return context.get_dummy_value()

    return types.void(body, types.int64, args), emit


def pattern(arg: Any) -> Any:
    """What a loop has to know about an argument at compile time."""
    if isinstance(arg, tuple):
        return tuple(map(pattern, arg))
    if isinstance(arg, Option):
        return arg
    return "cell" if isinstance(arg, Node) else "table" if isinstance(arg, Table) else "constant"


def _text(patterns: tuple[Any, ...], wanted: tuple[int, ...]) -> str:
    setup, slots = [], count(1)

    def spell(kind: Any) -> str:
        if isinstance(kind, tuple):
            return "(" + "".join(f"{spell(item)}, " for item in kind) + ")"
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
        "from petro2seis._engine.loops import doubles, each_cell",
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
    signature = types.void(types.int64, types.CPointer(types.int64))

    def compiler(entry: Any, **options: Any) -> Any:
        return numba.cfunc(signature, fastmath={"contract"}, **options)(entry)

    if function.__module__.startswith("petro2seis."):
        return build(_text(patterns, wanted), function, compiler)
    try:  # a user's function reaches a worker as a copy that numba has not met
        return build(_text(patterns, wanted), kernel(function), compiler)
    except (NumbaError, UnsupportedBytecodeError) as error:
        raise InputError(
            f"the model {function.__name__} cannot be compiled. It must return one number for "
            f"each result, and use only what numba supports.\n{str(error)[:1200]}"
        ) from None
