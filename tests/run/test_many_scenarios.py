"""The work of sweeps and ensembles, counted. benchmarks/ has their times."""

import gc

import dask.array as da
import numpy as np
import pytest
import xarray as xr

import petro2seis
from petro2seis import _dask
from petro2seis._base.errors import InputError
from petro2seis._base.garbage import rarely_collecting
from petro2seis._config import config as config_module
from petro2seis._grid.corner_point import CELL_DIMS, PillarGeometry, cell_coordinates
from petro2seis._results import ensemble
from petro2seis._run import identity
from petro2seis._run.checks.fluids import _taken


def counted(monkeypatch, owner, name):
    calls, usual = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(a) or usual(*a, **k))
    return calls


def test_a_sweep_reads_each_configuration_once_and_its_input_once(tmp_path, monkeypatch):
    reads = []
    values = _dask.lazy_array(lambda block: reads.append(block) or np.ones(4), (4,), float, 4)
    speeds = list(range(3000, 3012))
    config = {
        "facies": {
            "rock": {"elastic": {"model": "constant", "vp": 3000, "vs": 1500}, "density": 2400}
        },
        "sweep": {"facies.rock.elastic.vp": [f"{speed} * share" for speed in speeds]},
        "output": {"variables": ["vp"]},
    }
    configs = counted(monkeypatch, config_module, "read_config")
    texts = counted(monkeypatch, identity, "resolved_text")
    model = xr.Dataset({"share": ("x", values)})
    petro2seis.run(config, tmp_path / "a.nc", input=model)
    assert len(reads) == 1

    model.compute().to_netcdf(tmp_path / "model.nc")
    configs.clear()
    path = petro2seis.run(config, tmp_path / "b.nc", input=tmp_path / "model.nc")
    assert len(texts) == len(speeds) + 1
    assert len(speeds) <= len(configs) <= len(speeds) + 5
    with xr.open_dataset(path) as result:
        np.testing.assert_allclose(result.vp[:, 0], speeds)


def test_a_graph_converts_only_the_tasks_that_it_needs(monkeypatch):
    stacked = da.stack([_dask.in_memory(np.full(2, n), 2) for n in range(50)])
    converted = counted(monkeypatch, _dask, "convert_legacy_graph")
    calls = [(np.sum, [_dask.block_key(stacked, (n, 0))]) for n in (3, 7)]
    assert _dask.compute_blocks(calls, [stacked]) == [6, 14]
    assert sum(len(tasks) for tasks, _ in converted) == 2 * 3  # source, read and stack


@pytest.mark.parametrize("chunks", [((1, 3, 2), (2, 3)), ((3, 3), (5,)), ((4, 2), (5,))])
def test_recutting_keeps_the_values(chunks):
    values = np.arange(30).reshape(6, 5)
    cut = _dask.recut(_dask.in_memory(values, (4, 5)), chunks)
    assert cut.chunks == chunks
    np.testing.assert_array_equal(cut, values)


def realisation(last_depth=1.0, east=0.0, metres=1.0):
    pillars = np.zeros((2, 2, 2, 3))
    pillars[..., 0], pillars[:, :, 1, 2] = east, 10
    depths = np.append(np.arange(15.0), last_depth)
    geometry = PillarGeometry((2, 1, 1), pillars, depths.__getitem__, metres)
    coordinates = cell_coordinates(None, geometry, (1, 1, 1))
    return xr.Dataset({"vp": (CELL_DIMS, da.ones((2, 1, 1)))}, coordinates)


def test_copies_of_a_grid_are_stacked_without_measuring_a_cell(monkeypatch):
    measured = counted(monkeypatch, PillarGeometry, "corner_depth")
    assert ensemble.stack({name: realisation() for name in "abc"}).sizes["scenario"] == 3
    assert not measured


@pytest.mark.parametrize("change", [{"last_depth": 2.0}, {"east": 1.0}, {"metres": 0.3048}])
def test_a_grid_that_differs_at_all_is_refused(change):
    with pytest.raises(InputError, match="a and c differ in the coordinate"):
        ensemble.stack({"a": realisation(), "b": realisation(), "c": realisation(**change)})


@pytest.mark.parametrize("count", [2, 7, 11])
def test_statistics_are_those_of_numpy_with_gaps_and_empty_blocks(count):
    values = np.random.default_rng(0).random((count, 9), np.float32)
    values[1, 4] = values[:, :3] = np.nan
    stacked = xr.Dataset({"vp": (("scenario", "x"), da.from_array(values, (1, 3)))})
    found = ensemble.statistics(stacked, ["p10", "p50", "p90", "std", "mean"])
    wide = values.astype(float)
    expected = *np.percentile(wide, [10, 50, 90], 0), wide.std(axis=0, ddof=1), wide.mean(axis=0)
    np.testing.assert_array_equal([each.values for each in found.values()], np.float32(expected))


@pytest.mark.parametrize("step", [1, 2, 3, 9])
def test_the_density_check_skips_the_same_dates_in_any_blocks(step):
    dates, parts = list(range(7)), [slice(0, 1), slice(1, 5), slice(5, 7)]
    taken = [date for part in parts for date in dates[part][_taken(part, 7, step)]]
    assert taken == sorted(dates[::-step])


def test_the_collector_is_left_as_it_was_after_a_fault():
    before = gc.get_threshold()
    with pytest.raises(InputError), rarely_collecting():
        raise InputError("a fault")
    assert gc.get_threshold() == before
