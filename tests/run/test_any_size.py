"""What keeps a large run flat: bounded graphs, few blocks in memory, and input read once."""

import weakref
from pathlib import Path

import dask
import dask.array as da
import netCDF4
import numpy as np
import pytest
import xarray as xr

from petro2seis import write
from petro2seis._netcdf import tasks


def test_the_scheduler_gets_one_task_a_block_in_graphs_of_bounded_size(tmp_path, monkeypatch):
    sizes = []

    def get(graph, keys, **options):
        sizes.append(len(graph))
        return dask.get(graph, keys, **options)

    monkeypatch.setattr(tasks, "BATCH", 100)
    values = da.arange(350, chunks=1)
    with dask.config.set(scheduler=get, num_workers=2):
        write(xr.Dataset({"a": ("x", values + 1), "b": ("x", 2 * values)}), tmp_path / "out.nc")
    assert sizes == [100, 100, 100, 50]
    np.testing.assert_array_equal(xr.load_dataset(tmp_path / "out.nc").b, 2 * np.arange(350))


def test_what_dates_share_does_not_pile_up(tmp_path):
    made, most = [], []

    def read():
        block = np.zeros((1, 8))
        made.append(weakref.ref(block))
        most.append(sum(earlier() is not None for earlier in made))
        return block

    static = da.map_blocks(read, chunks=((1,) * 80, (8,)), meta=np.empty((0, 0)))
    dated = static + da.arange(4, chunks=1)[:, None, None]
    cubes = xr.Dataset({"vp": (("time", "z", "x"), dated)}, {"depth": (("z", "x"), static)})
    with dask.config.set(num_workers=1):
        write(cubes, tmp_path / "out.nc")
    assert len(made) == 80 and max(most) < 8


def bytes_read():
    return int(Path("/proc/self/io").read_text().split()[1])


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="needs Linux's count of bytes read")
@pytest.mark.parametrize(
    "chunk",
    [None, (1, 4, 160, 200), (3, 40, 13, 17), (3, 7, 160, 1), (3, 40, 160, 200)],
    ids=["contiguous", "slabs", "columns", "across", "whole"],
)
def test_input_is_read_once_however_it_is_chunked(site, cli, request, chunk):
    usual = netCDF4.get_chunk_cache()
    request.addfinalizer(lambda: netCDF4.set_chunk_cache(*usual))
    netCDF4.set_chunk_cache(0)  # or it would hold this small file, and hide a second reading

    def tiled(values):
        return np.tile(values.values, (4, 4))

    def stored(values):
        return {"chunksizes": chunk[-values.ndim :]} if chunk else {}

    command = ("run", site.folder / "field.yaml", "--set", "execution.chunk_cells=100000")
    assert cli(*command).status == 0  # loads the compiled code
    source = xr.load_dataset(site.folder / "in.nc")
    large = xr.Dataset({n: (v.dims, tiled(v), v.attrs) for n, v in source.items()}, source.coords)
    checked = {"fletcher32": True} if chunk else {}  # like compression, forces whole chunks
    large.to_netcdf(
        path := site.folder / "large.nc",
        encoding={n: stored(v) | checked for n, v in large.items()},
    )
    before = bytes_read()
    assert cli(*command, "--input", path, "--overwrite").status == 0
    read = bytes_read() - before
    vp = xr.load_dataset(site.output).vp
    assembled = 0 if vp.encoding["contiguous"] else site.output.stat().st_size
    assert 0.9 < (read - assembled) / path.stat().st_size < 1.3
    np.testing.assert_array_equal(vp, tiled(site.expected.vp))
