"""`write` stores any Dataset exactly, as xarray and netCDF-C read it back."""

import os
import shutil
import subprocess
import threading
from collections import Counter

import dask
import dask.array as da
import netCDF4
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from petro2seis import InputError, write
from petro2seis._netcdf import tasks
from petro2seis._netcdf.write import write_result

MODES = [{}, {"compression": "zlib"}, {"single_writer": True}]


def mixed():
    rng = np.random.default_rng(1)
    dims, shape = ("scenario", "time", "k", "j", "i"), (2, 3, 5, 6, 7)
    vp = rng.uniform(1500, 5000, shape).astype("f4")
    vp[0, 1, 2] = np.nan
    return xr.Dataset(
        {
            "vp": (dims, vp, {"units": "m s-1", "grid_mapping": "crs"}),
            "turned": (dims[::-1], vp.T.astype(">f8")),
            "flags": (dims, rng.integers(0, 2**15, shape, "u2"), {"flag_masks": np.uint16([1, 2])}),
            "half": ("i", np.arange(7, dtype="f2")),
            "crs": ((), np.int32(0), {"crs_wkt": "none"}),
            "well": ("j", np.array(list("abcdeø"), object)),
        },
        {
            "scenario": ["base", "high"],
            "time": np.array(["1997-11-06", "2003-07-10", "2600-01-01"], "M8[s]"),
            "k": np.arange(5.0),
            "x": (dims[2:], rng.normal(size=shape[2:])),
            "active": (dims[2:], rng.random(shape[2:]) > 0.5),
        },
        {"title": "blåbær", "frequency": 30.0},
    )


def read(path):
    back = xr.load_dataset(path, decode_times=xr.coders.CFDatetimeCoder(time_unit="s"))
    if "time" in back.coords:
        del back.time.attrs["units_metadata"]  # CF asks for it, so writing adds it
    return back


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("chunks", [None, {}, {"time": 1, "k": 2}, {"j": (1, 3, 2), "i": 4}])
def test_any_dataset_reads_back_identical(tmp_path, mode, chunks):
    cubes = mixed() if chunks is None else mixed().chunk(chunks)
    write_result(cubes, tmp_path / "out.nc", **mode)
    back = read(tmp_path / "out.nc")
    xr.testing.assert_identical(back, mixed())
    assert (back.vp.dtype, back["flags"].dtype, back.active.dtype) == ("f4", "u2", bool)
    assert os.listdir(tmp_path) == ["out.nc"]
    xr.testing.assert_identical(cubes, mixed())


@st.composite
def cuts(draw):
    sizes = st.lists(st.integers(0, 5), min_size=1, max_size=3).filter(sum).map(tuple)
    return tuple(draw(st.lists(sizes, min_size=1, max_size=4)))


@given(chunks=cuts(), mode=st.sampled_from(MODES), dtype=st.sampled_from(["f4", "i1", "i8"]))
def test_any_chunking_reads_back_identical(tmp_path_factory, chunks, mode, dtype):
    shape = tuple(map(sum, chunks))
    values = np.random.default_rng(0).uniform(1, 100, shape).astype(dtype)
    path = tmp_path_factory.mktemp("cut") / "out.nc"
    cubes = xr.Dataset({"v": (tuple("abcd"[: len(shape)]), da.from_array(values, chunks))})
    write_result(cubes, path, **mode)
    with netCDF4.Dataset(path) as file:
        np.testing.assert_array_equal(file["v"][:].data, values)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("chunks", [None, (37, 101, 173), (-1, 50, 20), (1, 70, -1)])
def test_variables_larger_than_a_chunk_of_the_file(tmp_path, mode, chunks):
    values = np.random.default_rng(0).integers(0, 9, (41, 101, 173)).astype("f4")
    data = values if chunks is None else da.from_array(values, chunks)
    write_result(xr.Dataset({"v": (("z", "y", "x"), data)}), tmp_path / "out.nc", **mode)
    np.testing.assert_array_equal(read(tmp_path / "out.nc").v, values)
    packed = (tmp_path / "out.nc").stat().st_size < values.nbytes / 3
    assert packed == ("compression" in mode)


NOISE = np.random.default_rng(0).uniform(2000, 3000, (250, 1000)).astype("f4")


