"""A kernel's loop over cells as machine code, with the C signature `void(n, addresses)`.

The loop is written in LLVM's instructions, so that only its kernel goes through numba's passes,
and is loaded as plain object code. A chain has dozens, and each costs little more than its kernel.
"""

import dataclasses
from collections.abc import Callable
from math import nan
from typing import Any, NamedTuple

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils, compiler, errors
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack

from petro2seis._base.stopping import give_up_if_stopping
from petro2seis._engine.llvm import EntryLibrary, compiled_as, doubles, integers

_WORD, _DOUBLE = ir.IntType(64), ir.DoubleType()
_OPTIONS = {"nopython": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}


@dataclasses.dataclass(frozen=True)
class Slot:
    """An argument of a kernel, at the address that has this index in a loop's list."""

    index: int
    kind: str  # "cell" for a value a cell, "constant" for one value, "table" for the pointer


class CellLoop(NamedTuple):
    """A kernel, called for each of n cells."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    """Slots, fixed values and tuples of them."""
    stores: dict[int | None, int]
    """How many values past the first address each result begins, by its index, or by None if the
    kernel returns no tuple."""


class MachineCode(NamedTuple):
    """A loop that is ready to run."""

    address: int
    """What `call_loop` takes."""
    content: bytes
    """What `load_loop` takes."""


@global_compiler_lock
def compile_loop(loop: CellLoop, name: str) -> MachineCode:
    """No other loop in this process may have the same name."""
    library = _library(loop, name)
    return MachineCode(library.get_pointer_to_function(name), library._get_compiled_object())


@global_compiler_lock
def load_loop(content: bytes, name: str) -> MachineCode:
    """A loop that was compiled under this name, perhaps by another process."""
    codegen = cpu_target.target_context.codegen()
    library = codegen.create_library(name)
    library.enable_object_caching()
    library._set_compiled_object(content)
    library._finalize_final_module()
    return MachineCode(codegen._engine.get_function_address(name), content)


@global_compiler_lock
def optimised_code(loop: CellLoop, name: str) -> str:
    """The LLVM text of a loop, which shows whether it is vectorised and what it calls."""
    return str(_library(loop, name).get_llvm_str())


def _library(loop: CellLoop, name: str) -> Any:
    give_up_if_stopping()
    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()
    context = cpu_target.target_context.subtarget(enable_nrt=False)
    library = EntryLibrary(context.codegen(), name)
    library.enable_object_caching()
    module = library.create_ir_module(name)
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, _OPTIONS)
    with ConfigStack().enter(flags), context.push_code_library(library):  # the kernel inherits them
        _emit_loop(context, module, loop, name)
    library.add_ir_module(module)
    library.finalize()
    return library


def _emit_loop(context: Any, module: Any, loop: CellLoop, name: str) -> None:
    """A cell in which the kernel raises an error gets NaN.

    The vectors are several registers wide. A kernel is one long chain of dependent operations, so
    one register at a time leaves the processor waiting.
    """
    typing = context.typing_context
    callee = typing.resolve_value_type(loop.function)
    call = callee.get_call_type(typing, tuple(map(_argument_type, loop.arguments)), {})
    returned = call.return_type
    is_tuple = isinstance(returned, types.BaseTuple)
    results: dict[int | None, Any] = dict(enumerate(returned)) if is_tuple else {None: returned}
    if not all(i in results and typing.can_convert(results[i], types.float64) for i in loop.stores):
        raise errors.TypingError(f"it returns {returned}")
    one_cell = _emit_call(context, module, callee, call)

    function = ir.Function(
        module, ir.FunctionType(ir.VoidType(), [_WORD, _WORD.as_pointer()]), name
    )
    builder = ir.IRBuilder(function.append_basic_block())
    count, addresses = function.args
    out = _pointer(builder, addresses, 0)
    readers = [_reader(context, builder, addresses, argument) for argument in loop.arguments]
    with cgutils.for_range(builder, count) as cells:
        values = [read(cells.index) for read in readers]
        status, result = context.call_conv.call_function(
            builder, one_cell, returned, call.args, values
        )
        for index, start in loop.stores.items():
            value = result if index is None else builder.extract_value(result, index)
            value = context.cast(builder, value, results[index], types.float64)
            place = builder.gep(out, [builder.add(cells.index, _WORD(start))])
            builder.store(builder.select(status.is_error, _DOUBLE(nan), value), place)
        latch = builder.block
    builder.ret_void()
    width = ["llvm.loop.vectorize.width", ir.IntType(32)(vector_width())]
    latch.terminator.set_metadata("llvm.loop", _LoopIdentity(module, [module.add_metadata(width)]))


def _emit_call(context: Any, module: Any, callee: Any, call: Any) -> Any:
    """A function that only calls the kernel, since numba emits no call outside one of its own."""
    convention = context.call_conv
    function = ir.Function(
        module, convention.get_function_type(call.return_type, call.args), "cell"
    )
    function.linkage = "internal"
    function.attributes.add("alwaysinline")
    builder = ir.IRBuilder(function.append_basic_block())
    values = convention.decode_arguments(builder, call.args, function)
    result = context.get_function(callee, call)(builder, values)
    convention.return_value(builder, context.get_return_value(builder, call.return_type, result))
    return function


def vector_width() -> int:
    """The cells that four vector registers hold."""
    features = binding.get_host_cpu_features()
    if features.get("avx512f"):
        return 32
    return 16 if features.get("avx") else 8


class _LoopIdentity(ir.values.MDValue):
    """LLVM wants a loop's hints in a node whose first operand is the node itself."""

    def __init__(self, module: Any, hints: list[Any]) -> None:
        super().__init__(module, [], name=str(len(module.metadata)))
        self.operands = (self, *hints)

    __hash__, __eq__ = object.__hash__, object.__eq__


