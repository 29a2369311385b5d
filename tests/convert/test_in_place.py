"""`compute` fills its arrays in place, which must show in nothing but time and memory."""

import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from dask.callbacks import Callback

import petro2seis as p2s
from petro2seis._convert.in_place import Whole

CONFIG = {
    "facies": {
        "rock": {
            "where": "PORO > 0",
            "elastic": {"model": "constant", "vp": "2000 + 1000 * PORO", "vs": 1000},
            "density": 2200,
        }
    },
    "output": {"variables": ["vp", "vs", "rho"]},
}
POROSITY = np.random.default_rng(0).uniform(0.1, 0.3, (6, 5, 4))
ACTIVE = np.arange(POROSITY.size).reshape(POROSITY.shape) % 7 > 0
VP = np.where(ACTIVE, 2000 + 1000 * POROSITY, np.nan).astype(np.float32)


def converted(**chunks):
    dims = ("k", "j", "i")
    grid = xr.Dataset({"PORO": (dims, POROSITY), "ACTNUM": (dims, ACTIVE)})
    return p2s.convert(grid.chunk(chunks or {"k": 2}), CONFIG)


@pytest.mark.parametrize("scheduler", ["synchronous", "threads"])
def test_slabs_are_not_copied(monkeypatch, scheduler):
    result = converted()
    monkeypatch.setattr(da.core, "concatenate3", lambda _: pytest.fail("the chunks were copied"))
    found = result.compute(scheduler=scheduler)
    np.testing.assert_array_equal(found.vp, VP)
    np.testing.assert_array_equal(found["flags"], 0)


@pytest.mark.parametrize("chunks", [{"k": -1}, {"k": 1, "j": 2}, {"i": 3}, {"k": 4, "j": 4}])
def test_any_chunks(chunks):
    np.testing.assert_array_equal(converted(**chunks).vp, VP)


def test_no_two_results_share_memory():
    vp = converted().vp.data
    kept, seen = vp.persist(), []
    with Callback(posttask=lambda _key, value, *_: seen.append(value)):
        watched = vp.compute()
    with ThreadPoolExecutor(4) as pool:
        results = [*pool.map(lambda _: vp.compute(), range(12)), watched, kept.compute()]
    results += [*dask.compute(vp, vp + 0), pickle.loads(pickle.dumps(vp)).compute()]
    for result in results:
        np.testing.assert_array_equal(result, VP)
        result[...] = 0
    np.testing.assert_array_equal(kept, VP)
    chunks = [each for each in seen if isinstance(each, np.ndarray) and each.shape == (2, 5, 4)]
    assert chunks and all(chunk.any() for chunk in chunks)


def test_a_change_to_the_lazy_array_shows():
    vp = converted().vp.data
    vp[1] = 5
    np.testing.assert_array_equal(vp, np.where(np.arange(6)[:, None, None] == 1, 5, VP))


def test_an_abandoned_compute_does_not_gather_a_later_stream():
    vp = converted(k=1).vp.data
    abandoned = vp.__dask_postcompute__()  # as the traceback of a Ctrl-C would hold it
    np.testing.assert_array_equal(vp.sum(axis=2).compute(scheduler="synchronous"), VP.sum(axis=2))
    assert len(abandoned[1][0]._lent) < 3


def test_a_whole_lets_go_of_its_array():
    whole = Whole((4,), np.float32)
    parts = [whole.lend((slice(n, n + 2),)) for n in (0, 2)]
    assert whole.lend((slice(0, 2),)) is None
    array = weakref.ref(whole.take(parts).base)
    del parts
    assert array() is None
