"""`report` and `map` keep the budget of the run that made their result."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis import InputWarning
from petro2seis._api import horizon_map
from petro2seis._dask import thread_count
from petro2seis._readers.result import open_result
from petro2seis._report import pictures, report
from petro2seis._report.contents import contents_of
from petro2seis._report.origin import Origin
from petro2seis._report.subject import subject_of
from petro2seis._run import result_budget
from petro2seis._seismic import samples, window
from tests.run.test_budget import CONFIG, SAND, model


class Seen(Exception):
    pass


def threads_of(command, result, monkeypatch):
    """Stops the command where its work would begin."""

    def stop(*_):
        raise Seen(thread_count())

    monkeypatch.setattr(report, "_fill", stop)
    monkeypatch.setattr(horizon_map.Horizons, "pair", stop)
    with pytest.raises(Seen) as seen:
        p2s.report(result) if command == "report" else p2s.horizon_map(result, 2002)
    return seen.value.args[0]


@pytest.fixture
def node(monkeypatch):
    monkeypatch.setattr("petro2seis._dask.CPU_COUNT", 64)
    monkeypatch.setattr(result_budget, "cpu_count", lambda: 64)
    monkeypatch.setattr(result_budget, "memory_limit", lambda: 256 * 10**9)


def made(tmp_path, memory):
    config = CONFIG | {"execution": {"memory": memory}}
    return p2s.run(config, tmp_path / "cube.nc", input=model(4, dates=1))


@pytest.mark.parametrize(
    ("command", "memory", "threads"),
    [("map", "570 MB", 2), ("report", "610 MB", 1), ("map", None, 4), ("report", "64 GB", 4)],
)
def test_a_large_node_uses_the_threads_that_fit(
    node, monkeypatch, tmp_path, command, memory, threads
):
    assert threads_of(command, made(tmp_path, memory), monkeypatch) == threads
    assert thread_count() == 64


@pytest.mark.parametrize("command", ["report", "map"])
def test_a_shortage_is_told_before_the_work(node, monkeypatch, tmp_path, command):
    path = made(tmp_path, "450 MB")
    with pytest.warns(InputWarning, match=r"needs up to \d+ MB .* execution.memory was 450 MB"):
        assert threads_of(command, path, monkeypatch) == 1
    monkeypatch.setattr(result_budget, "memory_limit", lambda: 300 * 10**6)
    with pytest.warns(InputWarning, match="this job has 300 MB"):
        threads_of(command, path, monkeypatch)


def test_a_map_of_cells_holds_less_than_their_depths(monkeypatch, tmp_path):
    shape, rng = (400, 48, 48), np.random.default_rng(0)
    k, j, i = np.indices(shape, float)
    is_active = rng.random(k.shape) < 0.9
    is_active[:, 0, 0] = False
    places = {"x": 50 * i + k, "y": 50 * j, "z": 2001 + 2 * k, "thickness": 2 + 0 * k}
    coordinates = {name: (("k", "j", "i"), each) for name, each in places.items()}
    cells = xr.Dataset({"vp": (("k", "j", "i"), 3000 + k)}, coordinates)
    cells.assign_coords(active=(("k", "j", "i"), is_active)).to_netcdf(tmp_path / "cells.nc")
    monkeypatch.setattr(result_budget, "cpu_count", lambda: 1)
    monkeypatch.setattr(samples, "_CELLS_AT_ONCE", 2**15)
    monkeypatch.setattr(window, "TILE", 2**14)

    def mapped():
        with pytest.warns(InputWarning, match="only part of the window"):
            return p2s.horizon_map(tmp_path / "cells.nc", "layer:1", base="layer:40")

    mapped()  # imports
    tracemalloc.start()
    try:
        maps, peak = mapped(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < k.nbytes
    vp, x = (np.ma.array(each, mask=~is_active) for each in (3000 + k, places["x"]))
    np.testing.assert_allclose(maps["vp_mean"], vp[:40].mean(axis=0).filled(np.nan), rtol=1e-6)
    np.testing.assert_allclose(maps["easting"], x.mean(axis=0).filled(399 / 2))


def test_a_report_holds_one_number_a_cell_and_only_for_its_scan(tmp_path):
    model(8, dates=1).to_netcdf(tmp_path / "model.nc")
    path = p2s.run(CONFIG, tmp_path / "cube.nc", input=tmp_path / "model.nc")
    subject = subject_of(open_result(path), None, None, None)
    origin = Origin(subject)
    scan = report.scan_of(subject, origin, contents_of(subject))
    graph = dict(scan.facies.codes.data.dask).values()
    kept = [each for each in graph if isinstance(each, np.ndarray) and each.size == 8**3]
    assert sum(each.nbytes for each in kept) == (4 + 2) * 8**3  # the code, and the flags
    scan.release_codes()
    assert scan.facies.codes.chunks is None
    assert [group.name for group in scan.groups.values()] == ["sand"]


def test_the_tracks_of_a_log_still_have_its_facies(monkeypatch, tmp_path):
    def stop(page, scan, contents):
        codes = scan.subject.shape.read(scan.facies.codes, scan.subject.shape.whole)
        raise Seen([scan.facies.names[code] for code in codes.ravel()])

    (tmp_path / "log.csv").write_text("depth,V\n2000,3000\n2001,3000\n2002,3000\n")
    rocks = {"upper": SAND | {"where": "depth < 2001.5"}, "lower": SAND | {"where": "rest"}}
    path = p2s.run({"facies": rocks}, tmp_path / "log.nc", input=tmp_path / "log.csv")
    monkeypatch.setattr(pictures, "logs", stop)
    with pytest.raises(Seen) as seen:
        p2s.report(path)
    assert seen.value.args[0] == ["upper", "upper", "lower"]
