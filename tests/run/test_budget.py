"""The memory of a run: what it holds at once, and how it is fitted to `execution.memory`."""

import re
import threading
import tracemalloc
import weakref

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._base.errors import InputWarning
from petro2seis._cells.task import ChunkTask
from petro2seis._netcdf import tasks
from petro2seis._run import budget, footprint
from petro2seis._run.clusters import scheduler
from petro2seis._run.job import RunJob
from tests.cube.models import CELL, corner_point_grid

CHUNKS = 4  # of cells, at each date
SAND = {"elastic": {"model": "constant", "vp": "V", "vs": 1500}, "density": 2300, "qp": 80}
CONFIG = {"facies": {"sand": SAND}, "cube": {"spacing": [50, 50, 4]}}


def model(side, dates):
    """A box of cells 50 x 50 x 2 m, whose Vp is 3000 m/s and one more at each date."""
    east, north = np.meshgrid(*[50.0 * np.arange(side + 1)] * 2)
    pillars = np.stack([np.stack([east, north, 0 * east + z], -1) for z in (2000, 3000)], 2)
    faces = 2000.0 + 2 * np.add.outer(np.arange(side), [0, 1])
    depths = np.broadcast_to(faces[..., None, None, None, None], (side, 2) * 3)
    grid = corner_point_grid(pillars, depths, np.ones((side,) * 3, bool))
    speed = np.float32(3000 + np.arange(dates))[:, None, None, None] * np.ones([side] * 3, "f4")
    time = np.array([f"{2000 + n}-01-01" for n in range(dates)], "M8[s]")
    return grid.assign(V=(("time", *CELL), speed)).assign_coords(time=time)


