"""The first configuration and result of each version of the file format keep working."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s

STORED = sorted(Path(__file__).parent.glob("format_*"))


@pytest.mark.parametrize("folder", STORED, ids=lambda path: path.name)
def test_a_stored_configuration_gives_its_stored_result(folder, tmp_path):
    stored, grid = (xr.load_dataset(folder / name) for name in ("result.nc", "input.nc"))
    (tmp_path / "inner.yaml").write_text(stored.attrs["config"])
    for config in (folder / "field.yaml", tmp_path / "inner.yaml"):
        result = p2s.convert(grid, config).compute()
        for name, expected in stored.variables.items():
            assert result[name].dims == expected.dims
            if expected.dtype.kind == "f":
                np.testing.assert_allclose(result[name], expected, rtol=1e-6, atol=1e-9)
            else:
                np.testing.assert_array_equal(result[name], expected)


@pytest.mark.parametrize("folder", STORED, ids=lambda path: path.name)
def test_a_stored_result_serves_the_commands(folder, cli, tmp_path):
    result, state = folder / "result.nc", ("--scenario", "base", "--date", "last")
    assert cli("export", result, "--to", "sofi3d", "-o", tmp_path / "sofi", *state).status == 0
    vp = xr.load_dataset(result).vp.isel(scenario=0, time=-1).transpose("y", "x", "z")
    np.testing.assert_array_equal(np.fromfile(tmp_path / "sofi/model.vp", "<f4"), vp.values.ravel())
    assert cli("synth", result, "-o", tmp_path / "traces.nc").status == 0
    assert cli("report", result, "-o", tmp_path / "report.html").status == 0
