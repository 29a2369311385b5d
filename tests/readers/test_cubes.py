"""NetCDF, Zarr and SEG-Y, and the axes of any dataset."""

import pickle

import dask
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from petro2seis import InputError, InputWarning, open_grid
from petro2seis._config.input_options import InputOptions
from petro2seis._grid.axes import horizontal_axes, time_dimension, vertical_axis
from petro2seis._readers.netcdf_file import NetcdfVariable
from petro2seis._readers.open import read_grid

DIMS = ("time", "z", "y", "x")
DATES = np.array(["2020-01-01", "2021-01-01", "2500-01-01"], "datetime64[s]")


def cube():
    values = np.random.default_rng(0).random((3, 6, 5, 4), np.float32)
    values[0, 0, 0, 0] = np.nan
    coords = {
        "time": DATES,
        "z": 2000.0 + 2 * np.arange(6),
        "y": np.arange(5.0),
        "x": np.arange(4.0),
    }
    return xr.Dataset({"sw": (DIMS, values), "phi": (DIMS[1:], values[1] / 3)}, coords)


@settings(max_examples=15)
@given(
    st.permutations(DIMS),
    st.sampled_from([{}, {"zlib": True, "chunksizes": (2, 2, 3, 3)}, {"dtype": "f8"}]),
    st.sampled_from(["NETCDF4", "NETCDF3_64BIT"]),
    st.integers(8, 150),
)
def test_netcdf_in_any_order_and_chunking(tmp_path_factory, order, encoding, form, cells):
    expected, path = cube().transpose(*order), tmp_path_factory.mktemp("nc") / "a.grid"
    expected.to_netcdf(path, format=form, engine="netcdf4", encoding={"sw": encoding})
    ds = pickle.loads(pickle.dumps(read_grid([path], InputOptions(), cells)))
    assert ds.chunksizes["time"] == (1, 1, 1)  # raises unless all variables agree
    xr.testing.assert_equal(ds, expected)


