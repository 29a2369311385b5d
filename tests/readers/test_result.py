"""Results and inputs that the caller has open too."""

import pytest
import xarray as xr

from petro2seis import open_grid
from petro2seis._readers.result import open_result
from petro2seis._seismic.result_file import ResultFile


@pytest.mark.parametrize("names", [["low", "høy"], "low"])
def test_scenarios_are_read_again_and_again_from_an_open_file(tmp_path, names):
    """The NetCDF library would crash the process."""
    path = tmp_path / "result.nc"
    vp = xr.DataArray([2000.0, 3000], {"scenario": ["low", "høy"]}, name="vp")
    vp["scenario"].attrs["long_name"] = "scenario"
    vp.sel(scenario=names).to_netcdf(path)
    expected = xr.load_dataset(path)

    with xr.open_dataset(path):
        for _ in range(3):
            xr.testing.assert_identical(open_result(path).vp, expected.vp)
            file = ResultFile(path)
            xr.testing.assert_identical(file.dataset().vp, expected.vp)
            file.close()
            xr.testing.assert_equal(open_grid(path).vp, expected.vp)
