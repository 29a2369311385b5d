"""What a run is spared at its start."""

import subprocess
import sys

import pytest

import petro2seis as p2s
from petro2seis._cube.rehearsal import rehearse
from petro2seis._engine import ahead, cache, llvm

RECIPE = """
input:
  dates: last
  variables: {clay: 0.1, temperature: 98, confining_pressure: 0.0205 * depth}
out_of_range: extrapolate
fluids: {oil: {gas_oil_ratio: 60}, gas: {gravity: 0.7}}
facies:
  sand: {where: rest, elastic: stiff_sand, qp: 100, qs: 80, non_net: shale}
  shale: {elastic: {model: constant, vp: 3000, vs: 1400}, density: gardner, qp: 80, qs: 50}
cube: {spacing: [200, 200, 20], background: [{facies: shale}]}
"""
RUN = """
import sys, petro2seis
petro2seis.run(sys.argv[1], sys.argv[2], input=sys.argv[3])
print(*sys.modules)
"""


@pytest.fixture
def job(tmp_path, data):
    (tmp_path / "recipe.yaml").write_text(RECIPE)
    return tmp_path / "recipe.yaml", tmp_path / "out.nc", data / "norne" / "NORNE_ATW2013.EGRID"


def test_a_simulator_run_becomes_a_cube_without_the_imports_of_other_work(job):
    modules = subprocess.check_output([sys.executable, "-c", RUN, *job], text=True).split()
    assert "petro2seis._cube.block" in modules
    assert not {"pint", "matplotlib", "petro2seis._readers.formats"} & set(modules)


@pytest.mark.skipif(llvm.INTERPRETED, reason="nothing is compiled")
@pytest.mark.filterwarnings("ignore::petro2seis.InputWarning")
@pytest.mark.parametrize("outputs", [["vp", "qp"], ["vp", "ai"]])
def test_the_rehearsal_compiles_the_very_loops_that_the_cube_calls(job, monkeypatch, outputs):
    expected, calls, call = [], set(), cache.compiled.__call__

    def noting(function, *args):
        if function.__module__ in ("petro2seis._cube.blend", "petro2seis._cube.segments"):
            calls.add((function, tuple(map(cache.numba.typeof, args))))
        return call(function, *args)

    monkeypatch.setattr(cache.compiled, "__call__", noting)
    monkeypatch.setattr(ahead, "expect_last", lambda *call: expected.append(call))
    recipe, output, model = job
    p2s.run(recipe, output, input=model, set={"output.variables": outputs})
    real = set(calls)
    calls.clear()
    ((function, *args),) = set(expected)
    assert function is rehearse
    rehearse(*args)
    assert calls == real
    assert len(real) == 3