def _argument_type(argument: Any) -> Any:
    if isinstance(argument, tuple):
        return types.Tuple([_argument_type(item) for item in argument])
    if not isinstance(argument, Slot):
        return numba.typeof(argument)
    return types.CPointer(types.float64) if argument.kind == "table" else types.float64


def _pointer(builder: Any, addresses: Any, index: int) -> Any:
    address = builder.load(builder.gep(addresses, [_WORD(index)]))
    return builder.inttoptr(address, _DOUBLE.as_pointer())


def _reader(context: Any, builder: Any, addresses: Any, argument: Any) -> Callable[[Any], Any]:
    """Emit what an argument needs before the loop. The result emits its value for a cell."""
    kind = _argument_type(argument)
    if isinstance(argument, tuple):
        items = [_reader(context, builder, addresses, item) for item in argument]
        return lambda cell: context.make_tuple(builder, kind, [read(cell) for read in items])
    if not isinstance(argument, Slot):
        return lambda cell: context.get_constant_generic(builder, kind, argument)
    pointer = _pointer(builder, addresses, argument.index)
    if argument.kind == "cell":
        return lambda cell: builder.load(builder.gep(pointer, [cell]))
    value = pointer if argument.kind == "table" else builder.load(pointer)
    return lambda cell: value


def _lower_call_loop(typing: Any, address: Any, n: Any, addresses: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [_WORD, _WORD])
        builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.int64), emit


@compiled_as(_lower_call_loop)
def call_loop(address: int, n: int, addresses: int) -> None:
    """Run the loop at an address on n cells of the rows that are listed at `addresses`."""
    loop, listed = _PLAIN_LOOPS[address], integers(addresses)
    out = doubles(listed[0])
    for cell in range(n):
        result = loop.function(*_plain_value(loop.arguments, listed, cell))
        for index, start in loop.stores.items():
            out[start + cell] = result if index is None else result[index]


_PLAIN_LOOPS: dict[int, CellLoop] = {}


def plain_loop(loop: CellLoop) -> int:
    """With compilation off, the address that stands for a loop."""
    _PLAIN_LOOPS[id(loop)] = loop
    return id(loop)


def _plain_value(argument: Any, addresses: Any, cell: int) -> Any:
    if isinstance(argument, tuple):
        return tuple(_plain_value(item, addresses, cell) for item in argument)
    if not isinstance(argument, Slot):
        return argument
    values = doubles(addresses[argument.index])
    return values if argument.kind == "table" else values[cell if argument.kind == "cell" else 0]
