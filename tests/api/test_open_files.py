"""No function leaves a file open, whether it returns or raises.

The lazy objects and the error are kept alive and the collector is off, so that no file is closed
merely because its owner has gone.
"""

import gc
import os
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.readers.samples import write_case

psutil = pytest.importorskip("psutil")

SHAPE = (4, 3, 2)
ROCK = {"elastic": {"model": "constant", "vp": "speed", "vs": 1200}, "density": 2200, "qp": 80}
CONFIG = {"facies": {"sand": ROCK}}


def cube(value, name="speed"):
    axes = {"z": 2000.0 + 4 * np.arange(4), "y": [0.0, 50, 100], "x": [0.0, 50]}
    return xr.Dataset({name: (tuple(axes), np.full(SHAPE, value, "f4"))}, axes)


def netcdf3(speed):
    cube(speed).to_netcdf("in.nc", format="NETCDF3_CLASSIC", engine="netcdf4")
    return "in.nc"


def netcdf4(speed):
    cube(speed).to_netcdf("in.nc")
    return "in.nc"


def compressed(speed):
    cube(speed).to_netcdf("in.nc", encoding={"speed": {"zlib": True}})
    return "in.nc"


def zarr(speed):
    pytest.importorskip("zarr")
    cube(speed).to_zarr("in.zarr", zarr_format=2)
    return "in.zarr"


def segy(speed):
    segyio = pytest.importorskip("segyio")
    segyio.tools.from_array3D("speed.sgy", np.full(SHAPE, speed, "f4"))
    return "speed.sgy"


def eclipse(speed):
    states = {"2020-01-01": {"SPEED": np.full(24, speed)}}
    return write_case(Path("CASE"), np.ones(SHAPE, bool), {"PORO": np.full(24, 0.2)}, states)


def merged(speed):
    cube(0.2, "porosity").to_netcdf("more.nc", format="NETCDF3_CLASSIC", engine="netcdf4")
    return ["more.nc", compressed(speed)]


every_format = pytest.mark.parametrize(
    "save", [netcdf3, netcdf4, compressed, zarr, segy, eclipse, merged]
)
pytestmark = pytest.mark.filterwarnings("ignore::petro2seis.InputWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gc.disable()
    yield
    gc.enable()


def open_here():
    paths = [Path(file.path) for file in psutil.Process().open_files()]
    return [path.name for path in paths if path.is_relative_to(os.getcwd())]


def test_an_open_file_is_seen():
    with xr.open_dataset(netcdf4(2500.0), engine="netcdf4"):
        assert open_here() == ["in.nc"]


@every_format
def test_run_and_check(save):
    source = save(2500.0)
    checked = p2s.check(CONFIG, input=source)
    assert checked.scenarios[0].facies["sand"].extremes["vp"] == (2500, 2500) and not open_here()
    p2s.run(CONFIG, "out.nc", input=source, summary="out.json")
    assert not open_here()
    p2s.run(CONFIG, "out.nc", input=source, resume=True)
    assert not open_here()


@every_format
def test_a_run_and_a_check_that_fail(save):
    source = save(-5.0)
    with pytest.raises(p2s.InputError, match="vp") as from_run:
        p2s.run(CONFIG, "out.nc", input=source)
    assert from_run.tb and not open_here()
    with pytest.raises(p2s.InputError, match="vp") as from_check:
        p2s.check(CONFIG, input=source)
    assert from_check.tb and not open_here()


@every_format
def test_lazy_grids_and_results(save):
    with p2s.open_grid(save(2500.0)) as grid, p2s.convert(grid, CONFIG) as result:
        assert (result.vp.values == 2500).all()
    assert not open_here()
    p2s.write(result, "out.nc")  # it can be used after closing, as xarray's own can
    assert not open_here()


def test_a_file_for_each_scenario_and_their_statistics():
    settings = {"sweep": {"facies.sand.qp": [30, 40]}, "output.statistics": ["mean"]}
    settings["output.compression"] = "zlib"
    assert len(p2s.run(CONFIG, "{scenario}.nc", input=compressed(2500.0), set=settings)) == 3
    assert not open_here()


@pytest.mark.parametrize("save", [netcdf3, compressed])
def test_a_model_can_be_saved_again_after_each_run(save):
    for speed in (2500.0, 2600.0, 2700.0):
        path = p2s.run(CONFIG, f"{speed:.0f}.nc", input=save(speed))
        assert (xr.load_dataset(path).vp == speed).all()


def test_a_grid_whose_file_was_saved_again_is_refused():
    grid = p2s.open_grid(compressed(2500.0))
    os.utime(compressed(2600.0), (0, 0))
    with pytest.raises(p2s.InputError, match="has changed since it was opened"):
        grid.speed.compute()


def test_a_damaged_input():
    Path("in.nc").write_bytes(Path(netcdf3(2500.0)).read_bytes()[:-40])
    with pytest.raises(p2s.InputError, match="truncated") as caught:
        p2s.open_grid("in.nc")
    assert caught.tb and not open_here()
