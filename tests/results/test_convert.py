"""What `convert` takes as a grid."""

import numpy as np
import pytest

import petro2seis as p2s
from tests.chain.rocks import BASE, WORKED, config, row


def test_a_data_frame_is_converted():
    table = row(2).to_dataframe().assign(depth=[2000.0, 2001.0])
    assert p2s.convert(table, BASE).vp.values == pytest.approx([WORKED["vp"]] * 2)


def test_a_path_or_several_are_read(tmp_path):
    grid = row(2)
    grid.to_netcdf(tmp_path / "all.nc")
    grid[["porosity"]].to_netcdf(tmp_path / "a.nc")
    grid.drop_vars("porosity").to_netcdf(tmp_path / "b.nc")
    whole, parts = tmp_path / "all.nc", [tmp_path / "a.nc", tmp_path / "b.nc"]
    for source, first in ((whole, "all.nc"), (str(whole), "all.nc"), (parts, "a.nc")):
        result = p2s.convert(source, BASE)
        assert result.vp.chunks and first in result.source_files
        assert result.vp.values == pytest.approx([WORKED["vp"]] * 2)


def test_a_file_is_read_with_the_options_of_the_configuration(tmp_path):
    row(porosity=[0.25, -5.0]).to_netcdf(tmp_path / "in.nc")
    result = p2s.convert(tmp_path / "in.nc", config(input__missing_value=-5))
    np.testing.assert_allclose(result.vp, [WORKED["vp"], np.nan], rtol=1e-6)


@pytest.mark.parametrize("source", [np.zeros(3), {"porosity": 0.2}, row(2).porosity, None])
def test_anything_else_is_refused(source):
    with pytest.raises(p2s.InputError, match="a path, a list of paths, an xarray Dataset or a"):
        p2s.convert(source, BASE)
