import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from petro2seis import InputError
from petro2seis._grid.axes import vertical_axis
from petro2seis._seismic.travel_time import time_shift, two_way_time
from tests.conftest import ROOT


def column(vp, dz=10.0):
    return xr.Dataset({"vp": ("z", vp)}, {"z": 1000 + dz * np.arange(len(vp))})


def test_time_shift_matches_the_reference_table():
    table = pd.read_csv(ROOT / "tests/golden/time_shift.csv", comment="#")
    base, monitor = column(table.vp_base_m_s, 2.5), column(table.vp_monitor_m_s, 2.5)
    shift = time_shift(monitor.vp, base.vp, vertical_axis(base))
    np.testing.assert_allclose(shift, table.time_shift_ms, rtol=1e-9)


def test_time_is_counted_from_the_top_face_to_each_base():
    ds = column([2000.0, 4000, 2500])
    np.testing.assert_allclose(two_way_time(ds.vp, vertical_axis(ds), 100), [110, 115, 123])


def test_a_gap_hides_the_time_below_it_but_not_the_shift():
    base, monitor = column([2000, np.nan, 2000]), column([1000, np.nan, 1000])
    vertical = vertical_axis(base)
    np.testing.assert_allclose(two_way_time(base.vp, vertical), [10, np.nan, np.nan])
    np.testing.assert_allclose(time_shift(monitor.vp, base.vp, vertical), [10, 10, 20])


@given(st.permutations(["time", "z", "x"]), st.integers(1, 9), st.booleans())
def test_layout_and_chunking_change_no_bit(order, chunk, upward):
    vp = np.random.default_rng(0).uniform(1500, 5000, (2, 9, 3)).astype("f4")
    plain = xr.Dataset({"vp": (("time", "z", "x"), vp)}, {"z": np.arange(9.0) ** 1.5})
    ds = plain.isel(z=slice(None, None, -1 if upward else 1)).transpose(*order).chunk(z=chunk)

    def times(ds):
        vertical = vertical_axis(ds)
        return two_way_time(ds.vp, vertical, 7), time_shift(ds.vp, ds.vp.isel(time=0), vertical)

    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed early")):
        lazy = times(ds)
    for found, expected in zip(lazy, times(plain), strict=True):
        assert found.dims == tuple(order) and found.dtype == np.float64
        np.testing.assert_array_equal(found.sortby("z").transpose(*expected.dims), expected)
    assert not lazy[1].isel(time=0).any()


def test_one_depth_has_no_thickness():
    ds = column([2000.0])
    with pytest.raises(InputError, match="at least two depths"):
        two_way_time(ds.vp, vertical_axis(ds))