def test_each_compressed_chunk_is_read_once(tmp_path, monkeypatch):
    cube().to_netcdf(tmp_path / "a.nc", encoding={"sw": {"zlib": True, "chunksizes": (3, 6, 2, 2)}})
    touched, read = np.zeros((3, 2), int), NetcdfVariable.__call__

    def count(variable, block):
        touched[tuple(slice(part.start // 2, -(-part.stop // 2)) for part in block[2:])] += 1
        return read(variable, block)

    monkeypatch.setattr(NetcdfVariable, "__call__", count)
    ds = read_grid([tmp_path / "a.nc"], InputOptions(), 10)
    assert not touched.any()
    ds.sw.compute(scheduler="synchronous")
    assert (touched == 1).all()


def test_a_large_plain_chunk_is_not_read_whole(tmp_path, monkeypatch):
    cube().to_netcdf(tmp_path / "a.nc", encoding={"sw": {"chunksizes": (3, 6, 5, 4)}})
    blocks, read = [], NetcdfVariable.__call__
    monkeypatch.setattr(
        NetcdfVariable, "__call__", lambda *call: blocks.append(read(*call)) or blocks[-1]
    )
    xr.testing.assert_equal(read_grid([tmp_path / "a.nc"], InputOptions(), 40).compute(), cube())
    assert max(block.size for block in blocks) == 40


def test_packed_values_and_loose_attributes(tmp_path):
    ds = cube()
    ds.phi.attrs["Unit"] = "v/v"
    packing = {"dtype": "i2", "scale_factor": 1e-4, "add_offset": 0.5, "_FillValue": -32768}
    ds.to_netcdf(tmp_path / "a.nc", encoding={"sw": packing})
    opened = open_grid(tmp_path / "a.nc")
    xr.testing.assert_allclose(opened, ds, atol=1e-4)
    assert opened.phi.units == "v/v"


@pytest.mark.parametrize(
    ("times", "attrs"),
    [(["base", "monitor 1", "monitor 2"], {}), ([0, 1, 2], {"units": "years since start"})],
)
def test_times_that_are_no_dates_stay_as_they_are(tmp_path, times, attrs):
    cube().assign_coords(time=("time", times, attrs)).to_netcdf(tmp_path / "a.nc")
    assert open_grid(tmp_path / "a.nc").time.values.tolist() == times


def test_an_absurd_netcdf_size(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        dims = [file.createDimension(name, 100_000) for name in "zyx"]
        file.createVariable("a", "f4", dims, chunksizes=(9, 9, 9))
    with pytest.raises(InputError, match="beyond the limit"):
        open_grid(tmp_path / "a.nc")


def test_big_endian_netcdf(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("y", 1), file.createDimension("x", 2)
        file.createVariable("a", ">f4", ("y", "x"), endian="big")[:] = [[1.5, 2]]
    assert open_grid(tmp_path / "a.nc").a.values.tolist() == [[1.5, 2]]


def test_dates_kept_as_text_beside_a_step_number(tmp_path):
    ds = cube().drop_vars("time").rename(time="step")
    ds.assign(date=("step", ["1 Jan 2020", "2021/01/01", "25000101"])).to_netcdf(tmp_path / "a.nc")
    opened = open_grid(tmp_path / "a.nc")
    assert np.array_equal(opened[time_dimension(opened)], DATES)
    assert opened.sw.chunks[0] == (1, 1, 1)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("lost", [8, 600])
@pytest.mark.parametrize("unlimited", [[], ["time"]])
def test_truncated_netcdf(tmp_path, form, lost, unlimited):
    path = tmp_path / "a.nc"
    cube().to_netcdf(path, format=form, engine="netcdf4", unlimited_dims=unlimited)
    xr.testing.assert_equal(open_grid(path), cube())
    (tmp_path / "b.nc").write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match="b.nc is truncated"):
        open_grid(tmp_path / "b.nc")


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("version", [2, 3])
def test_zarr(tmp_path, version):
    pytest.importorskip("zarr")
    encoding = {"sw": {"chunks": (2, 3, 5, 2)}}
    cube().to_zarr(tmp_path / "a.zarr", zarr_format=version, encoding=encoding)
    xr.testing.assert_equal(pickle.loads(pickle.dumps(open_grid(tmp_path / "a.zarr"))), cube())


@pytest.mark.parametrize(
    ("name", "values", "attrs", "depths"),
    [
        ("z", [10, 20], {}, [10, 20]),
        ("z", [-20, -10], {}, [20, 10]),
        ("z", [-10, 5], {"positive": "up", "standard_name": "depth"}, [10, -5]),
        ("Elevation", [1, 2], {"units": "km"}, [-1000, -2000]),
        ("TVDSS", [100, 200], {"units": "Feet"}, [30.48, 60.96]),
        ("level", [7, 9], {"axis": "Z"}, [7, 9]),
    ],
)
def test_vertical_axis(name, values, attrs, depths):
    vertical = vertical_axis(xr.Dataset(coords={name: (name, values, attrs)}))
    assert vertical.depth.values == pytest.approx(depths)
    assert (vertical.dim, vertical.top_first) == (name, depths[0] < depths[1])
    assert vertical.thickness.values == pytest.approx([abs(depths[1] - depths[0])] * 2)


@pytest.mark.parametrize(("name", "values"), [("z", [-10.0, 5.0]), ("depth", [-10.0, -20.0])])
def test_a_vertical_axis_of_unknown_sense_needs_the_option(tmp_path, name, values):
    xr.Dataset({"a": (name, [1, 2])}, {name: values}).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match="input.grid.z"):
        vertical_axis(open_grid(tmp_path / "a.nc"))
    ds = open_grid(tmp_path / "a.nc", grid={"z": "up", "length_unit": "ft"})
    assert vertical_axis(ds).depth.values[0] == pytest.approx(3.048)


def test_axes_compute_nothing():
    ds = cube().assign(depth=lambda ds: ds.phi * 1000).chunk()
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed")):
        assert vertical_axis(ds).depth.dims == DIMS[1:]
        assert (time_dimension(ds), *horizontal_axes(ds)[:2]) == ("time", "x", "y")


def test_a_horizon_is_not_the_depth_of_the_cells():
    assert vertical_axis(cube().assign(depth=lambda ds: ds.phi[0])).dim == "z"


def write_segy(path, rotation=0, traces=None, text="DEPTH CUBE  UNITS: km/s", **options):
    """Sample k of inline index j and crossline index i is 100 k + 10 j + i."""
    segyio = pytest.importorskip("segyio")
    traces = traces or list(np.ndindex(3, 4))
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = options.get("format", 5), range(5), len(traces)
    spec.endian = options.get("endian", "big")
    lines = options.get("lines", (189, 193))
    with segyio.create(path, spec) as file:
        file.text[0] = segyio.create_text_header({1: text})
        file.bin.update({3217: 2500, 3255: options.get("unit", 1)})
        for at, (j, i) in enumerate(traces):
            place = 45e4 + 7e6j + (25 * i + 12.5j * j) * np.exp(1j * np.radians(rotation))
            position = {181: round(100 * place.real), 185: round(100 * place.imag), 71: -100}
            file.header[at] = position | {
                lines[0]: 100 + 2 * j,
                lines[1]: 7 + i,
                109: 1500,
                117: 2500,
            }
            file.trace[at] = np.float32(100 * np.arange(5) + 10 * j + i)
    return path


SAMPLES = 100 * np.arange(5)[:, None, None] + 10 * np.arange(3)[:, None] + np.arange(4)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"format": 1, "lines": (5, 21)},
        {"endian": "little"},
        {"traces": [(j, i) for i in range(4) for j in (2, 1, 0)]},
    ],
)
def test_segy(tmp_path, options):
    ds = read_grid([write_segy(tmp_path / "vp.sgy", **options)], InputOptions(), 20)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(ds)).vp, SAMPLES)
    assert (ds.vp.dims, ds.vp.units) == (("z", "y", "x"), "km/s")
    assert ds.z.values.tolist() == [1500, 1502.5, 1505, 1507.5, 1510]
    assert ds.x.values.tolist() == [450_000, 450_025, 450_050, 450_075]
    assert ds.y.values.tolist() == [7e6, 7e6 + 12.5, 7e6 + 25]


