"""What kernels need from LLVM itself. No other module uses llvmlite or the insides of numba.

Each intrinsic is a plain function, and beside it the instructions that replace it in compiled
code. With NUMBA_DISABLE_JIT=1 the plain functions run, so a debugger can step through a kernel.
tests/engine/test_llvm.py says which assumption fails when numba or llvmlite changes.
"""

import ctypes
import dataclasses
import hashlib
import inspect
import pickle
import struct
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import caching, ccallback, cgutils, codegen, compiler, config, errors, serialize
from numba.core.dispatcher import _FunctionCompiler  # type: ignore[attr-defined]
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic

from petro2seis._base.stopping import give_up_if_stopping

F = TypeVar("F", bound=Callable[..., Any])
Layout = TypeVar("Layout")

INTERPRETED = bool(config.DISABLE_JIT)  # type: ignore[attr-defined]
COMPILE_ERRORS = (errors.NumbaError, errors.UnsupportedBytecodeError)


def host_cpu() -> tuple[str, str]:
    """The name and the features of the processor that code is compiled for."""
    return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()


def _compiled_as(lowering: Callable[..., Any]) -> Callable[[F], F]:
    """Replace a plain function, unless compilation is off.

    `lowering` takes the types of the arguments. It returns a signature, and a function that emits
    the instructions.
    """

    def choose(plain: F) -> Any:
        return plain if INTERPRETED else intrinsic(lowering)

    return choose


# Arithmetic. The plain functions return numpy's floats, which divide by zero as compiled code does.


def _call_on_doubles(builder: Any, name: str, args: Any) -> Any:
    double = ir.DoubleType()
    kind = ir.FunctionType(double, [double] * len(args))
    return builder.call(builder.module.declare_intrinsic(name, [double], kind), args)


def _lower_sqrt(typing: Any, x: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call_on_doubles(builder, "llvm.sqrt", args)

    return types.float64(types.float64), emit


@_compiled_as(_lower_sqrt)
def sqrt(x: float) -> float:
    """The square root, and NaN below 0."""
    return np.sqrt(np.float64(x))


def _lower_multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call_on_doubles(builder, "llvm.fmuladd", args)

    return types.float64(types.float64, types.float64, types.float64), emit


@_compiled_as(_lower_multiply_add)
def multiply_add(a: float, b: float, c: float) -> float:
    """a b + c, in one instruction where the processor has it."""
    return np.float64(a * b + c)


def _lower_polynomial(typing: Any, x: Any, coefficients: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        *lower, y = cgutils.unpack_tuple(builder, args[1])
        for coefficient in reversed(lower):
            y = _call_on_doubles(builder, "llvm.fmuladd", [y, args[0], coefficient])
        return y

    return types.float64(types.float64, types.UniTuple(types.float64, len(coefficients))), emit


@_compiled_as(_lower_polynomial)
def polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """Horner's rule on a tuple of floats, the constant first."""
    *lower, y = coefficients
    for coefficient in reversed(lower):
        y = y * x + coefficient
    return np.float64(y)


def _lower_bits(typing: Any, x: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], ir.IntType(64))

    return types.int64(types.float64), emit


@_compiled_as(_lower_bits)
def bits(x: float) -> int:
    """The 64 bits of a float, as a signed integer."""
    return struct.unpack("q", struct.pack("d", x))[0]


def _lower_from_bits(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], ir.DoubleType())

    return types.float64(types.int64), emit


@_compiled_as(_lower_from_bits)
def from_bits(word: int) -> float:
    """The float that has the lowest 64 bits of an integer."""
    return np.float64(struct.unpack("d", struct.pack("Q", word % 2**64))[0])


# Memory, by address. Nothing here checks a bound.


class _PlainFloats:
    """A pointer whose items are numpy's floats."""

    def __init__(self, address: int, item: Any) -> None:
        self._pointer = ctypes.cast(address, ctypes.POINTER(item))

    def __getitem__(self, index: int) -> float:
        return np.float64(self._pointer[index])

    def __setitem__(self, index: int, value: float) -> None:
        self._pointer[index] = value


