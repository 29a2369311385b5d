"""What compilation leaves out, how an interrupt ends it, and the second process."""

import sys
import threading
import time
from pathlib import Path

import dask
import numpy as np
import pytest

from petro2seis._base.stopping import STOPPING, stopping
from petro2seis._dask import compute_here
from petro2seis._engine import ahead, llvm, maths
from petro2seis._engine.cache import compiled, kernel
from petro2seis._engine.graph import WHOLE
from petro2seis._engine.loops import loop

pytestmark = pytest.mark.skipif(llvm.INTERPRETED, reason="nothing is compiled")


@kernel
def _same(array):
    return array


@kernel
def _copied(array):
    return array.copy()


@kernel
def _scaled(x, factor=2.0, offset=0.0):
    return x * factor + offset


def test_a_kernel_that_returns_an_array_neither_frees_nor_leaks_it():
    array = np.arange(3.0)
    total = compiled(lambda values: _same(values)[1] + _copied(values)[2])
    assert total(array) == 3
    before = sys.getrefcount(array)
    assert [total(array) for _ in range(5)] == [3] * 5
    assert sys.getrefcount(array) == before


def test_a_kernel_takes_keywords_and_defaults():
    assert compiled(lambda x: (_scaled(x), _scaled(x, offset=1.0)))(3.0) == (6, 7)


def test_an_interrupted_compilation_can_be_taken_up_again():
    triple = compiled(lambda x: 3 * x)
    with stopping(), pytest.raises(KeyboardInterrupt):
        triple(1.0)
    assert triple(1.0) == 3


def test_an_interrupt_ends_the_compilation_in_a_task():
    began, outcomes = threading.Event(), []

    def compile_late():
        began.set()
        STOPPING.wait(10)
        try:
            outcomes.append(compiled(lambda x: x + 1)(1.0))
        except KeyboardInterrupt:
            outcomes.append("stopped")

    def interrupt(key, result):
        raise KeyboardInterrupt

    tasks = {"slow": (compile_late,), "quick": (began.wait, 10)}
    with dask.config.set(scheduler="threads", num_workers=2), pytest.raises(KeyboardInterrupt):
        compute_here(tasks, list(tasks), interrupt)
    assert outcomes == ["stopped"]
    assert not STOPPING.is_set()


def test_the_second_process_fills_the_cache_and_ends_with_the_block(tmp_path, monkeypatch):
    monkeypatch.setenv("PETRO2SEIS_CACHE", str(tmp_path))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    done, call = tmp_path / "done", (maths.maximum, ("cell", "cell"), (WHOLE,))
    with ahead.on_a_spare_core():
        ahead.expect(time.sleep, 600)
        ahead.expect(Path.touch, done)
        ahead.expect(loop, *call)
        ahead.start()
        process = ahead._spare.process
        while not done.exists() and process.poll() is None:
            time.sleep(0.02)
    assert done.exists() and process.poll() is not None
    assert len(list(tmp_path.glob("p2s_maximum_*.loop"))) == 1
