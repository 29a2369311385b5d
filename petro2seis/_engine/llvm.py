"""What kernels need from LLVM itself. Only this module and llvm_loops.py use numba's insides.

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
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import caching, cgutils, codegen, compiler, config, errors, serialize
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


def compiled_as(lowering: Callable[..., Any]) -> Callable[[F], F]:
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


@compiled_as(_lower_sqrt)
def sqrt(x: float) -> float:
    """The square root, and NaN below 0."""
    return np.sqrt(np.float64(x))


def _lower_multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call_on_doubles(builder, "llvm.fmuladd", args)

    return types.float64(types.float64, types.float64, types.float64), emit


@compiled_as(_lower_multiply_add)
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


@compiled_as(_lower_polynomial)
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


@compiled_as(_lower_bits)
def bits(x: float) -> int:
    """The 64 bits of a float, as a signed integer."""
    return struct.unpack("q", struct.pack("d", x))[0]


def _lower_from_bits(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], ir.DoubleType())

    return types.float64(types.int64), emit


@compiled_as(_lower_from_bits)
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


@compiled_as(_lower_pointer(types.float64))
def doubles(address: int) -> Any:
    """A pointer to the float64 values at an address."""
    return _PlainFloats(address, ctypes.c_double)


@compiled_as(_lower_pointer(types.float32))
def singles(address: int) -> Any:
    """A pointer to the float32 values at an address."""
    return _PlainFloats(address, ctypes.c_float)


@compiled_as(_lower_pointer(types.int64))
def integers(address: int) -> Any:
    """A pointer to the int64 values at an address."""
    return ctypes.cast(address, ctypes.POINTER(ctypes.c_int64))


@compiled_as(_lower_pointer(types.uint16))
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

    @compiled_as(lower_record)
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


@compiled_as(_lower_prefetch)
def prefetch(address: int) -> None:
    """Ask for the cache line at an address. It is only a hint, so any address is safe."""


# Compilation. Left to itself, numba wraps, optimises and turns into machine code every function
# that it meets, and then does so again in each caller. Here that is done once, for the entry point.


class EntryLibrary(codegen.JITCodeLibrary):
    """Code without reference counts, for which one round of LLVM's passes is enough."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        level = int(config.OPT)  # type: ignore[attr-defined]
        tuning = binding.create_pipeline_tuning_options(speed_level=level)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        passes = binding.create_pass_builder(self._codegen._tm, tuning)
        passes.getModulePassManager().run(self._final_module, passes)


class _KernelLibrary(EntryLibrary):
    """Code that stays as LLVM's instructions until an entry point takes it in."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.Compiler):
    """numba's passes, less those that fuse expressions on arrays or have no closure to inline."""

    library: Any = EntryLibrary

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
        if b"NRT_" in content:  # it calls numba's runtime, which has to be compiled in each process
            rtsys.initialize(target_context)
        return super().rebuild(target_context, pickle.loads(content))


class _CheckedCache(caching.FunctionCache):
    _impl_class = _WithChecksum

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Machine code needs none of the imports that compilation does."""
        return self._load_overload(signature, context)


def as_function(
    function: Callable[..., Any], signature: tuple[Any, ...], cache: bool = False
) -> Any:
    """Compile a function for one signature, to be called from Python without the GIL."""
    options = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    jit: Any = numba.njit

    def compile_with(_nrt: bool) -> Any:
        dispatcher = jit(_nrt=_nrt, pipeline_class=_Pipeline, **options)(function)
        if cache:
            dispatcher._cache = _CheckedCache(function)
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher

    return _counting_if_needed(compile_with)