def _lower_pointer(item: Any) -> Callable[..., Any]:
    def pointer(typing: Any, address: Any) -> Any:
        kind = types.CPointer(item)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.inttoptr(args[0], context.get_value_type(kind))

        return kind(types.int64), emit

    return pointer


@_compiled_as(_lower_pointer(types.float64))
def doubles(address: int) -> Any:
    """A pointer to the float64 values at an address."""
    return _PlainFloats(address, ctypes.c_double)


@_compiled_as(_lower_pointer(types.float32))
def singles(address: int) -> Any:
    """A pointer to the float32 values at an address."""
    return _PlainFloats(address, ctypes.c_float)


@_compiled_as(_lower_pointer(types.int64))
def integers(address: int) -> Any:
    """A pointer to the int64 values at an address."""
    return ctypes.cast(address, ctypes.POINTER(ctypes.c_int64))


@_compiled_as(_lower_pointer(types.uint16))
def shorts(address: int) -> Any:
    """A pointer to the uint16 values at an address."""
    return ctypes.cast(address, ctypes.POINTER(ctypes.c_uint16))


@cache
def record_type(layout: Any) -> np.dtype:
    """A dataclass of integers, truth values and floats as a numpy record, eight bytes a field."""
    fields = dataclasses.fields(layout)
    return np.dtype([(f.name, "f8" if f.type is float else "i8") for f in fields], align=True)


def record_reader(layout: type[Layout]) -> Callable[[int, int], Layout]:
    """A function of an address and an index that gives that record of a table, in place."""
    dtype = record_type(layout)  # type: ignore[arg-type]  # mypy doubts that a class hashes
    record, size = numba.from_dtype(dtype), dtype.itemsize
    structure = np.ctypeslib.as_ctypes_type(dtype)

    def lower_record(typing: Any, address: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            offset = builder.mul(args[1], ir.IntType(64)(size))
            return builder.inttoptr(builder.add(args[0], offset), context.get_value_type(record))

        return record(types.int64, types.int64), emit

    @_compiled_as(lower_record)
    def record_at(address: int, index: int) -> Any:
        return structure.from_address(address + index * size)

    return record_at


def _lower_prefetch(typing: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        for_reading, second_level, data_cache = word(0), word(2), word(1)
        builder.call(hint, [builder.inttoptr(args[0], byte), for_reading, second_level, data_cache])
        return context.get_dummy_value()

    return types.void(types.int64), emit


@_compiled_as(_lower_prefetch)
def prefetch(address: int) -> None:
    """Ask for the cache line at an address. It is only a hint, so any address is safe."""


# Compilation. Left to itself, numba wraps, optimises and turns into machine code every function
# that it meets, and then does so again in each caller. Here that is done once, for the entry point.


class _EntryLibrary(codegen.JITCodeLibrary):
    """Code without reference counts, for which one round of LLVM's passes is enough."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        level = int(config.OPT)  # type: ignore[attr-defined]
        tuning = binding.create_pipeline_tuning_options(speed_level=level)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        passes = binding.create_pass_builder(self._codegen._tm, tuning)
        passes.getModulePassManager().run(self._final_module, passes)


class _KernelLibrary(_EntryLibrary):
    """Code that stays as LLVM's instructions until an entry point takes it in."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.Compiler):
    """numba's passes, less those that fuse expressions on arrays or have no closure to inline."""

    library: Any = _EntryLibrary

    def define_pipelines(self) -> list[Any]:
        give_up_if_stopping()
        state = self.state
        # It takes all of numba's rounds to clear reference counts out of loops.
        library = codegen.JITCodeLibrary if state.flags.nrt else self.library
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        needless = {"nopython_rewrites"}
        if not any(map(inspect.iscode, state.func_id.code.co_consts)):
            needless.add("inline_closure_likes")
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].name() not in needless]
        return [pipeline]


class _KernelPipeline(_Pipeline):
    library = _KernelLibrary


def _counting_if_needed(compile_with: Callable[..., Any]) -> Any:
    """Code that only borrows arrays is compiled without reference counts. Other code fails so."""
    try:
        return compile_with(_nrt=False)
    except (errors.NumbaError, RuntimeError):
        return compile_with(_nrt=True)