@pytest.mark.parametrize(
    "values",
    [NOISE, np.tile(NOISE[0], (250, 1)), np.where(np.arange(250)[:, None] < 50, np.nan, NOISE)],
    ids=["noise", "equal rows", "partly missing"],
)
def test_compression_is_as_tight_as_the_library_s(tmp_path, values):
    cubes = xr.Dataset({"v": (("y", "x"), values)}).chunk()
    ours = write(cubes, tmp_path / "ours.nc", compression="zlib")
    cubes.to_netcdf(tmp_path / "theirs.nc", encoding={"v": {"zlib": True, "complevel": 1}})
    assert ours.stat().st_size < 1.02 * (tmp_path / "theirs.nc").stat().st_size + 4096
    np.testing.assert_array_equal(read(ours).v, values)


@pytest.mark.skipif(not shutil.which("nccopy"), reason="needs the NetCDF command-line tools")
@pytest.mark.parametrize("mode", MODES)
def test_the_system_s_own_library_reads_the_file(tmp_path, mode):
    cubes = mixed().assign(noise=(("row", "column"), NOISE)).chunk(k=2, row=100)
    write_result(cubes, tmp_path / "out.nc", **mode)
    subprocess.run(["nccopy", "-d0", "out.nc", "copy.nc"], cwd=tmp_path, check=True)
    xr.testing.assert_equal(read(tmp_path / "copy.nc"), cubes)


def test_encoding_follows_cf(tmp_path):
    assert write(mixed().chunk(), tmp_path / "out.nc") == tmp_path / "out.nc"
    with netCDF4.Dataset(tmp_path / "out.nc") as file:
        assert file["time"].units == "days since 1997-11-06"
        assert file["time"][1] == 2072 and file["time"].dtype == "f8"
        assert file["time"].units_metadata == "leap_seconds: none"
        assert not {"_FillValue"} & {*file["time"].ncattrs(), *file["k"].ncattrs()}
        assert np.isnan(file["vp"]._FillValue)
        assert set(file["vp"].coordinates.split()) == {"x", "active"}
        assert file["flags"].flag_masks.dtype == "u2"


@pytest.mark.parametrize("later", ["2001-01-01T07:13:11", "2001-01-01T07:13:11.000000007", "NaT"])
def test_times_are_exact(tmp_path, later):
    cubes = xr.Dataset(coords={"time": np.array(["1970-03-01", later], "M8[ns]")})
    xr.testing.assert_equal(xr.load_dataset(write(cubes, tmp_path / "out.nc")), cubes)


def test_packing_of_the_source_is_not_inherited(tmp_path):
    packing = {"dtype": "i2", "scale_factor": 0.5, "_FillValue": -1, "zlib": True}
    xr.Dataset({"v": ("x", [1.0, np.nan])}).to_netcdf(tmp_path / "in.nc", encoding={"v": packing})
    with xr.open_dataset(tmp_path / "in.nc", chunks={}) as source:
        source["v"].data = source.v.data + 0.125
        write(source, tmp_path / "out.nc")
    np.testing.assert_array_equal(read(tmp_path / "out.nc").v, [1.125, np.nan])


def counted(calls, blocks=6, dates=2):
    """Like a result: every variable and a tally come from one task, over one static input."""
    lock = threading.Lock()

    def note(what):
        with lock:
            calls[what] += 1

    def static(block_id=None):
        note(("read", *block_id))
        return np.full((2, 3), block_id[0], "f4")

    def convert(porosity, date, block_id=None):
        note(("convert", *block_id))
        result = np.empty((1, 1, 1), object)
        result.flat[0] = (porosity + date, porosity - date, {"block": list(block_id)})
        return result

    porosity = da.map_blocks(static, chunks=((2,) * blocks, (3,)), meta=np.empty((0, 0), "f4"))
    date = da.arange(dates, chunks=1, dtype="f4")[:, None, None]
    both = da.map_blocks(convert, porosity, date, meta=np.empty((0, 0, 0), object))
    meta = np.empty((0, 0, 0), "f4")
    vp, vs = (both.map_blocks(lambda r, n=n: r.flat[0][n], meta=meta) for n in (0, 1))
    block_counts = both.map_blocks(
        lambda r: np.full((1, 1, 1), r.flat[0][2]), chunks=(1, 1, 1), meta=meta.astype(object)
    )
    dims = ("time", "z", "x")
    return xr.Dataset(
        {"vp": (dims, vp), "vs": (dims, vs)}, {"z0": (dims[1:], porosity)}
    ), block_counts