@pytest.mark.parametrize("rotation", [30, 90, 180, -90, -135])
def test_each_segy_trace_keeps_its_map_position(tmp_path, rotation):
    ds = open_grid(write_segy(tmp_path / "vp.sgy", rotation))
    east, north = (ds.easting, ds.northing) if rotation % 90 else xr.broadcast(ds.x, ds.y)
    j, i = np.divmod(ds.vp[0].values, 10)
    expected = 45e4 + 7e6j + (25 * i + 12.5j * j) * np.exp(1j * np.radians(rotation))
    assert abs((east + 1j * north).transpose("y", "x").values - expected).max() < 0.02
    assert ds.attrs.get("rotation") == (rotation if rotation % 90 else None)


def test_segy_in_feet_with_a_missing_trace(tmp_path):
    ds = open_grid(write_segy(tmp_path / "vp.sgy", traces=list(np.ndindex(3, 4))[1:], unit=2))
    np.testing.assert_array_equal(ds.vp, np.where(SAMPLES % 100, SAMPLES, np.nan))
    assert [ds.z[0], ds.x[1] - ds.x[0]] == pytest.approx([457.2, 7.62])


def test_segy_faults(tmp_path):
    path = tmp_path / "vp.sgy"
    with pytest.raises(InputError, match="samples are in time"):
        open_grid(write_segy(path, text="SAMPLE RATE 4 MS"))
    assert open_grid(path, grid={"z": "down"}).z[0] == 1500
    with pytest.warns(InputWarning, match="time or depth"):
        open_grid(write_segy(path, text="A CUBE"))
    with pytest.raises(InputError, match="Only stacked cubes"):
        open_grid(write_segy(path, traces=[(0, 0), (0, 1), (0, 1)]))
    shuffled = sorted(np.ndindex(3, 4), key=sum)
    with pytest.raises(InputError, match="input.segy.inline_byte"):
        open_grid(write_segy(path, lines=(25, 37), traces=shuffled))
    assert open_grid(path, segy={"inline_byte": 25, "crossline_byte": 37}).vp.shape == (5, 3, 4)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="truncated"):
        open_grid(path)


def test_a_thickness_takes_the_stated_length_unit(tmp_path):
    xr.Dataset({"thickness": ("z", [10.0, 30])}, {"z": [5, 25]}).to_netcdf(tmp_path / "a.nc")
    vertical = vertical_axis(open_grid(tmp_path / "a.nc", grid={"length_unit": "ft"}))
    assert vertical.thickness.values == pytest.approx([3.048, 9.144])


def test_z_up_does_not_let_a_segy_in_time_pass(tmp_path):
    with pytest.raises(InputError, match="samples are in time"):
        open_grid(write_segy(tmp_path / "vp.sgy", text="SAMPLE RATE 4 MS"), grid={"z": "up"})
    with pytest.warns(InputWarning, match="samples go down"):
        assert open_grid(write_segy(tmp_path / "vp.sgy"), grid={"z": "up"}).z[-1] == 1510


@pytest.mark.parametrize("grid", [{"spacing": [50, 50, 5]}, {"origin": [0, 0, 100]}])
def test_a_segy_says_when_it_keeps_its_own_positions(tmp_path, grid):
    with pytest.warns(InputWarning, match=f"only the z of input.grid.{next(iter(grid))}"):
        assert open_grid(write_segy(tmp_path / "vp.sgy"), grid=grid).x[1] == 450_025