def _holds_memory(kind: Any) -> bool:
    return cpu_target.target_context.data_model_manager[kind].contains_nrt_meminfo()


class _KernelCompiler(_FunctionCompiler):
    def _customize_flags(self, flags: Any) -> Any:
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        return flags


def _kernel_compiler(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nopython": True, "error_model": "numpy", "forceinline": True}
    return _KernelCompiler(function, cpu_target, options, {}, _KernelPipeline)


@cache
def _compile_kernel(function: Callable[..., Any], args: tuple[Any, ...], fused: bool) -> Any:
    def compile_with(_nrt: bool) -> Any:
        fastmath = {"contract"} if fused else False
        result = _kernel_compiler(function, fastmath=fastmath, _nrt=_nrt).compile(args, None)
        if not _nrt and _holds_memory(result.signature.return_type):
            raise errors.TypingError("a kernel that returns an array has to count references")
        return result

    result = _counting_if_needed(compile_with)
    cpu_target.target_context.insert_user_function(result.fndesc, result.fndesc, [result.library])
    return result


def _widened(kind: Any) -> Any:
    """One version of a kernel then serves integers of every size."""
    is_integer = isinstance(kind, types.Integer)
    return types.int64 if is_integer and kind.bitwidth < 64 else kind


def inline_in_callers(function: Callable[..., Any]) -> None:
    """Let compiled code call a function. It fuses multiply-adds if its caller does."""

    class Call(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, args: Any, keywords: Any) -> Any:
            parameters, args = _kernel_compiler(function).fold_argument_types(args, keywords)
            caller = ConfigStack.top_or_none()
            fused = bool(caller and caller.fastmath)
            self.result = _compile_kernel(function, tuple(map(_widened, args)), fused)
            if caller and not caller.nrt and _holds_memory(self.result.signature.return_type):
                raise errors.TypingError("a caller that gets an array has to count references")
            return self.result.signature.replace(pysig=parameters)

        def get_impl_key(self, signature: Any) -> Any:
            return self.result.fndesc

    infer_global(function, types.Function(Call))


class _WithChecksum(caching.CompileResultCacheImpl):
    """numba would run machine code in which a sector has been lost, so each entry has a digest."""

    def reduce(self, cres: Any) -> tuple[bytes, bytes]:
        content = serialize.dumps(super().reduce(cres))
        return content, hashlib.sha256(content).digest()

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        content, digest = payload
        if hashlib.sha256(content).digest() != digest:
            raise ValueError("an entry of the compile cache is damaged")
        return super().rebuild(target_context, pickle.loads(content))


class _CheckedCache(caching.FunctionCache):
    _impl_class = _WithChecksum

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Machine code needs numba's runtime, but none of the imports that compilation does."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)


def as_function(
    function: Callable[..., Any], signature: tuple[Any, ...], cache: bool = False, **options: Any
) -> Any:
    """Compile a function for one signature, to be called from Python without the GIL."""
    options |= {"nogil": True, "no_cfunc_wrapper": True, "pipeline_class": _Pipeline}

    def compile_with(_nrt: bool) -> Any:
        dispatcher = numba.njit(_nrt=_nrt, **options)(function)  # type: ignore[call-overload]
        if cache:
            dispatcher._cache = _CheckedCache(function)
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher

    return _counting_if_needed(compile_with)


# Loops over cells, with the C signature `void(n, addresses)`.


class _PlainLoop(NamedTuple):
    address: int


_PLAIN_LOOPS: dict[int, Callable[..., None]] = {}


def as_loop(entry: Callable[..., None], cache: bool = False, **options: Any) -> Any:
    """Compile `entry(n, addresses)`. The result has the `address` that `call_loop` takes."""
    if INTERPRETED:
        _PLAIN_LOOPS[id(entry)] = entry
        return _PlainLoop(id(entry))
    signature = (types.int64, types.CPointer(types.int64)), types.void
    options |= {"fastmath": {"contract"}, "_nrt": False}
    loop: Any = ccallback.CFunc(entry, signature, {}, options, _Pipeline)
    if cache:
        loop._cache = _CheckedCache(entry)
    loop.compile()
    return loop


def optimised_code(loop: Any) -> str:
    """The LLVM text of a compiled loop, also where it came from the cache."""
    return str(loop._library._get_module_for_linking())


def _lower_call_loop(typing: Any, address: Any, n: Any, addresses: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 2)
        builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.int64), emit