@pytest.mark.parametrize("batch", [1024, 33])
def test_every_task_runs_once(tmp_path, monkeypatch, batch):
    monkeypatch.setattr(tasks, "BATCH", batch)
    calls = Counter()
    cubes, block_counts = counted(calls, blocks=30)
    with dask.config.set(num_workers=1):
        found = write_result(cubes, tmp_path / "out.nc", block_counts=block_counts)
    assert len(calls) == 30 + 60 and set(calls.values()) == {1}
    assert found == [{"block": [date, z, 0]} for date in range(2) for z in range(30)]
    np.testing.assert_array_equal(read(tmp_path / "out.nc").vs[1, :, 0], np.arange(60) // 2 - 1)


def test_tallies_of_another_shape_are_computed_alongside(tmp_path):
    calls = Counter()
    cubes, block_counts = counted(calls)
    found = write_result(cubes.chunk(z=5), tmp_path / "out.nc", block_counts=block_counts)
    assert found == [{"block": [date, z, 0]} for date in range(2) for z in range(6)]
    assert set(calls.values()) == {1}


def refuse(block):
    if block[0] == 12:
        raise InputError("cell 12 is wrong")
    return block


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("scheduler", ["threads", "sync"])
def test_a_fault_in_a_task_leaves_the_earlier_result_and_no_litter(tmp_path, scheduler, mode):
    (tmp_path / "out.nc").write_text("earlier")
    cubes = xr.Dataset({"v": ("x", da.arange(20, chunks=2).map_blocks(refuse, dtype=int))})
    with (
        dask.config.set(scheduler=scheduler),
        pytest.raises(InputError, match="^cell 12 is wrong$"),
    ):
        write_result(cubes, tmp_path / "out.nc", overwrite=True, identity="a", **mode)
    assert os.listdir(tmp_path) == ["out.nc"]
    assert (tmp_path / "out.nc").read_text() == "earlier"


@pytest.mark.parametrize("name", ["in.nc", "soft.nc", "hard.nc", "folder/../in.nc"])
@pytest.mark.parametrize("opened", [False, True])
def test_an_input_is_never_replaced(tmp_path, name, opened, links):
    source = tmp_path / "in.nc"
    xr.Dataset({"v": ("x", [1.0])}).to_netcdf(source)
    before = source.read_bytes()
    (tmp_path / "folder").mkdir()
    (tmp_path / "soft.nc").symlink_to(source)
    (tmp_path / "hard.nc").hardlink_to(source)
    cubes = (
        xr.load_dataset(source) if opened else mixed().assign_attrs(source_files=f"/a\n{source}")
    )
    with pytest.raises(InputError, match="An input is never replaced"):
        write(cubes, tmp_path / name, overwrite=True)
    assert source.read_bytes() == before


def test_an_existing_file_needs_overwrite(tmp_path):
    (tmp_path / "out.nc").write_text("earlier")
    with pytest.raises(InputError, match="overwrite=True"):
        write(mixed(), tmp_path / "out.nc")
    assert (tmp_path / "out.nc").read_text() == "earlier"
    write(mixed(), tmp_path / "out.nc", overwrite=True)
    xr.testing.assert_identical(read(tmp_path / "out.nc"), mixed())


def test_too_little_space_is_refused_before_any_work(tmp_path):
    huge = da.zeros((1000, 10**6, 10**6), chunks=(100, -1, -1)).map_blocks(refuse, dtype="f4")
    with pytest.raises(InputError, match=r"needs 4,000.0 TB of disk space"):
        write(xr.Dataset({"v": (("z", "y", "x"), huge)}), tmp_path / "out.nc")
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(
    ("cubes", "options", "message"),
    [
        (mixed().vp, {}, "not a DataArray"),
        (mixed(), {"compression": "zlb"}, "Did you mean 'zlib'"),
        (mixed().assign_attrs(config={"a": 1}), {}, "attribute 'config'"),
        (mixed().rename(vp="vp/vs"), {}, "'vp/vs' cannot be a name"),
        (mixed().assign(v=("k", np.ones(5, complex))), {}, "cannot be stored as NetCDF"),
    ],
)
def test_what_cannot_be_stored_is_named(tmp_path, cubes, options, message):
    with pytest.raises(InputError, match=message):
        write(cubes, tmp_path / "out.nc", **options)
    assert os.listdir(tmp_path) == []