class Chunks:
    """Counts the converted chunks: all that are made, and the most that are alive at once."""

    def __init__(self, monkeypatch):
        self.made, self.most, lock, convert = [], 0, threading.Lock(), ChunkTask.convert

        def counting(task, block, *args, **options):
            results, counts = convert(task, block, *args, **options)
            if "k" in block.layout.dims:
                with lock:
                    self.made.append(weakref.ref(results["vp"]))
                    self.most = max(self.most, sum(chunk() is not None for chunk in self.made))
            return results, counts

        monkeypatch.setattr(ChunkTask, "convert", counting)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_run_holds_the_cells_of_one_date(monkeypatch, tmp_path, workers):
    monkeypatch.setattr(tasks, "HELD_PER_WORKER", 1000)  # as if the model were large
    chunks, config = Chunks(monkeypatch), CONFIG | {"execution": {"chunk_cells": 8**3 // CHUNKS}}
    p2s.run(config, tmp_path / "cube.nc", input=model(8, dates=9), workers=workers)
    assert (len(chunks.made), chunks.most) == (9 * CHUNKS, CHUNKS)
    vp = xr.load_dataset(tmp_path / "cube.nc").vp
    np.testing.assert_allclose(vp.mean(["z", "y", "x"]), 3000 + np.arange(9), rtol=1e-6)


def test_write_holds_one_date_too(monkeypatch, tmp_path):
    monkeypatch.setattr(tasks, "HELD_PER_WORKER", 1000)
    chunks = Chunks(monkeypatch)
    p2s.write(p2s.convert(model(8, dates=9).chunk(time=1, k=2), CONFIG), tmp_path / "cube.nc")
    assert (len(chunks.made), chunks.most) == (9 * CHUNKS, CHUNKS)


def test_statistics_convert_no_scenario_twice(monkeypatch, tmp_path):
    monkeypatch.setattr(tasks, "HELD_PER_WORKER", 1000)
    chunks = Chunks(monkeypatch)
    config = CONFIG | {"sweep": {"facies.sand.qp": [60, 80]}, "output": {"statistics": ["mean"]}}
    p2s.run(config, tmp_path / "cube.nc", input=model(8, dates=3))
    assert (len(chunks.made), chunks.most) == (3 * 2, 2)


def test_statistics_of_cells_hold_one_place_and_date(monkeypatch, tmp_path):
    monkeypatch.setattr(tasks, "HELD_PER_WORKER", 1000)
    chunks = Chunks(monkeypatch)
    config = {
        "facies": {"sand": SAND},
        "sweep": {"facies.sand.elastic.vp": ["V", "V + 10", "V + 50"]},
        "output": {"statistics": ["mean"]},
        "execution": {"chunk_cells": 8**3 // CHUNKS},
    }
    p2s.run(config, tmp_path / "cells.nc", input=model(8, dates=2))
    assert len(chunks.made) == 3 * 2 * CHUNKS and chunks.most <= 3
    mean = xr.load_dataset(tmp_path / "cells.nc").vp_mean
    assert (mean == xr.DataArray([3020, 3021], dims="time")).all()


def test_small_dates_share_one_graph_and_their_baseline(monkeypatch, tmp_path):
    chunks, config = Chunks(monkeypatch), CONFIG | {"output": {"variables": ["qp", "d_vp"]}}
    p2s.run(config, tmp_path / "cube.nc", input=model(8, dates=3).chunk(time=1))
    assert len(chunks.made) == 3 + 1


@pytest.fixture
def bare_process(monkeypatch):
    """With no allowance for the interpreter, a small model shows how its own arrays are counted."""
    monkeypatch.setattr(footprint, "BYTES_PER_PROCESS", 0)
    monkeypatch.setattr(scheduler, "BYTES_PER_PROCESS", 0)
    monkeypatch.setattr(scheduler, "cpu_count", lambda: 2)
    monkeypatch.setattr(budget, "_FEWEST_CELLS", 2**15)


@pytest.mark.parametrize("memory", ["1 GB", "60 MB"])
def test_the_arrays_of_a_run_stay_within_the_estimate(bare_process, tmp_path, memory):
    grid, config = model(64, dates=2), CONFIG | {"execution": {"memory": memory}}
    p2s.run(CONFIG, tmp_path / "compiles.nc", input=model(8, dates=1))
    needs = p2s.check(config, input=grid).needs
    tracemalloc.start()
    p2s.run(config, tmp_path / "cube.nc", input=grid)
    peak = tracemalloc.get_traced_memory()[1] + grid.nbytes
    tracemalloc.stop()
    assert needs.memory / 4 < peak < needs.memory <= p2s.load_config(config).execution.memory
    assert needs.disk == pytest.approx((tmp_path / "cube.nc").stat().st_size, rel=0.01)


def test_blocks_shrink_before_workers_go_and_set_keys_stay(bare_process):
    def fitted(**execution):
        return p2s.check(CONFIG | {"execution": execution}, input=grid).needs

    grid = model(64, dates=1)
    roomy = fitted(chunk_cells=2**18)
    assert fitted(chunk_cells=2**18, memory=roomy.memory).workers == roomy.workers == 2
    assert fitted(chunk_cells=2**18, memory=roomy.memory - 1).workers == 1
    least = fitted(chunk_cells=2**15)
    assert fitted(memory=least.memory) == least
    with pytest.warns(InputWarning, match="use fewer workers"):
        assert fitted(workers=2, memory=least.memory - 1) == least


def test_many_cores_do_not_shrink_the_blocks_until_their_graph_fills_the_memory(monkeypatch):
    monkeypatch.setattr(scheduler, "cpu_count", lambda: 64)
    needs = p2s.check(CONFIG | {"execution": {"memory": "800 MB"}}, input=model(8, dates=1)).needs
    assert needs.chunk_cells >= budget._FEWEST_CELLS


def test_a_budget_that_cannot_be_kept_is_told_before_any_cell_is_converted(monkeypatch, tmp_path):
    chunks, config = Chunks(monkeypatch), CONFIG | {"execution": {"memory": "100 MB"}}
    told = r"needs up to 4\d\d MB of memory, and execution.memory is 100 MB"
    with pytest.warns(InputWarning, match=told), pytest.raises(p2s.InputError, match=told):
        p2s.run(config, tmp_path / "cube.nc", input=model(8, dates=2), strict=True)
    assert not chunks.made


def test_the_estimate_for_strain_grows_with_the_area(bare_process):
    def needs(spacing):
        rock = {"facies": {"sand": SAND | {"compaction": {"coefficient": 1e-4}}}}
        cube = {"spacing": [spacing, spacing, 4], "strain": {}}
        config = rock | {"cube": cube, "execution": {"chunk_cells": 2**15, "workers": 1}}
        grid = model(8, dates=2).assign(pore_pressure=lambda ds: ds.V / 100)
        return p2s.check(config, input=grid, set={"input.variables.confining_pressure": 50}).needs

    coarse, fine = needs(1).memory, needs(0.5).memory
    assert fine - coarse > 3 * 400**2 * 32 * 20  # two maps and two spectra of each level of a slab


def test_the_estimate_counts_the_states_behind_published_standard_errors():
    state = {"porosity": 0.2, "clay": 0.1, "effective_pressure": 20, "water_saturation": 1}
    config = {
        "input": {"variables": state | {"temperature": 60, "pore_pressure": 20}},
        "facies": {"sand": SAND | {"elastic": "han"}},
        "output": {"variables": ["vp", "std_vp"]},
    }
    job = RunJob(p2s.load_config(config), 2**15, in_memory=model(4, dates=1))
    # Vp in float64 and the flags: as they are, and with each of Han's two errors up and down.
    assert footprint._state_bytes(job.scenario("")) == 5 * (8 + 2)


def test_check_prints_the_memory_and_the_disk():
    text = repr(
        p2s.check(
            CONFIG,
            input=model(8, dates=2),
            set={"output.compression": "zlib", "execution.workers": 1},
        )
    )
    assert re.search(r"Expected memory: up to 4\d\d MB with 1 worker\n", text)
    assert "Expected disk: up to 22.9 kB\n" in text  # twice 512 voxels of 22 bytes, and their axes