@_compiled_as(_lower_call_loop)
def call_loop(address: int, n: int, addresses: int) -> None:
    """Run the loop at an address on n cells of the rows that are listed at `addresses`."""
    _PLAIN_LOOPS[address](n, integers(addresses))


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


@dataclasses.dataclass(frozen=True)
class Slot:
    """An argument of a kernel, at the address that has this index in a loop's list."""

    index: int
    kind: str  # "cell" for a value a cell, "constant" for one value, "table" for the pointer


def cell_loop(
    function: Callable[..., Any], arguments: tuple[Any, ...], stores: dict[int | None, int]
) -> Callable[[int, Any], None]:
    """A function of n and a list of addresses that calls a kernel for each of n cells.

    `arguments` are slots, fixed values and tuples of them. `stores` tells how many values past the
    first address each result begins, by its index, or by None if the kernel returns no tuple.

    The vectors are several registers wide. A kernel is one long chain of dependent operations, so
    one register at a time leaves the processor waiting.
    """

    def lower(typing: Any, n: Any, addresses: Any) -> Any:
        callee = typing.resolve_value_type(function)
        call = callee.get_call_type(typing, tuple(map(_argument_type, arguments)), {})
        returned = call.return_type
        is_tuple = isinstance(returned, types.BaseTuple)
        results: dict[int | None, Any] = dict(enumerate(returned)) if is_tuple else {None: returned}
        if not all(i in results and typing.can_convert(results[i], types.float64) for i in stores):
            raise errors.TypingError(f"it returns {returned}")

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            count, listed = values
            run, module = context.get_function(callee, call), builder.module
            out = _pointer(builder, listed, 0)
            readers = [_reader(context, builder, listed, argument) for argument in arguments]
            with cgutils.for_range(builder, count) as cells:
                result = run(builder, [read(cells.index) for read in readers])
                for index, start in stores.items():
                    value = result if index is None else builder.extract_value(result, index)
                    place = builder.gep(out, [builder.add(cells.index, count.type(start))])
                    builder.store(
                        context.cast(builder, value, results[index], types.float64), place
                    )
                latch = builder.block
            width = ["llvm.loop.vectorize.width", ir.IntType(32)(vector_width())]
            hints = _LoopIdentity(module, [module.add_metadata(width)])
            latch.terminator.set_metadata("llvm.loop", hints)
            return context.get_dummy_value()

        return types.void(n, addresses), emit

    @_compiled_as(lower)
    def each_cell(n: int, addresses: Any) -> None:
        out = doubles(addresses[0])
        for cell in range(n):
            result = function(*_plain_value(arguments, addresses, cell))
            for index, start in stores.items():
                out[start + cell] = result if index is None else result[index]

    return each_cell


def _plain_value(argument: Any, addresses: Any, cell: int) -> Any:
    if isinstance(argument, tuple):
        return tuple(_plain_value(item, addresses, cell) for item in argument)
    if not isinstance(argument, Slot):
        return argument
    values = doubles(addresses[argument.index])
    return values if argument.kind == "table" else values[cell if argument.kind == "cell" else 0]


def _argument_type(argument: Any) -> Any:
    if isinstance(argument, tuple):
        return types.Tuple([_argument_type(item) for item in argument])
    if not isinstance(argument, Slot):
        return numba.typeof(argument)
    return types.CPointer(types.float64) if argument.kind == "table" else types.float64


def _pointer(builder: Any, addresses: Any, index: int) -> Any:
    address = builder.load(builder.gep(addresses, [ir.IntType(64)(index)]))
    return builder.inttoptr(address, ir.DoubleType().as_pointer())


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
