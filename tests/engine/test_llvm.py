"""What the engine assumes of numba and llvmlite. A failure here means that one has changed."""

import os
import platform
import re
import subprocess
import sys
from dataclasses import dataclass
from pkgutil import resolve_name

import llvmlite
import numba
import numpy as np
import pytest

from petro2seis._engine import llvm, llvm_loops, maths
from petro2seis._engine.cache import compiled
from petro2seis._engine.graph import WHOLE
from petro2seis._engine.layouts import pack
from petro2seis._engine.loops import cell_loop, loop

REMEDY = (
    f"numba {numba.__version__} or llvmlite {llvmlite.__version__} has changed: "
    "adapt llvm.py and llvm_loops.py in petro2seis/_engine"
)


@pytest.mark.parametrize(
    "name",
    [
        "llvmlite.binding:get_host_cpu_features",
        "llvmlite.binding:get_host_cpu_name",
        "llvmlite.ir:Instruction.set_metadata",
        "llvmlite.ir:Module.add_metadata",
        "llvmlite.ir:Module.declare_intrinsic",
        "llvmlite.ir.values:MDValue",
        "numba.core.base:BaseContext.get_dummy_value",
        "numba.core.base:BaseContext.get_function",
        "numba.core.base:BaseContext.get_return_value",
        "numba.core.base:BaseContext.get_value_type",
        "numba.core.base:BaseContext.push_code_library",
        "numba.core.callconv:CPUCallConv.call_function",
        "numba.core.callconv:CPUCallConv.decode_arguments",
        "numba.core.cgutils:for_range",
        "numba.core.cgutils:unpack_tuple",
        "numba.core.codegen:CPUCodeLibrary._get_compiled_object",
        "numba.core.codegen:CPUCodeLibrary._set_compiled_object",
        "numba.core.codegen:CPUCodeLibrary._finalize_final_module",
        "numba.core.codegen:CPUCodeLibrary._optimize_final_module",
        "numba.core.codegen:CPUCodeLibrary._optimize_functions",
        "numba.core.caching:Cache._load_overload",
        "numba.core.config:DISABLE_JIT",
        "numba.core.dispatcher:_FunctionCompiler._customize_flags",
        "numba.core.errors:NumbaError",
        "numba.core.errors:UnsupportedBytecodeError",
        "numba.core.types:Function.get_call_type",
    ],
)
def test_the_private_names_exist(name):
    try:
        resolve_name(name)
    except (ImportError, AttributeError):
        pytest.fail(f"{name} is gone. {REMEDY}")


@compiled
def _arithmetic(x):
    return (
        llvm.sqrt(x),
        llvm.multiply_add(x, 2.0, 1.0),
        llvm.polynomial(x, (1.0, 2.0, 3.0)),
        llvm.bits(-x),
        llvm.from_bits(llvm.bits(x) << 1),
    )


def test_arithmetic():
    word = np.array([4.0]).view(np.int64)
    expected = 2.0, 9.0, 57.0, np.array(-4.0).view(np.int64), (word << 1).view(float)[0]
    assert _arithmetic(4.0) == expected, REMEDY
    assert np.isnan(_arithmetic(-4.0)[0]), REMEDY


@dataclass
class _Pair:
    count: int
    size: float


_pair_at = llvm.record_reader(_Pair)


@compiled
def _add_up(pairs, doubles, singles, integers, shorts):
    llvm.prefetch(0)
    _pair_at(pairs, 1).count += llvm.integers(integers)[1] + llvm.shorts(shorts)[1]
    _pair_at(pairs, 1).size += llvm.doubles(doubles)[1] + llvm.singles(singles)[1]


def test_pointers_and_records():
    pairs = pack(_Pair, [_Pair(1, 0.5), _Pair(2, 0.25)])
    arrays = [np.array([0, 10**n], kind) for n, kind in enumerate(["f8", "f4", "i8", "u2"], 1)]
    _add_up(*(array.ctypes.data for array in (pairs, *arrays)))
    assert pairs.tolist() == [(1, 0.5), (11002, 110.25)], REMEDY


@compiled
def _call(address, n, rows):
    llvm_loops.call_loop(address, n, rows)


def test_a_loop_is_called_by_its_address():
    x, y = np.linspace(0, 1, 128), np.zeros(128)
    rows = np.array([y.ctypes.data, x.ctypes.data], np.int64)
    _call(loop(maths.exp, ("cell",), (WHOLE,)), 64, rows.ctypes.data)
    np.testing.assert_allclose(y, [*np.exp(x[:64]), *np.zeros(64)], rtol=1e-13, err_msg=REMEDY)


@pytest.mark.skipif(llvm.INTERPRETED, reason="nothing is compiled")
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="the widths are x86's")
def test_a_loop_has_the_width_that_it_asks_for():
    code = llvm_loops.optimised_code(cell_loop(maths.exp, ("cell",), (WHOLE,)), "exp_loop")
    assert re.search(rf"store <{llvm_loops.vector_width()} x double>", code), REMEDY


TRACED = """
import sys
from petro2seis.models import qs

def note(frame, event, arg):
    if frame.f_code.co_name == "dvorkin_mavko":
        print(repr(frame.f_locals["cracks"]), frame.f_locals["vp_wet"])

sys.settrace(note)
print(round(qs.dvorkin_mavko(4000, 2000, "aligned"), 6))
"""


def test_with_compilation_off_a_debugger_stops_in_the_kernel_once_a_cell():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    out = subprocess.check_output([sys.executable, "-c", TRACED], env=environment, text=True)
    assert out.splitlines() == ["<Cracks.aligned: 1> 4000.0", f"{10 / 12:.6f}"]
